using System.Globalization;
using Credibility.Batch.Jobs;
using Credibility.IO.Csv;
using Credibility.IO.Parquet;
using Credibility.IO.Writing;

namespace Credibility.Batch.Results;

/// <summary>Where the tables of a run go: a folder of Parquet parts each, or a CSV file each.</summary>
internal sealed record TableFolder(string Root, OutputFormat Format)
{
    public ITableWriter Create(string table, IReadOnlyList<OutputColumn> columns, int part = 0)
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
