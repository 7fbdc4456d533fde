using Credibility.IO.Tables;

namespace Credibility.IO.Formats.Csv;

/// <summary>A local folder with one CSV file for each table.</summary>
internal sealed class CsvSink(string root) : ITableSink
{
    public ITableWriter Create(string table, IReadOnlyList<OutputColumn> columns, int part = 0)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(part, 0);
        return new CsvTableWriter(Path.Combine(root, table + ".csv"), columns);
    }
}
