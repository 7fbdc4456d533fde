using System.Runtime.CompilerServices;
using System.Text;
using Credibility.IO.Tables;
using Credibility.IO.Text;

namespace Credibility.IO.Formats.Csv;

/// <summary>The delimiter and the row of column names, found from the top of a file.</summary>
internal sealed class CsvHeader
{
    private const int SearchedBytes = 1 << 20;

    /// <summary>Where two fit equally well the earlier wins, since commas also occur in numbers and titles.</summary>
    private const string Delimiters = "\t;|,";

    private static readonly SharedLists<string> s_names = new();

    /// <summary>For each first byte of a name, a bit for each length: most rows are told from a header by this alone.</summary>
    private readonly ulong[] _nameShapes = new ulong[256];

    /// <summary>The first rows, from the header on.</summary>
    private readonly List<TopRow> _top;

    private readonly (int Wanted, bool IsTable, int FittingRows) _merit;

    /// <summary>The row at a position is the header, or is replaced by the names that are given. At -1 there is none.</summary>
    private CsvHeader(CsvSource source, char delimiter, List<TopRow> top, int position, ReadOptions options)
    {
        TopRow? own = position < 0 ? null : top[position];
        Delimiter = delimiter;
        Line = own?.Line ?? 0;
        IsGiven = options.Columns is not null;
        Names = options.Columns?.ToArray() ?? own!.Fields;
        if (own is not null && HasRowNumbers(top, position, delimiter))
        {
            Names = ["", .. Names];
        }

        HasStrayQuote = own is { HasStrayQuote: true };
        Width = HeaderFinder.Width(Names);
        Titles = [.. top.Take(position).Select(row => row.Fields)];
        _top = [.. top.Skip(position)];
        _merit = (
            HeaderFinder.Matches(Names, options.Wanted),
            IsGiven ? _top.Exists(row => row.Fields.Length > 1) : Width > 1,
            _top.Count(Fits));
        SeemsAbsent = !IsGiven && options.HeaderRow is null && _merit.Wanted == 0 && HeaderSigns.IsData(Names, Below);
        foreach (string name in Names.Take(Width).Where(name => name.Length > 0))
        {
            AddShape(Encoding.UTF8.GetBytes(name));
            AddShape((source.CodePage ?? CsvEncodings.Windows1252).GetBytes(name));
        }
    }

    public char Delimiter { get; }

    /// <summary>0 if the file has none.</summary>
    public long Line { get; }

    /// <summary>Whether the names come from <c>--columns</c>.</summary>
    public bool IsGiven { get; }

    /// <summary>Whether the names look like a row of values.</summary>
    public bool SeemsAbsent { get; }

    /// <summary>With any blank ones at the end.</summary>
    public string[] Names { get; private set; }

    /// <summary>The number of columns, up to the last that has a name.</summary>
    public int Width { get; }

    /// <summary>The rows above it that are not empty.</summary>
    public IReadOnlyList<string[]> Titles { get; }

    private bool HasStrayQuote { get; }

    private string[][] Below => [.. _top.Skip(1).Select(row => row.Fields)];

    /// <exception cref="InputException">There is none, or the names that are given do not fit the file.</exception>
    public static CsvHeader Find(CsvSource source, ReadOptions options)
    {
        string start = FirstLine(source);
        char? declared = Declared(start);
        CsvHeader? best = null;
        InputException? failure = null;
        string candidates = (options.Delimiter ?? declared)?.ToString() ?? Candidates(start);
        foreach (char delimiter in candidates)
        {
            List<TopRow> top = [];
            try
            {
                ReadTop(source, delimiter, options.HeaderRow ?? (declared is null ? 1 : 2), top);
            }
            catch (InputException error)
            {
                // The delimiter may be the wrong one. If it is right, the survey meets the same fault.
                failure = error;
            }

            int position = PositionIn(top, delimiter, options);
            if (position < 0 && options is not { Columns: not null, HeaderRow: null })
            {
                continue;
            }

            var header = new CsvHeader(source, delimiter, top, position, options);
            int order = best is null ? 1 : header._merit.CompareTo(best._merit);
            if (order > 0 || (order == 0 && header.Width == 1))
            {
                best = header;
            }
        }

        return best switch
        {
            null or { Width: 1 } when failure is not null => throw failure,
            null when options.HeaderRow is { } line =>
                throw new InputException($"{source.Path} has no column names on line {line}. Check --header-row."),
            null => throw new InputException($"{source.Path} is empty. A CSV file starts with a row of column names. "
                + "If it is one part of an export, name the folder, where empty files are passed over."),
            _ when best.LineNotText() is long line => throw ZeroBytes.NotText(source, line),
            { HasStrayQuote: true, SeemsAbsent: false } =>
                throw new InputException($"{source.Path}, header: a name {CsvSurvey.QuoteOutOfPlace}"),
            { HasStrayQuote: true } => throw new InputException($"{source.Path}, line {best.Line} {CsvSurvey.QuoteOutOfPlace}"),
            { IsGiven: true } when best.Misfit() is { } misfit => throw new InputException($"{source.Path}, {misfit}"),
            _ => best.WithoutRows(),
        };
    }

    /// <summary>False promises that the row is neither empty nor made of the column names.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MayBeNoData(CsvRows rows) =>
        rows.Field(0) is not [byte first, ..] text || ((_nameShapes[first | 0x20] >> text.Length) & 1) != 0;

