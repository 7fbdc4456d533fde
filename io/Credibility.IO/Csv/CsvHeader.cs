using System.Runtime.CompilerServices;
using System.Text;
using Credibility.IO.Reading;

namespace Credibility.IO.Csv;

/// <summary>The delimiter and the row of column names, found from the top of a file.</summary>
internal sealed class CsvHeader
{
    private const int SearchedBytes = 1 << 20;

    /// <summary>Where two fit equally well the earlier wins, since commas also occur in numbers and titles.</summary>
    private const string Delimiters = "\t;|,";

    /// <summary>For each first byte of a name, a bit for each length: most rows are told from a header by this alone.</summary>
    private readonly ulong[] _nameShapes = new ulong[256];

    private readonly (int Wanted, bool IsTable, int FittingRows) _merit;

    private CsvHeader(CsvSource source, char delimiter, List<TopRow> top, int position, IReadOnlyList<string> wanted)
    {
        (Delimiter, Line, Names) = (delimiter, top[position].Line, top[position].Fields);
        Names = HasRowNumbers(top, position, delimiter) ? ["", .. Names] : Names;
        HasStrayQuote = top[position].HasStrayQuote;
        Width = HeaderFinder.Width(Names);
        Titles = [.. top.Take(position).Select(row => row.Fields)];
        _merit = (
            HeaderFinder.Matches(Names, wanted),
            Width > 1,
            top.Skip(position).Count(row => row.Fields.Length >= Width && HeaderFinder.Width(row.Fields) <= Names.Length));
        foreach (string name in Names.Take(Width).Where(name => name.Length > 0))
        {
            AddShape(Encoding.UTF8.GetBytes(name));
            AddShape((source.CodePage ?? CsvSource.Windows1252).GetBytes(name));
        }
    }

    public char Delimiter { get; }

    public long Line { get; }

    /// <summary>With any blank ones at the end.</summary>
    public string[] Names { get; }

    /// <summary>The number of columns, up to the last that has a name.</summary>
    public int Width { get; }

    /// <summary>The rows above it that are not empty.</summary>
    public IReadOnlyList<string[]> Titles { get; }

    private bool HasStrayQuote { get; }

    /// <exception cref="InputException">There is none.</exception>
    public static CsvHeader Find(CsvSource source, ReadOptions options)
    {
        char? declared = Declared(source);
        CsvHeader? best = null;
        InputException? failure = null;
        foreach (char delimiter in (options.Delimiter ?? declared)?.ToString() ?? Delimiters)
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

            int position = options.HeaderRow is { } line
                ? top.FindIndex(row => row.Line == line)
                : top is [{ StartsWithQuote: true }, ..] && HasRowNumbers(top, 0, delimiter) ? 0
                : HeaderFinder.Find([.. top.Select(row => row.Fields)], options.Wanted);
            CsvHeader? header = position < 0 ? null : new CsvHeader(source, delimiter, top, position, options.Wanted);
            int order = header is null ? -1 : best is null ? 1 : header._merit.CompareTo(best._merit);
            best = order > 0 || (order == 0 && header!.Width == 1) ? header : best;
        }

        return best switch
        {
            null or { Width: 1 } when failure is not null => throw failure,
            null => throw new InputException(options.HeaderRow is null
                ? $"{source.Path} is empty. A CSV file starts with a row of column names."
                : $"{source.Path} has no column names on line {options.HeaderRow}. Check --header-row."),
            { HasStrayQuote: true } => throw new InputException($"{source.Path}, header: a name {CsvSurvey.QuoteOutOfPlace}"),
            _ => best,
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

    /// <summary>The delimiter that a first line such as <c>sep=;</c> tells Excel to use.</summary>
    private static char? Declared(CsvSource source)
    {
        using Stream text = source.Open();
        Span<byte> start = stackalloc byte[16];
        string line = Encoding.UTF8.GetString(start[..source.Read(text, start)]).TrimStart('\uFEFF', '"');
        return line.StartsWith("sep=", StringComparison.OrdinalIgnoreCase)
            && line is [_, _, _, _, > '\0' and < '\x7F' and not ('"' or '\r' or '\n') and var sign, ..]
            && !char.IsAsciiLetterOrDigit(sign) ? sign : null;
    }

    private static void ReadTop(CsvSource source, char delimiter, int firstLine, List<TopRow> top)
    {
        using var rows = new CsvRows(source, delimiter);
        for (int bytes = 0; top.Count < HeaderFinder.SearchedRows && bytes < SearchedBytes && rows.MoveNext();)
        {
            CsvSurvey.RequireText(rows, source);
            if (rows.Line >= firstLine)
            {
                bytes += rows.Raw.Length + 1;
                if (rows.Texts() is var fields && HeaderFinder.Width(fields) > 0)
                {
                    top.Add(new TopRow(rows.Line, fields, rows.StrayQuote > 0, rows.Raw is [(byte)'"', ..]));
                }
            }
        }
    }

    private void AddShape(byte[] name) => _nameShapes[name[0] | 0x20] |= 1UL << name.Length;

    private sealed record TopRow(long Line, string[] Fields, bool HasStrayQuote, bool StartsWithQuote);
}
