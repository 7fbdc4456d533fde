namespace Credibility.IO.Storage;

/// <summary>Reads that go on where a storage gives less than was asked for.</summary>
internal static class RangeReading
{
    /// <summary>Fills the bytes, unless the file ends first. Returns the part that was filled.</summary>
    public static Span<byte> ReadUpTo(this IRangeReader file, Span<byte> bytes, long offset)
    {
        int done = 0;
        while (done < bytes.Length)
        {
            int read = file.Read(bytes[done..], offset + done);
            if (read == 0)
            {
                break;
            }

            done += read;
        }

        return bytes[..done];
    }

    public static void ReadExactly(this IRangeReader file, Span<byte> bytes, long offset)
    {
        if (file.ReadUpTo(bytes, offset).Length < bytes.Length)
        {
            throw new EndOfStreamException("it has been cut short");
        }
    }
}
