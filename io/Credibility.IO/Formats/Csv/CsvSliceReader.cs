using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.IO.Tables;
using Credibility.IO.Text;

namespace Credibility.IO.Formats.Csv;

/// <summary>Converts the requested fields of rows that the survey has counted and checked.</summary>
internal sealed class CsvSliceReader(CsvFile file, ColumnRequest request) : ISliceReader
{
    public const int MaxKeyBytes = 4096;

    private readonly bool _keysAreGuarded = file.IsResult;
    private readonly int[] _keys = [.. request.Keys.Select(key => key.Column)];
    private readonly (int Column, bool AllowDates, ValueStyle Style)[] _numbers =
        [.. request.Numbers.Select(number => (number.Column, number.AllowDates, file.Styles[number.Column]))];

    private CsvRows? _rows;
    private long _rowsBefore;
    private long _rowsAtEnd;

    public void Start(int slice)
    {
        if (_rows is null || !file.Source.CanBeSliced)
        {
            Dispose();
            _rows = new CsvRows(file.Source, file.Header.Delimiter);
        }

        SliceStart start = file.Starts[slice];
        _rows.Seek(start.Offset, start.Line);
        _rowsBefore = start.RowsBefore;
        _rowsAtEnd = start.RowsBefore + file.Slices[slice].Rows;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe bool Read(ColumnBatch batch)
    {
        Debug.Assert(_rows is not null && _rowsBefore <= _rowsAtEnd && batch.Keys.Length >= _keys.Length);
        batch.Clear();
        CsvRows rows = _rows;
        CsvHeader header = file.Header;
        KeyColumn[] keys = batch.Keys;
        NumberColumn[] numbers = batch.Numbers;
        int count = (int)Math.Min(batch.Capacity, _rowsAtEnd - _rowsBefore);
        for (int row = 0; row < count; row++)
        {
            MoveToRow(rows, header);
            for (int i = 0; i < _keys.Length; i++)
            {
                KeyColumn column = keys[i];
                ReadOnlySpan<byte> text = rows.Utf8Field(_keys[i]);
                text = _keysAreGuarded ? FormulaGuard.Remove(text) : text;
                if (text.Length is 0 or > MaxKeyBytes)
                {
                    if (!text.IsEmpty)
                    {
                        throw KeyTooLong(row, _keys[i]);
                    }

                    column.MayHaveMissing = true;
                }

                fixed (byte* bytes = text)
                fixed (Key* key = &column.Keys[row])
                {
                    Key.FromText(bytes, text.Length, column.Arena, key);
                }
            }

            for (int i = 0; i < _numbers.Length; i++)
            {
                (int column, bool allowDates, ValueStyle style) = _numbers[i];
                style.Store(rows.Utf8Field(column), numbers[i], row, allowDates);
            }
        }

        batch.Rows = count;
        _rowsBefore += count;
        return count > 0;
    }

    public void Dispose()
    {
        _rows?.Dispose();
        _rows = null;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MoveToRow(CsvRows rows, CsvHeader header)
    {
        while (rows.MoveNext())
        {
            if (header.MayBeNoData(rows) && (rows.IsEmpty || header.IsRepeatedBy(rows)))
            {
                continue;
            }

            if (rows.Fields >= header.Width)
            {
                return;
            }

            break;
        }

        throw new InputException($"{file.Path} changed while it was being read. Run again once it is complete.");
    }

    private InputException KeyTooLong(int row, int column) => new(
        $"{file.Path}, row {_rowsBefore + row + 1} (line {_rows!.Line}): the key '{file.Columns[column].Name}' is longer than "
        + $"{MaxKeyBytes} bytes. Look for a quote that is not closed, or name another column.");
}
