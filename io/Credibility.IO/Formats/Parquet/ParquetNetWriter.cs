using System.IO.Compression;
using Credibility.IO.Formats.Parquet.Encoders;
using Credibility.IO.Formats.Parquet.Library;
using Credibility.IO.Tables;
using Parquet;
using Parquet.Schema;

namespace Credibility.IO.Formats.Parquet;

/// <summary>Writes a Parquet file with Parquet.Net, in the same types as <see cref="ParquetTableWriter"/>.</summary>
internal sealed class ParquetNetWriter : ITableWriter
{
    // The library would keep 80 MB of spare buffers, which no memory budget allows for.
    private const int SpareBytes = 4 << 20;
    private const int DictionarySampleRows = 1024;

    private readonly FieldWriter[] _fields;
    private readonly BlockingStream _file;
    private readonly ParquetWriter _writer;

    public ParquetNetWriter(string path, IReadOnlyList<OutputColumn> columns, ParquetCompression compression)
    {
        _fields = [.. columns.Select(FieldWriters.For)];
        var schema = new ParquetSchema(_fields.Select(Field (writer) => writer.Field));
        ParquetOptions options = OptionsFor(compression);
        foreach (FieldWriter text in _fields.OfType<TextFieldWriter>())
        {
            options.ColumnEncodingHints[text.Field.Path.ToString()] = EncodingHint.Dictionary;
        }

        _file = new BlockingStream(NewFile.Create(path));
        try
        {
            _writer = ParquetWriter.CreateAsync(schema, _file, options).GetAwaiter().GetResult();
        }
        catch
        {
            _file.Dispose();
            throw;
        }
    }

    public void Write(int rows)
    {
        if (rows > 0)
        {
            WriteGroups(0, rows);
        }
    }

    public void Finish()
    {
        // This is what writes the footer.
        _writer.DisposeAsync().AsTask().GetAwaiter().GetResult();
        _file.Dispose();
    }

    public void Dispose() => _file.Dispose();

    private static ParquetOptions OptionsFor(ParquetCompression compression) => new()
    {
        CompressionMethod = compression switch
        {
            ParquetCompression.Snappy => CompressionMethod.Snappy,
            ParquetCompression.Zstd => CompressionMethod.Zstd,
            _ => CompressionMethod.None,
        },

        // Zstandard's level 1. The library's default is level 19.
        CompressionLevel = CompressionLevel.Fastest,
        DictionaryEncodingSampleSize = DictionarySampleRows,
        MaximumSmallPoolFreeBytes = SpareBytes,
        MaximumLargePoolFreeBytes = SpareBytes,
    };

    /// <summary>Writes the rows as one row group, or as several if a column cannot take them together.</summary>
    private void WriteGroups(int first, int rows)
    {
        if (rows > 1 && !_fields.All(field => field.FitsOneGroup(first, rows)))
        {
            int half = rows / 2;
            WriteGroups(first, half);
            WriteGroups(first + half, rows - half);
            return;
        }

        using ParquetRowGroupWriter group = _writer.CreateRowGroup();
        foreach (FieldWriter field in _fields)
        {
            field.Write(group, first, rows);
        }
    }
}
