using Credibility.IO.Formats.Parquet.Decoding;
using Credibility.IO.Formats.Parquet.Format;

namespace Credibility.IO.Formats.Parquet.Encoders;

/// <summary>
/// Appends uncompressed pages to a file, and lends the buffers in which all its columns prepare them.
/// The numbers below are the fields of the format's PageHeader.
/// </summary>
internal sealed class PageWriter(string path) : IDisposable
{
    private const int WorthAWrite = 16 << 10;

    private readonly FileStream _file = NewFile.Create(path);
    private readonly ThriftWriter _small = new();
    private readonly ThriftWriter _header = new();

    public long Position => _file.Position + _small.Bytes.Length;

    public PageBuffer Marks { get; } = new();

    public PageBuffer Present { get; } = new();

    public PageBuffer Indices { get; } = new();

    public PageBuffer Entries { get; } = new();

    public PageBuffer Slots { get; } = new();

    public PageBuffer Levels { get; } = new();

    public PageBuffer Values { get; } = new();

    /// <summary>Small pieces wait for a large one, or for <see cref="Flush"/>.</summary>
    public void Write(ReadOnlySpan<byte> bytes)
    {
        if (_small.Bytes.Length + bytes.Length < WorthAWrite)
        {
            _small.Raw(bytes);
            return;
        }

        Flush();
        _file.Write(bytes);
    }

    public void Flush()
    {
        _file.Write(_small.Bytes);
        _small.Clear();
    }

    public void WriteDictionary(int entries, ReadOnlySpan<byte> values)
    {
        BeginHeader(PageKind.Dictionary, values.Length).Begin(7).Int32(1, entries).Int32(2, (int)PageEncoding.Plain).End().End();
        Write(_header.Bytes);
        Write(values);
    }

    public void WriteData(int rows, PageEncoding encoding, ReadOnlySpan<byte> levels, ReadOnlySpan<byte> values)
    {
        BeginHeader(PageKind.Data, levels.Length + values.Length).Begin(5).Int32(1, rows).Int32(2, (int)encoding)
            .Int32(3, (int)PageEncoding.Rle).Int32(4, (int)PageEncoding.Rle).End().End();
        Write(_header.Raw(levels).Bytes);
        Write(values);
    }

    public void Dispose()
    {
        _file.Dispose();
        Array.ForEach([Marks, Present, Indices, Entries, Slots, Levels, Values], buffer => buffer.Dispose());
    }

    private ThriftWriter BeginHeader(PageKind kind, int bytes)
    {
        _header.Clear();
        return _header.Begin().Int32(1, (int)kind).Int32(2, bytes).Int32(3, bytes);
    }
}
