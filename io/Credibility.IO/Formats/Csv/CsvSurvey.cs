using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Unicode;

namespace Credibility.IO.Formats.Csv;

/// <summary>The place of a slice's first row.</summary>
internal readonly record struct SliceStart(long Offset, long Line, long RowsBefore);

/// <summary>
/// One pass over a whole file that converts no value. It checks the shape of every row, settles the encoding and the end of
/// the table, and finds where slices start: from the middle of a file, nothing tells whether a line end lies within quotes.
/// </summary>
internal sealed class CsvSurvey(CsvSource source, CsvHeader header)
{
    public const string QuoteOutOfPlace =
        "has a quote out of place. Put quotes around the whole value, and double those inside it.";

    private CsvFooter? _footer;
    private long _lastEmptyLine = -1;
    private int _usualFields;
    private long _unevenLine;
    private bool _hasUtf8;
    private InputWarning? _cutShort;

    public CsvSource Source => source;

    public CsvHeader Header => header;

    public ZeroBytes Zeros { get; } = new(source);

    /// <summary>Whether the rows differ in their number of fields.</summary>
    public bool IsUneven => _unevenLine > 0;

    /// <summary>Whether a row of units lies under the header.</summary>
    public bool HasUnits { get; private set; }

    public long Rows { get; private set; }

    public List<SliceStart> Starts { get; } = [];

    public CsvSample Sample { get; } = new(header.Width);

    /// <summary>The first line that is not UTF-8, where nothing says what the encoding is; or 0.</summary>
    public long LineNotUtf8 { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int sliceBytes)
    {
        using var rows = new CsvRows(source, header.Delimiter);
        long nextSlice = 0;
        while (rows.MoveNext())
        {
            if (!rows.IsPlainAscii)
            {
                CheckEncoding(rows);
            }

            bool isUsual = rows.Fields == _usualFields && rows.StrayQuote == 0 && _footer is null && !header.MayBeNoData(rows)
                && (rows.Fields == 1 || !rows.Field(1).IsEmpty) && (rows.Fields <= header.Names.Length || FitsHeader(rows));
            if (!isUsual && !IsRow(rows))
            {
                continue;
            }

            if (rows.Offset >= nextSlice)
            {
                Starts.Add(new SliceStart(rows.Offset, rows.Line, Rows));
                nextSlice = source.CanBeSliced ? rows.Offset + sliceBytes : long.MaxValue;
            }

            if (Rows >= Sample.Next && _footer is null)
            {
                Sample.Add(rows, Rows);
            }

            Rows++;
        }

        Rows = _footer?.RowsAbove ?? Rows;
        Starts.RemoveAll(start => start.RowsBefore >= Rows);
        _cutShort = rows.EndedWithinRow && _footer is null ? DoubtOfEnding(rows) : null;
    }

    public IEnumerable<InputWarning> Warnings()
    {
        if (LineNotUtf8 > 0)
        {
            string advice = _hasUtf8
                ? "Other lines look like UTF-8, and a key written both ways is two keys. Save it as UTF-8, or give --encoding."
                : "If accented letters look wrong, name its encoding with --encoding.";
            yield return new(
                InputCodes.Encoding, $"{source.Path} is not UTF-8 (line {LineNotUtf8}), so it is read as windows-1252. {advice}");
        }

        if (_unevenLine > 0)
        {
            yield return new(
                InputCodes.UnevenRows,
                $"{source.Path}, line {_unevenLine} has another number of fields than the first row. Those beyond the "
                + "last column name are not read. Check that no value there holds the delimiter without quotes.");
        }

        if (_footer is not null)
        {
            yield return new(InputCodes.Footer, _footer.Warning(source.Path));
        }

        if (_cutShort is not null)
        {
            yield return _cutShort;
        }
    }

    private InputWarning? DoubtOfEnding(CsvRows rows)
    {
        int column = rows.Fields - 1;
        return Rows > 0 && column == header.Width - 1 && rows.Raw is not [.., (byte)'"']
            ? CsvEnding.Doubt(source, rows.Text(column), Sample.Above(column))
            : CsvEnding.Doubt(source, "", []);
    }