    /// <summary>Whether the row has the same names in the same order, as where files were joined.</summary>
    public bool IsRepeatedBy(CsvRows rows)
    {
        int column = 0;
        while (column < Math.Min(Width, rows.Fields) && IsName(rows, column, Names.AsSpan(column, 1)))
        {
            column++;
        }

        return column == Width && rows.IsEmptyFrom(Width);
    }

    /// <summary>Whether the row is a header with the names in any order.</summary>
    public bool HasTheNamesOf(CsvRows rows)
    {
        int column = 0;
        while (column < Math.Min(Width, rows.Fields) && IsName(rows, column, Names))
        {
            column++;
        }

        return column == Width
            && Names.Take(Width).ToHashSet(StringComparer.OrdinalIgnoreCase).SetEquals(rows.Texts().Take(Width));
    }

    /// <summary>
    /// R's write.table starts each row with its number in quotes, and gives that column no place in the header. Between commas,
    /// a field too many is more likely a decimal comma.
    /// </summary>
    private static bool HasRowNumbers(List<TopRow> top, int header, char delimiter)
    {
        List<TopRow> rows = [.. top.Skip(header + 1)];
        return delimiter != ',' && rows.Exists(row => row.Fields[^1].Length > 0)
            && rows.TrueForAll(row => row.StartsWithQuote && row.Fields.Length == top[header].Fields.Length + 1
                && row.Fields[0].All(char.IsAsciiDigit))
            && rows.DistinctBy(row => row.Fields[0]).Count() == rows.Count;
    }

    private static bool IsName(CsvRows rows, int column, ReadOnlySpan<string> names)
    {
        ReadOnlySpan<byte> field = rows.Field(column);
        foreach (string name in names)
        {
            if (Ascii.IsValid(name) ? Ascii.EqualsIgnoreCase(field, name) : rows.Spells(field, name))
            {
                return true;
            }
        }

        return false;
    }

    private static int PositionIn(List<TopRow> top, char delimiter, ReadOptions options) => options switch
    {
        { HeaderRow: int line } => top.FindIndex(row => row.Line == line),
        { Columns: not null } => -1,
        _ when top is [{ StartsWithQuote: true }, ..] && HasRowNumbers(top, 0, delimiter) => 0,
        _ => HeaderFinder.Find([.. top.Select(row => row.Fields)], options.Wanted),
    };

    private static string FirstLine(CsvSource source)
    {
        using Stream text = source.Open();
        Span<byte> start = stackalloc byte[256];
        return Encoding.UTF8.GetString(start[..source.Read(text, start)]).TrimStart('\uFEFF').Split('\n', '\r')[0];
    }

    /// <summary>A space is tried only between quoted names, as R's write.table puts it.</summary>
    private static string Candidates(string firstLine) =>
        firstLine.Split('"') is ["", _, " ", ..] ? Delimiters + " " : Delimiters;

    /// <summary>The delimiter that a first line such as <c>sep=;</c> tells Excel to use.</summary>
    private static char? Declared(string firstLine)
    {
        string line = firstLine.TrimStart('"');
        return line.StartsWith("sep=", StringComparison.OrdinalIgnoreCase)
            && line is [_, _, _, _, > '\0' and < '\x7F' and not '"' and var sign, ..]
            && !char.IsAsciiLetterOrDigit(sign) ? sign : null;
    }

    private static void ReadTop(CsvSource source, char delimiter, int firstLine, List<TopRow> top)
    {
        using var rows = new CsvRows(source, delimiter);
        int bytes = 0;
        while (top.Count < HeaderFinder.SearchedRows && bytes < SearchedBytes && rows.MoveNext())
        {
            if (rows.Line >= firstLine)
            {
                bytes += rows.Raw.Length + 1;
                string[] fields = rows.Texts();
                if (HeaderFinder.Width(fields) > 0)
                {
                    top.Add(new TopRow(rows.Line, fields, rows.StrayQuote > 0, rows.Raw is [(byte)'"', ..]));
                }
            }
        }
    }

    private bool Fits(TopRow row) => row.Fields.Length >= Width && HeaderFinder.Width(row.Fields) <= Names.Length;

    /// <summary>They served to choose the header, and a run holds the headers of all its files.</summary>
    private CsvHeader WithoutRows()
    {
        _top.Clear();
        Names = s_names.Share(Names);
        return this;
    }

    /// <summary>The line of a zero byte among the names, or in what has no columns at all.</summary>
    private long? LineNotText() => _top.Where(row => row.Line == Line || !_merit.IsTable)
        .FirstOrDefault(row => Array.Exists(row.Fields, field => field.Contains('\0')))?.Line;

    /// <summary>Why the names that are given cannot be those of the file, or null.</summary>
    private string? Misfit()
    {
        if (_top is not [{ HasStrayQuote: false } first, ..] || (Line > 0 && Names[0].Length == 0))
        {
            return null;
        }

        if (!Fits(first))
        {
            return $"line {first.Line} has {first.Fields.Length} fields, but --columns names {Width}. "
                + "Give a name for every field, in the file's order.";
        }

        bool agrees = first.Fields.Take(Width).SequenceEqual(Names, StringComparer.OrdinalIgnoreCase);
        return Line == 0 && !agrees && HeaderSigns.IsHeader(first.Fields, Below, Names)
            ? $"line {first.Line} seems to be a header, with other names than --columns: {string.Join(", ", first.Fields)}. "
                + $"Leave out --columns, or add --header-row {first.Line} to replace these names."
            : null;
    }

    private void AddShape(byte[] name) => _nameShapes[name[0] | 0x20] |= 1UL << name.Length;

    private sealed record TopRow(long Line, string[] Fields, bool HasStrayQuote, bool StartsWithQuote);
}
