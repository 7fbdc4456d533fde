using System.Text;
using ExcelDataReader;

namespace Credibility.IO.Formats.Excel;

/// <summary>Walks every row of a workbook's sheets, the empty ones included.</summary>
internal sealed class SheetRows : IDisposable
{
    private readonly string _path;
    private readonly WorkbookSurvey _survey;
    private readonly IExcelDataReader _reader;
    private readonly Dictionary<int, OddCell> _oddInRow = [];
    private WorkbookPackage? _package;
    private IEnumerator<OddCell>? _odd;

    // ExcelDataReader asks for Windows-1252 as it starts.
    static SheetRows() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public SheetRows(string path, WorkbookSurvey survey)
    {
        (_path, _survey) = (path, survey);
        Stream file = WorkbookPackage.OpenFile(path);
        try
        {
            _reader = ExcelReaderFactory.CreateOpenXmlReader(file);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    /// <summary>Counted from 0.</summary>
    public int Row { get; private set; }

    public int Rows => _reader.RowCount;

    public int Width => _reader.FieldCount;

    public IEnumerable<CellRange> Merged => _reader.MergeCells ?? [];

    /// <summary>A string, double, bool, DateTime, TimeSpan, MalformedValue or <see cref="OddCell"/>, or null.</summary>
    public object? this[int column]
    {
        get
        {
            if (_oddInRow.TryGetValue(column, out OddCell odd))
            {
                return odd.Repaired ?? odd;
            }

            object? value = column < Width ? _reader.GetValue(column) : null;
            return value is DateTime date && _survey.MissedDays > 0 ? date.AddDays(_survey.MissedDays) : value;
        }
    }

    /// <summary>Goes to before a sheet's first row.</summary>
    public void Start(Sheet sheet)
    {
        _reader.Reset();
        while (_reader.Name != sheet.Name)
        {
            if (!_reader.NextResult())
            {
                throw new InvalidDataException($"The sheet '{sheet.Name}' cannot be found.");
            }
        }

        Row = -1;
        _odd?.Dispose();
        _odd = null;
        if (sheet.HasOddCells)
        {
            _package ??= new WorkbookPackage(_path);
            _odd = WorkbookSurvey.OddCells(_package, sheet, _survey.Repairs).GetEnumerator();
            NextOddCell();
        }
    }

    public bool MoveNext()
    {
        if (!_reader.Read())
        {
            return false;
        }

        Row++;
        _oddInRow.Clear();
        while (_odd?.Current.Row <= Row)
        {
            _oddInRow[_odd.Current.Column] = _odd.Current;
            NextOddCell();
        }

        return true;
    }

    /// <summary>The cell as a key or a column's name.</summary>
    public string Text(int column) => this[column] switch
    {
        double number => CellText.Of(number, _reader.GetNumberFormatString(column)),
        var value => CellText.Of(value),
    };

    /// <summary>Whether the row has nothing in any of the columns.</summary>
    public bool IsBlank(int[] columns)
    {
        foreach (int column in columns)
        {
            if (this[column] is { } value && !(value is string text && string.IsNullOrWhiteSpace(text)))
            {
                return false;
            }
        }

        return true;
    }

    public void Dispose()
    {
        _odd?.Dispose();
        _package?.Dispose();
        _reader.Dispose();
    }

    private void NextOddCell()
    {
        if (_odd?.MoveNext() == false)
        {
            _odd.Dispose();
            _odd = null;
        }
    }
}
