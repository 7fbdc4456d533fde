namespace Credibility.IO.Formats.Parquet.Decoding;

/// <summary>The old way to mark nulls: a bit for each row, from the highest bit of each byte down.</summary>
internal static class BitPackedLevels
{
    private const int HeaderBytes = 5;

    /// <summary>The same marks as one run for <see cref="RunDecoder"/>, whose bits go from the lowest up.</summary>
    public static PageBytes AsRun(ReadOnlySpan<byte> marks, PageBuffer buffer)
    {
        var run = PageBytes.In(buffer, HeaderBytes + marks.Length);
        Span<byte> bytes = run.Span;

        // A varint of fixed length: the number of bytes, and a 1 for a run that is packed.
        long header = (2L * marks.Length) + 1;
        for (int i = 0; i < HeaderBytes; i++)
        {
            bytes[i] = (byte)(((header >> (7 * i)) & 0x7F) + (i < HeaderBytes - 1 ? 0x80 : 0));
        }

        for (int i = 0; i < marks.Length; i++)
        {
            int reversed = 0;
            for (int bit = 0; bit < 8; bit++)
            {
                reversed = (reversed << 1) | ((marks[i] >> bit) & 1);
            }

            bytes[HeaderBytes + i] = (byte)reversed;
        }

        return run;
    }
}
