using Credibility.IO.Formats.Parquet.Encoders;
using Credibility.IO.Formats.Parquet.Format;
using Credibility.IO.Tables;

namespace Credibility.IO.Formats.Parquet;

/// <summary>
/// Writes a Parquet file, a row group at a time. Pages are not compressed, since premiums hardly shrink; repetitive columns
/// get a dictionary. The numbers below are the fields of the format's FileMetaData and RowGroup.
/// </summary>
internal sealed class ParquetTableWriter : ITableWriter
{
    private readonly List<ChunkWriter> _columns = [];
    private readonly ThriftWriter _groupDescriptions = new();
    private readonly PageWriter _pages;
    private int _groups;
    private long _rows;

    public ParquetTableWriter(string path, IReadOnlyList<OutputColumn> columns)
    {
        foreach (OutputColumn column in columns)
        {
            _columns.Add(column switch
            {
                KeyOutput { Type: KeyType.Text } text => new TextChunkWriter(text),
                KeyOutput integers => new IntegerChunkWriter(integers),
                _ => new NumberChunkWriter((NumberOutput)column),
            });
        }

        _pages = new PageWriter(path);
    }

    public void Write(int rows)
    {
        if (rows == 0)
        {
            return;
        }

        long start = BeginFile();
        _groupDescriptions.Begin().List(1, ThriftType.Struct, _columns.Count);
        _columns.ForEach(column => column.Write(rows, _pages, _groupDescriptions));
        long bytes = _pages.Position - start;
        _groupDescriptions.Int64(2, bytes).Int64(3, rows).Int64(5, start).Int64(6, bytes).End();
        _groups++;
        _rows += rows;
    }

    public void Finish()
    {
        BeginFile();
        ThriftWriter footer = new ThriftWriter().Begin().Int32(1, 1).List(2, ThriftType.Struct, 1 + _columns.Count);
        footer.Begin().Binary(4, "schema"u8).Int32(5, _columns.Count).End();
        _columns.ForEach(column => column.DescribeColumn(footer));
        footer.Int64(3, _rows).List(4, ThriftType.Struct, _groups).Raw(_groupDescriptions.Bytes);

        // Readers trust the statistics only of a writer that gives a version and declares each type's own order.
        string writer = $"credibility version {typeof(ParquetTableWriter).Assembly.GetName().Version!.ToString(3)}";
        footer.Binary(6, System.Text.Encoding.UTF8.GetBytes(writer)).List(7, ThriftType.Struct, _columns.Count);
        _columns.ForEach(_ => footer.Begin().Begin(1).End().End());
        footer.End();
        _pages.Write(footer.Raw(BitConverter.GetBytes(footer.Bytes.Length)).Raw(Footer.Magic).Bytes);
        _pages.Flush();
        _pages.Dispose();
    }

    public void Dispose() => _pages.Dispose();

    /// <summary>Returns the position of the next byte.</summary>
    private long BeginFile()
    {
        if (_pages.Position == 0)
        {
            _pages.Write(Footer.Magic);
        }

        return _pages.Position;
    }
}
