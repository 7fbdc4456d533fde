using System.Globalization;
using Credibility.IO.Tables;

namespace Credibility.IO.Formats.Parquet;

/// <summary>A local folder with a folder of Parquet parts for each table.</summary>
internal sealed class ParquetSink(string root, ParquetCompression compression, string largeTable) : ITableSink
{
    public ITableWriter Create(string table, IReadOnlyList<OutputColumn> columns, int part = 0)
    {
        string folder = Directory.CreateDirectory(Path.Combine(root, table)).FullName;
        string name = string.Create(CultureInfo.InvariantCulture, $"part-{part:D5}.parquet");
        string path = Path.Combine(folder, name);
        return table == largeTable
            ? ParquetWriters.ForLargeTable(path, columns, compression)
            : ParquetWriters.ForSmallTable(path, columns, compression);
    }
}
