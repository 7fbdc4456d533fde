using Credibility.IO.Formats.Csv;
using Credibility.IO.Formats.Excel;
using Credibility.IO.Formats.Parquet;
using Credibility.IO.Storage;
using Credibility.IO.Tables;

namespace Credibility.IO.Discovery;

/// <summary>Tells a file's format from its first bytes.</summary>
internal static class TableFiles
{
    /// <exception cref="InputException">The file cannot be opened or understood.</exception>
    public static ITableFile Open(string path, ReadOptions? options = null)
    {
        // A file named .parquet is never tried as CSV: without the magic bytes it is damaged, and is reported so.
        bool named = path.EndsWith(".parquet", StringComparison.OrdinalIgnoreCase);
        if (named || StartsAsParquet(path))
        {
            return ParquetFile.Open(path, options: options);
        }

        return WorkbookPackage.IsWorkbook(path) ? WorkbookFile.Open(path, options) : CsvFile.Open(path, options);
    }

    private static bool StartsAsParquet(string path)
    {
        try
        {
            using IRangeReader file = Storages.Open(path);
            Span<byte> start = stackalloc byte[5];

            // Parquet goes on with a control byte, where a CSV header such as PAR1,PAR2 goes on with text.
            return file.ReadUpTo(start, 0).Length == start.Length
                && start.StartsWith("PAR1"u8)
                && start[^1] is < (byte)' ' and not ((byte)'\t' or (byte)'\r' or (byte)'\n');
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or NotSupportedException)
        {
            throw new InputException($"Cannot read {path}: {error.Message}", error);
        }
    }
}
