using System.IO.Compression;
using System.Runtime.CompilerServices;
using Credibility.IO.Formats.Parquet.Format;
using Credibility.IO.Storage;

namespace Credibility.IO.Formats.Parquet.Decoding;

/// <summary>Unpacks one page piece by piece, in the codecs that allow it. Arrow would hold the page whole, twice.</summary>
internal sealed class PackedStream : IDisposable
{
    private readonly Stream _unpacked;

    public PackedStream(IRangeReader file, long position, long bytes, Codec codec)
    {
        var stored = RangeStream.Part(file, position, bytes);
        _unpacked = codec switch
        {
            Codec.Gzip => new WholeGzip(stored),
            Codec.Brotli => new BrotliStream(stored, CompressionMode.Decompress),
            _ => new ZstdSharp.DecompressionStream(stored),
        };
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Unpacks(Codec codec) => codec is Codec.Gzip or Codec.Brotli or Codec.Zstd;

    /// <summary>Fills the bytes. After the last ones the stream must end, which also makes it check its own sum.</summary>
    public void Read(Span<byte> bytes, bool last)
    {
        try
        {
            _unpacked.ReadExactly(bytes);
            if (last && _unpacked.ReadByte() >= 0)
            {
                throw Snappy.Garbled();
            }
        }
        catch (Exception error)
            when (error is ZstdSharp.ZstdException or InvalidOperationException or InvalidDataException or EndOfStreamException)
        {
            throw Snappy.Garbled();
        }
    }

    public void Dispose() => _unpacked.Dispose();
}