    private void CheckEncoding(CsvRows rows)
    {
        if (ZeroBytes.AreIn(rows))
        {
            Zeros.Note(rows);
        }

        if (source.Encoding is not (null or UTF8Encoding) || Ascii.IsValid(rows.Raw))
        {
            return;
        }

        if (Utf8.IsValid(rows.Raw))
        {
            _hasUtf8 = true;
        }
        else if (LineNotUtf8 == 0)
        {
            if (source.Encoding is not null)
            {
                throw new InputException($"{source.Path}, line {rows.Line} is not UTF-8, as its byte-order mark or "
                    + "--encoding says. Save it as UTF-8.");
            }

            LineNotUtf8 = rows.Line;
        }
    }

    private bool FitsHeader(CsvRows rows) => rows.Fields >= header.Width && rows.IsEmptyFrom(header.Names.Length);

    /// <summary>Judges a row that is not like most. <see cref="CsvSliceReader"/> must pass over the same ones.</summary>
    private bool IsRow(CsvRows rows)
    {
        if (rows.Line <= header.Line || (Rows == 0 && IsRule(rows)) || header.IsRepeatedBy(rows))
        {
            return false;
        }

        if (rows.IsEmpty)
        {
            _lastEmptyLine = rows.Line;
            return false;
        }

        if (header.Line > 0 && rows.Line == header.Line + 1 && HeaderSigns.IsUnits(rows.Texts()))
        {
            HasUnits = true;
            return false;
        }

        if (header.HasTheNamesOf(rows))
        {
            throw new InputException($"{source.Path}, line {rows.Line} is a header with the columns in another order. "
                + (header.IsGiven ? "Correct --columns, or leave it out." : "Name the files that were joined one by one."));
        }

        bool fits = rows.StrayQuote == 0 && FitsHeader(rows);
        if (fits && (header.Width == 1 || !rows.IsEmptyFrom(1)))
        {
            TakeFooterForRows();
            NoteFields(rows);
            return true;
        }

        // A quote that is never closed may stand for rows that were cut off, so it starts no footer.
        if (_footer is null && rows.StrayQuote == 0)
        {
            _footer = CsvFooter.StartingAt(rows, Rows, header.Width, isSetOff: _lastEmptyLine == rows.Line - 1);
        }

        if (_footer is null)
        {
            return fits ? true : throw Fault(rows);
        }

        _footer.Fault ??= fits ? null : Fault(rows);
        _footer.Lines++;
        if (_footer.Lines > CsvFooter.MaxLines)
        {
            TakeFooterForRows();
        }

        return fits;
    }

    /// <summary>What seemed a footer is none, so a line of it that cannot be a row is a fault.</summary>
    private void TakeFooterForRows()
    {
        if (_footer?.Fault is { } fault)
        {
            throw fault;
        }

        _footer = null;
    }

    private void NoteFields(CsvRows rows)
    {
        if (_usualFields == 0)
        {
            _usualFields = rows.Fields;
        }
        else if (_unevenLine == 0 && rows.Fields != _usualFields)
        {
            _unevenLine = rows.Line;
        }
    }

    /// <summary>Whether it is the line of dashes that database shells put under the header.</summary>
    private bool IsRule(CsvRows rows) =>
        rows.Raw.StartsWith("--"u8) && rows.Raw.IndexOfAnyExcept([(byte)'-', (byte)'+', (byte)' ', (byte)header.Delimiter]) < 0;

    private InputException Fault(CsvRows rows)
    {
        if (ZeroBytes.AreIn(rows) && rows.StrayQuote == 0)
        {
            return ZeroBytes.NotText(source, rows.Line);
        }

        string place = $"{source.Path}, row {Rows + 1} (line {rows.Line})";
        if (rows.StrayQuote > 0)
        {
            return new($"{place}: field {rows.StrayQuote} {QuoteOutOfPlace}");
        }

        string expected = header.IsGiven ? $"--columns names {header.Width} fields" : $"the header has {header.Width} fields";
        string advice = rows.Fields > header.Width
            ? "Put quotes around a value that holds the delimiter, or check --delimiter and --header-row."
            : "Keep the delimiter where a value is empty, and check that the file is complete.";
        return new($"{place}: {expected}, but this row has {rows.Fields}. {advice}");
    }
}
