using Credibility.IO.Formats.Csv;
using Credibility.IO.Formats.Parquet;
using Credibility.IO.Tables;
using Credibility.Pipeline.Jobs;

namespace Credibility.Pipeline.Results;

/// <summary>Where the tables of a run go: a folder of Parquet parts each, or a CSV file each.</summary>
internal sealed class TableFolder : ITableSink
{
    private readonly ITableSink _sink;

    public TableFolder(string root, OutputFormat format)
        : this(root, format, FilesIn(root, format))
    {
    }

    private TableFolder(string root, OutputFormat format, ITableSink sink)
    {
        Root = root;
        Format = format;
        _sink = sink;
    }

    /// <summary>Empty where the tables go only to memory.</summary>
    public string Root { get; }

    /// <summary>Tables that go only to memory come in parts, as Parquet's do.</summary>
    public OutputFormat Format { get; }

    /// <summary>For a fresh attempt at a job, whose tables may go to a folder, to memory, to both, or (null) nowhere.</summary>
    public static TableFolder? For(RatingJob job, string? root)
    {
        job.Kept?.Clear();
        return (root, job.Kept) switch
        {
            (null, null) => null,
            (null, { } memory) => new("", OutputFormat.Parquet, memory),
            (_, null) => new(root, job.Format),
            (_, { } memory) => new(root, job.Format, new TeeSink(FilesIn(root, job.Format), memory)),
        };
    }

    public ITableWriter Create(string table, IReadOnlyList<OutputColumn> columns, int part = 0) =>
        _sink.Create(table, columns, part);

    private static ITableSink FilesIn(string root, OutputFormat format) =>
        format == OutputFormat.Csv ? new CsvSink(root) : new ParquetSink(root, format.Compression(), largeTable: "premiums");
}
