using System.Buffers;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using Credibility.IO.Tables;
using Credibility.IO.Text;

namespace Credibility.IO.Formats.Csv;

/// <summary>Writes UTF-8 CSV whose numbers read back exactly, and whose text no spreadsheet runs as a formula.</summary>
internal sealed class CsvTableWriter : ITableWriter
{
    private const int BufferBytes = 256 * 1024;

    /// <summary>Room for any number, integer or date, and the separator after it.</summary>
    private const int ValueBytes = KeyText.MaxBytes + 1;

    // Spreadsheets in many countries split at semicolons or tabs, which would start a new cell within the text.
    private static readonly SearchValues<byte> NeedQuotes = SearchValues.Create(",\"\r\n;\t"u8);

    private readonly OutputColumn[] _columns;
    private readonly FileStream _file;
    private byte[] _buffer = GC.AllocateUninitializedArray<byte>(BufferBytes);
    private int _used;

    public CsvTableWriter(string path, IReadOnlyList<OutputColumn> columns)
    {
        _columns = [.. columns];
        _file = new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.Read, bufferSize: 0);
        foreach (OutputColumn column in _columns)
        {
            EndField(PutText(Encoding.UTF8.GetBytes(column.Name)));
        }

        EndRow();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(int rows)
    {
        for (int row = 0; row < rows; row++)
        {
            foreach (OutputColumn column in _columns)
            {
                EndField(column is NumberOutput numbers ? PutNumber(numbers, row) : PutKey((KeyOutput)column, row));
            }

            EndRow();
        }
    }

    public void Finish()
    {
        Flush();
        _file.Dispose();
    }

    public void Dispose() => _file.Dispose();

    private int PutNumber(NumberOutput column, int row)
    {
        double value = column.Values[row];
        Span<byte> room = Room(ValueBytes);
        int length = 0;
        if (!double.IsNaN(value))
        {
            _ = column.Whole
                ? ((long)value).TryFormat(room, out length, default, CultureInfo.InvariantCulture)
                : value.TryFormat(room, out length, default, CultureInfo.InvariantCulture);
        }

        return length;
    }

    private int PutKey(KeyOutput column, int row) => column.Type == KeyType.Text
        ? PutText(column.Values[row].Text)
        : KeyText.Format(column.Values[row], column.Type, Room(ValueBytes));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int PutText(ReadOnlySpan<byte> text)
    {
        Span<byte> room = Room((2 * text.Length) + ValueBytes);

        // Outside quotes, a reader drops outer spaces, and an end-of-file or byte-order mark at the start of a line.
        bool quoted = text.ContainsAny(NeedQuotes)
            || text is [(byte)' ' or 0x1A, ..] or [0xEF, 0xBB, 0xBF, ..] or [.., (byte)' '];
        int length = 0;
        if (quoted)
        {
            room[length++] = (byte)'"';
        }

        if (FormulaGuard.IsNeeded(text))
        {
            room[length++] = FormulaGuard.Mark;
        }

        if (!quoted)
        {
            text.CopyTo(room[length..]);
            return length + text.Length;
        }

        foreach (byte character in text)
        {
            room[length++] = character;
            if (character == '"')
            {
                room[length++] = character;
            }
        }

        room[length] = (byte)'"';
        return length + 1;
    }

    private void EndField(int length)
    {
        _used += length;
        _buffer[_used++] = (byte)',';
    }

    private void EndRow() => _buffer[_used - 1] = (byte)'\n';

    private Span<byte> Room(int bytes)
    {
        if (_buffer.Length - _used < bytes)
        {
            Flush();
            if (_buffer.Length < bytes)
            {
                _buffer = new byte[bytes];
            }
        }

        return _buffer.AsSpan(_used);
    }

    private void Flush()
    {
        _file.Write(_buffer, 0, _used);
        _used = 0;
    }
}
