using Credibility.IO.Tables;

namespace Credibility.IO.Formats.Parquet;

/// <summary>Chooses between our own writer, which is the faster and does not compress, and Parquet.Net.</summary>
internal static class ParquetWriters
{
    /// <summary>For a table with a row for each risk, or more.</summary>
    public static ITableWriter ForLargeTable(string path, IReadOnlyList<OutputColumn> columns, ParquetCompression compression) =>
        compression == ParquetCompression.None
            ? new ParquetTableWriter(path, columns)
            : new ParquetNetWriter(path, columns, compression);

    public static ITableWriter ForSmallTable(string path, IReadOnlyList<OutputColumn> columns, ParquetCompression compression)
    {
        // Parquet.Net cannot write a date beyond the year 9999, such as a database's 'infinity'.
        bool hasDates = columns.Any(column => column is KeyOutput { Type: KeyType.Date });
        return hasDates ? ForLargeTable(path, columns, compression) : new ParquetNetWriter(path, columns, compression);
    }
}
