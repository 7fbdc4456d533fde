namespace Credibility.IO.Storage;

/// <summary>A file, or a part of one, for the libraries that want a stream. It has no buffer.</summary>
internal sealed class RangeStream : Stream
{
    private readonly IRangeReader _file;
    private readonly long _start;
    private readonly bool _ownsFile;

    private RangeStream(IRangeReader file, long start, long length, bool ownsFile)
    {
        _file = file;
        _start = start;
        _ownsFile = ownsFile;
        Length = length;
    }

    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Length { get; }

    public override long Position { get; set; }

    /// <summary>The whole file, which is closed with the stream.</summary>
    public static RangeStream Owning(IRangeReader file) => new(file, 0, file.Length, ownsFile: true);

    /// <summary>A part of a file that stays open.</summary>
    public static RangeStream Part(IRangeReader file, long start, long bytes) => new(file, start, bytes, ownsFile: false);

    public override int Read(Span<byte> buffer)
    {
        int wanted = (int)Math.Clamp(Length - Position, 0, buffer.Length);
        if (wanted == 0)
        {
            return 0;
        }

        int read = _file.ReadUpTo(buffer[..wanted], _start + Position).Length;
        Position += read;
        return read;
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override long Seek(long offset, SeekOrigin origin)
    {
        long position = origin switch
        {
            SeekOrigin.Begin => offset,
            SeekOrigin.Current => Position + offset,
            _ => Length + offset,
        };
        if (position < 0)
        {
            throw new IOException("It points to a place before its start.");
        }

        Position = position;
        return position;
    }

    public override void Flush()
    {
    }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        if (disposing && _ownsFile)
        {
            _file.Dispose();
        }

        base.Dispose(disposing);
    }
}
