using System.Globalization;
using Credibility.IO.Formats.Csv;
using Credibility.IO.Formats.Parquet;
using Credibility.IO.Tables;
using Credibility.Pipeline.Jobs;

namespace Credibility.Pipeline.Results;

/// <summary>Where the tables of a run go: a folder of Parquet parts each, or a CSV file each.</summary>
internal sealed record TableFolder(string Root, OutputFormat Format)
{
    private KeptTables? Kept { get; init; }

    /// <summary>For a fresh attempt at a job, whose tables may go to a folder, to memory, to both, or (null) nowhere.</summary>
    public static TableFolder? For(RatingJob job, string? root)
    {
        job.Kept?.Clear();
        return root is not null ? new(root, job.Format) { Kept = job.Kept }
            : job.Kept is not null ? new("", OutputFormat.Parquet) { Kept = job.Kept }
            : null;
    }

    public ITableWriter Create(string table, IReadOnlyList<OutputColumn> columns, int part = 0) => Kept is null
        ? CreateFile(table, columns, part)
        : Kept.Create(table, columns, part, Root.Length == 0 ? null : CreateFile(table, columns, part));

    private ITableWriter CreateFile(string table, IReadOnlyList<OutputColumn> columns, int part)
    {
        if (Format == OutputFormat.Csv)
        {
            return new CsvTableWriter(Path.Combine(Root, table + ".csv"), columns);
        }

        string folder = Directory.CreateDirectory(Path.Combine(Root, table)).FullName;
        return new ParquetTableWriter(
            Path.Combine(folder, string.Create(CultureInfo.InvariantCulture, $"part-{part:D5}.parquet")), columns);
    }
}
