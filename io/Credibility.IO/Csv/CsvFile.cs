using Credibility.IO.Columns;
using Credibility.IO.Reading;
using Credibility.IO.Text;

namespace Credibility.IO.Csv;

/// <summary>Delimited text with a header. Its keys are text, and its rows are counted exactly.</summary>
internal sealed class CsvFile : ITableFile
{
    private const int SliceBytes = 8 << 20;

    private CsvFile(CsvSource source, CsvHeader header, CsvSurvey survey, ReadOptions options)
    {
        Source = survey.LineNotUtf8 > 0 ? source with { Encoding = CsvSource.Windows1252 } : source;
        (Header, Starts) = (header, survey.Starts);
        var styles = TextStyles.Detect(Path, survey.Sample.Columns(header.Names), header.Delimiter, options);
        Styles = styles.Columns;
        Columns = [.. header.Names.Zip(Styles, (name, style) => style.Describe(new FileColumn(name, KeyType.Text, style.Type)))];
        long[] ends = [.. Starts.Skip(1).Select(start => start.RowsBefore), survey.Rows];
        Slices = [.. Starts.Zip(ends, (start, end) => new Slice(start.RowsBefore, end - start.RowsBefore))];
        Detections =
        [
            new("format", source.IsGzip ? "CSV, gzipped" : "CSV"),
            new("encoding", Source.Encoding?.WebName ?? "utf-8", "--encoding"),
            new("delimiter", InWords(header.Delimiter), "--delimiter"),
            new("header", $"line {header.Line}", "--header-row"),
            .. styles.Detections,
        ];
        Warnings = [.. RowsAboveHeader(), .. survey.Warnings(), .. styles.Warnings];
    }

    public string Path => Source.Path;

    public IReadOnlyList<FileColumn> Columns { get; }

    public IReadOnlyList<Slice> Slices { get; }

    public IReadOnlyList<Detection> Detections { get; }

    public IReadOnlyList<InputWarning> Warnings { get; }

    public CsvSource Source { get; }

    public CsvHeader Header { get; }

    public IReadOnlyList<SliceStart> Starts { get; }

    public IReadOnlyList<ValueStyle> Styles { get; }

    /// <summary>Passes over the whole file once.</summary>
    /// <exception cref="InputException">The file cannot be opened, is empty, or has a row that could be misread.</exception>
    public static ITableFile Open(string path, ReadOptions? options = null, int sliceBytes = SliceBytes)
    {
        options ??= ReadOptions.Detect;
        var source = CsvSource.Of(path, options.Encoding);
        var header = CsvHeader.Find(source, options);
        var survey = new CsvSurvey(source, header);
        survey.Run(sliceBytes);
        return new CsvFile(source, header, survey, options);
    }

    public ISliceReader OpenReader(ColumnRequest request) => new CsvSliceReader(this, request);

    private static string InWords(char delimiter) =>
        delimiter switch { ',' => "comma", ';' => "semicolon", '\t' => "tab", '|' => "bar", ' ' => "space", _ => $"{delimiter}" };

    private IEnumerable<InputWarning> RowsAboveHeader() =>
        Header.Titles.Any(title => title.Count(cell => cell.Length > 0) >= Header.Width && title.Any(IsFigure))
            ? [new(InputCodes.RowsAboveHeader, $"{Path} has its column names on line {Header.Line}, and what looks like data "
                + "above them is not read. If that is right, say so with --header-row.")]
            : [];

    private static bool IsFigure(string cell) => cell is [>= '0' and <= '9', ..];
}
