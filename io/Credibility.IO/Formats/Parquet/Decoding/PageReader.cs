using System.IO.Hashing;
using System.Runtime.CompilerServices;
using Credibility.IO.Formats.Parquet.Format;
using Credibility.IO.Storage;

namespace Credibility.IO.Formats.Parquet.Decoding;

/// <summary>Fetches, checks and unpacks the pages of a column chunk, one at a time.</summary>
/// <param name="scratch">For compressed bytes. The columns of one thread share it.</param>
/// <param name="zstandard">They share this too.</param>
internal sealed class PageReader(PageBuffer scratch, Zstandard zstandard) : IDisposable
{
    private const int UsualHeaderBytes = 256;
    private const int LargestHeaderBytes = 16 << 20;

    private const int LastKnownEncoding = 9;
    private const int AlpEncoding = 10;

    private const int LongPageBytes = 4 << 20;

    // Unpacking it in pieces is much slower, so DuckDB's usual page of 122,880 UUIDs is held whole.
    private const int LongZstandardPageBytes = 6 << 20;

    // Early versions of parquet-mr left the dictionary's header out of a chunk's size.
    private const int UncountedBytes = 100;

    private readonly PageBuffer _page = new();
    private PageWindow? _window;
    private IRangeReader? _file;
    private Codec _codec;
    private long _position;
    private long _end;
    private long _unpackedBytes;

    /// <summary>Not null if the last page is too long to hold, so that its bytes must be asked for here.</summary>
    public PageWindow? Window { get; private set; }

    /// <summary>Whether it unpacks a codec at least as fast as Arrow does.</summary>
    public static bool IsQuickAt(Codec codec) =>
        codec is Codec.Uncompressed or Codec.Snappy || (codec == Codec.Zstd && Zstandard.IsAvailable);

    public static bool UnpacksInPieces(in PageHeader header, Codec codec)
    {
        bool isLong = header.Bytes > (codec == Codec.Zstd ? LongZstandardPageBytes : LongPageBytes);
        return isLong && header is { Kind: PageKind.Data, Encoding: PageEncoding.Plain, Checksum: null };
    }

    public void Start(IRangeReader file, in ColumnChunk chunk, long footerStart)
    {
        if (chunk.Start < Footer.Magic.Length || chunk.Bytes < 0 || chunk.Bytes > footerStart - chunk.Start)
        {
            throw new InvalidDataException("the footer places its pages outside the file");
        }

        (_file, _codec, _position, _unpackedBytes) = (file, chunk.Codec, chunk.Start, chunk.UnpackedBytes);
        _end = Math.Min(chunk.Start + chunk.Bytes + UncountedBytes, footerStart);
    }

    /// <summary>Reads the next header. <see cref="ReadBody"/> or <see cref="SkipBody"/> must follow.</summary>
    public PageHeader ReadHeader()
    {
        // A header does not state its own length, and statistics can make it long.
        for (int guess = UsualHeaderBytes; ; guess *= 16)
        {
            Span<byte> bytes = scratch.Take<byte>((int)Math.Min(guess, _end - _position));
            _file!.ReadExactly(bytes, _position);
            try
            {
                var thrift = new ThriftReader(bytes);
                PageHeader header = PageHeader.Read(ref thrift);
                _position += thrift.Position;
                return header;
            }
            catch (EndOfStreamException) when (bytes.Length == guess && guess < LargestHeaderBytes)
            {
                continue;
            }
        }
    }

    /// <summary>The page's levels and values, which last until the next call.</summary>
    public PageBytes ReadBody(in PageHeader header)
    {
        Codec codec = CheckSizes(header);
        bool compressed = codec != Codec.Uncompressed;
        long levels = (long)header.RepetitionBytes + header.DefinitionBytes;
        Window = null;
        if (UnpacksInPieces(header, codec))
        {
            _window ??= new PageWindow(scratch);
            Window = _window;
            Window.Start(_file!, _position, header.StoredBytes, header.Bytes, codec);
            _position += header.StoredBytes;
            return default;
        }

        bool didNotShrink = codec == Codec.Snappy && header is { Checksum: null } && header.StoredBytes > header.Bytes;
        if (didNotShrink && levels == 0)
        {
            var direct = PageBytes.In(_page, header.Bytes);
            if (Snappy.TryReadLiterals(_file!, _position, header.StoredBytes, direct))
            {
                _position += header.StoredBytes;
                return direct;
            }
        }

        var stored = PageBytes.In(compressed ? scratch : _page, header.StoredBytes);
        _file!.ReadExactly(stored.Span, _position);
        _position += header.StoredBytes;
        if (header.Checksum is uint checksum)
        {
            Verify(stored.Span, checksum);
        }

        if (!compressed)
        {
            return stored;
        }

        var page = PageBytes.In(_page, header.Bytes);
        PageBytes values = page;
        stored.Take(levels).Span.CopyTo(values.Take(levels).Span);
        if (codec == Codec.Zstd && Zstandard.IsAvailable)
        {
            zstandard.Decompress(stored, values);
        }
        else if (codec != Codec.Snappy)
        {
            using var stream = new PackedStream(_file!, _position - stored.Length, stored.Length, codec);
            stream.Read(values.Span, last: stored.Length > 0);
        }
        else if (stored.Length > 0 || values.Length > 0)
        {
            Snappy.Decompress(stored, values);
        }

        return page;
    }

    public void SkipBody(in PageHeader header)
    {
        CheckSizes(header);
        _position += header.StoredBytes;
    }

    /// <summary>
    /// Checks every header of a chunk that Arrow is to read, since Arrow allocates whatever a header asks for. Returns whether
    /// a page marks its nulls in the old bit-packed encoding.
    /// </summary>
    public bool CheckHeaders(in ColumnChunk chunk)
    {
        bool bitPacked = false;
        for (long values = chunk.Values; values > 0;)
        {
            PageHeader header = ReadHeader();
            SkipBody(header);
            if ((int)header.Encoding > LastKnownEncoding && !chunk.CommonEncodings)
            {
                string name = (int)header.Encoding == AlpEncoding ? "ALP" : $"number {(int)header.Encoding}";
                throw new NotSupportedException($"it has an unsupported encoding, {name}. Export it with the default encodings");
            }

            bitPacked |= header.LevelEncoding == PageEncoding.BitPacked;
            values -= header.Kind is PageKind.Data or PageKind.DataV2 ? header.Values : 0;
            if (values < 0 || (header.Kind == PageKind.Dictionary && header.Values > header.Bytes))
            {
                throw new InvalidDataException("its pages have more values than the footer says");
            }
        }

        return bitPacked;
    }

    public void Dispose()
    {
        _page.Dispose();
        _window?.Dispose();
    }

    /// <summary>Returns the codec of the page's values.</summary>
    private Codec CheckSizes(in PageHeader header)
    {
        Codec codec = header.Uncompressed ? Codec.Uncompressed : _codec;
        bool possible = codec switch
        {
            Codec.Uncompressed => header.Bytes == header.StoredBytes,
            Codec.Snappy => header.Bytes <= (long)header.StoredBytes * Snappy.LargestRatio,
            _ => header.Bytes <= Math.Max(_unpackedBytes, LongPageBytes),
        };
        return possible && header.StoredBytes <= _end - _position
            ? codec
            : throw new InvalidDataException("a page has an impossible size");
    }

    // Apart, so that a file without checksums does not load the library.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Verify(ReadOnlySpan<byte> stored, uint checksum)
    {
        if (Crc32.HashToUInt32(stored) != checksum)
        {
            throw new InvalidDataException("a page does not match its checksum");
        }
    }
}
