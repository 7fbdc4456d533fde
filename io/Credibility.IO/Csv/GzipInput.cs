using System.IO.Compression;

namespace Credibility.IO.Csv;

/// <summary>Unpacks a gzip file of any number of members, refusing one that is cut short, damaged or a bomb.</summary>
/// <remarks>.NET notices a cut only under the switch UseStrictValidation, which Directory.Build.props sets.</remarks>
internal sealed class GzipInput(FileStream file, string path) : Stream
{
    /// <summary>Books shrink 3 to 30 times, and the format allows about 1,000.</summary>
    private const int MostRatio = 250;

    private const long BytesAtAnyRatio = 64 << 20;

    private readonly GZipStream _gzip = new(file, CompressionMode.Decompress);
    private long _unpacked;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => _unpacked; set => throw new NotSupportedException(); }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        int read;
        try
        {
            read = _gzip.Read(buffer);
        }
        catch (InvalidDataException error)
        {
            throw Damaged(error);
        }

        // The decoder stops in silence at a member whose first bytes are damaged.
        if (read == 0 && !buffer.IsEmpty && file.Position < file.Length)
        {
            throw Damaged(null);
        }

        _unpacked += read;
        return _unpacked <= BytesAtAnyRatio || _unpacked <= MostRatio * file.Position ? read : throw new InputException(
            $"{path} unpacks to more than {MostRatio} times its size, which no book does. If it is sound, unpack it first.");
    }

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        _gzip.Dispose();
        base.Dispose(disposing);
    }

    private InputException Damaged(Exception? cause) =>
        new($"{path} is a gzip file that is cut short or damaged. Copy or export it again.", cause);
}
