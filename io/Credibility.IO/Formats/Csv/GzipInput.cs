using Credibility.IO.Storage;

namespace Credibility.IO.Formats.Csv;

/// <summary>Unpacks a gzip file of any number of members, refusing one that is cut short, damaged or a bomb.</summary>
internal sealed class GzipInput(Stream file, string path) : ForwardStream
{
    /// <summary>Books shrink 3 to 30 times, and the format allows about 1,000.</summary>
    private const int MaxRatio = 250;

    private const long BytesAtAnyRatio = 64 << 20;

    private readonly WholeGzip _gzip = new(file);
    private long _unpacked;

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
        if (read == 0 && !buffer.IsEmpty && !_gzip.Ended)
        {
            throw Damaged(null);
        }

        _unpacked += read;
        if (_unpacked > BytesAtAnyRatio && _unpacked > MaxRatio * file.Position)
        {
            throw new InputException(
                $"{path} unpacks to more than {MaxRatio} times its size, which no book does. If it is sound, unpack it first.");
        }

        return read;
    }

    protected override void Dispose(bool disposing)
    {
        _gzip.Dispose();
        base.Dispose(disposing);
    }

    private InputException Damaged(Exception? cause) =>
        new($"{path} is a gzip file that is cut short or damaged. Copy or export it again.", cause);
}
