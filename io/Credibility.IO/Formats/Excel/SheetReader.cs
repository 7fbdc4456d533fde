using System.Text;
using Credibility.IO.Tables;
using Credibility.IO.Text;

namespace Credibility.IO.Formats.Excel;

/// <summary>Fills batches from the rows beneath a sheet's header, passing over the empty ones.</summary>
internal sealed class SheetReader(WorkbookFile file, ColumnRequest request) : ISliceReader
{
    private SheetRows? _rows;
    private MergedColumn[] _keys = [];
    private MergedColumn[] _numbers = [];
    private byte[] _utf8 = new byte[256];

    public void Start(int slice)
    {
        Dispose();
        WorkbookPackage.Guarded(file.Path, () =>
        {
            var rows = new SheetRows(file.Path, file.Survey);
            _rows = rows;
            rows.Start(file.Table.Sheet);
            _keys = [.. request.Keys.Select(key => new MergedColumn(rows, file.Table.Places[key.Column], repeats: true))];

            // A merged period holds for all its rows, but a merged amount must count only once.
            _numbers = [.. request.Numbers.Select(
                number => new MergedColumn(rows, file.Table.Places[number.Column], repeats: number.AllowDates))];
            return rows;
        });
    }

    public bool Read(ColumnBatch batch) => WorkbookPackage.Guarded(file.Path, () => Fill(batch));

    public void Dispose()
    {
        _rows?.Dispose();
        _rows = null;
    }

    private bool Fill(ColumnBatch batch)
    {
        batch.Clear();
        while (batch.Rows < batch.Capacity && _rows is not null)
        {
            if (!_rows.MoveNext())
            {
                Dispose();
            }
            else if (_rows.Row > file.Table.HeaderRow && !_rows.IsBlank(file.Table.Places))
            {
                StoreRow(batch, batch.Rows);
                batch.Rows++;
            }
        }

        return batch.Rows > 0;
    }

    private void StoreRow(ColumnBatch batch, int row)
    {
        for (int i = 0; i < _keys.Length; i++)
        {
            RequireResult(_keys[i].Value());
            KeyColumn column = batch.Keys[i];
            column.Keys[row] = Key.FromText(Utf8(_keys[i].Text()), column.Arena);
            column.MayHaveMissing |= column.Keys[row].IsMissing;
        }

        for (int i = 0; i < _numbers.Length; i++)
        {
            StoreNumber(RequireResult(_numbers[i].Value()), request.Numbers[i], batch.Numbers[i], row);
        }
    }

    private void StoreNumber(object? value, NumberRequest number, NumberColumn column, int row)
    {
        switch (value)
        {
            case null:
                column.Values[row] = double.NaN;
                break;
            case double amount when !column.HoldsDates:
                column.Values[row] = amount;
                break;
            case bool truth when !column.HoldsDates:
                column.Values[row] = truth ? 1 : 0;
                break;
            case string text:
                file.Styles[number.Column].Store(Utf8(text), column, row, number.AllowDates);
                break;
            case DateTime when number.AllowDates:
                ValueStyle.Plain.Store(Utf8(CellText.Of(value)), column, row, allowDates: true);
                break;
            case OddCell odd:
                ValueStyle.Plain.Store(Utf8(odd.Error!), column, row, allowDates: false);
                break;
            default:
                column.Values[row] = double.NaN;
                column.Unreadable[row] = CellText.Of(value);
                break;
        }
    }

    private object? RequireResult(object? value) => value is OddCell { Error: null } cell
        ? throw new InputException(
            $"{file.Path}, sheet '{file.Table.Sheet.Name}', cell {WorkbookSurvey.Reference(cell.Row, cell.Column)}: "
            + "the formula's result was not saved. Open the workbook in Excel and save it.")
        : value;

    private ReadOnlySpan<byte> Utf8(string text)
    {
        if (_utf8.Length < 3 * text.Length)
        {
            _utf8 = new byte[6 * text.Length];
        }

        return _utf8.AsSpan(0, Encoding.UTF8.GetBytes(text, _utf8));
    }

    /// <summary>A column in which the first cell of a merged range may stand for the rows beneath it.</summary>
    private sealed class MergedColumn(SheetRows rows, int column, bool repeats)
    {
        private readonly Queue<(int FirstRow, int LastRow, int Column)> _ranges = new(rows.Merged
            .Where(range => repeats && range.FromColumn <= column && column <= range.ToColumn)
            .Select(range => (range.FromRow, range.ToRow, range.FromColumn))
            .Order());

        private (int LastRow, object? Value, string Text) _merged = (-1, null, "");

        public object? Value() => IsMerged() ? _merged.Value : rows[column];

        public string Text() => IsMerged() ? _merged.Text : rows.Text(column);

        private bool IsMerged()
        {
            while (_ranges.TryPeek(out (int FirstRow, int LastRow, int Column) range) && range.FirstRow <= rows.Row)
            {
                _ranges.Dequeue();
                if (range.FirstRow == rows.Row)
                {
                    _merged = (range.LastRow, rows[range.Column], rows.Text(range.Column));
                }
            }

            return rows.Row <= _merged.LastRow;
        }
    }
}
