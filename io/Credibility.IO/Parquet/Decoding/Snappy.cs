using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Credibility.IO.Parquet.Decoding;

/// <summary>
/// Decompresses Snappy: a series of elements, each a tag byte and then either literal bytes or the distance back to bytes
/// to repeat. The tag's low two bits tell which, and the rest gives the length.
/// </summary>
internal static unsafe class Snappy
{
    /// <summary>Three bytes yield 64 at most.</summary>
    public const int LargestRatio = 22;

    /// <summary>A longer literal has its length in the bytes behind the tag.</summary>
    public const int LongestShortLiteral = 60;

    /// <summary>Fills <paramref name="output"/> exactly, and may write over its padding.</summary>
    public static void Decompress(PageBytes input, PageBytes output) => Decompress(input, output, SnappyVectors.IsSupported);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Decompress(PageBytes input, PageBytes output, bool vectors)
    {
        if (input.TakeVarint() != (ulong)output.Length)
        {
            throw Garbled();
        }

        byte* from = input.Next;
        byte* to = output.Next;
        byte* inputEnd = from + input.Length;
        byte* outputEnd = to + output.Length;
        while (from < inputEnd)
        {
            if (vectors && inputEnd - from >= SnappyVectors.LeastInput)
            {
                (nint read, nint written) = SnappyVectors.Decompress(from, inputEnd, to, output);
                from += read;
                to += written;
            }

            // One element. What follows its tag may lie in the padding, and then fails the checks on its end.
            nuint tag = *from++;
            nuint following = Unsafe.ReadUnaligned<uint>(from);
            nuint length = (tag >> 2) + 1;
            if ((tag & 3) == 0)
            {
                if (length > LongestShortLiteral)
                {
                    int bytes = (int)length - LongestShortLiteral;
                    length = (following & (uint.MaxValue >> (32 - (8 * bytes)))) + 1;
                    from += bytes;
                }

                if ((long)length > inputEnd - from || (long)length > outputEnd - to)
                {
                    throw Garbled();
                }

                Copy(from, to, length);
                from += length;
                to += length;
                continue;
            }

            nuint distance;
            if ((tag & 3) == 1)
            {
                distance = (tag >> 5 << 8) | (byte)following;
                length = ((tag >> 2) & 7) + 4;
                from += 1;
            }
            else
            {
                distance = (tag & 3) == 2 ? (ushort)following : following;
                from += (tag & 3) == 2 ? 2 : 4;
            }

            if (distance - 1 >= (nuint)(to - output.Next) || (long)length > outputEnd - to)
            {
                throw Garbled();
            }

            Repeat(to, distance, length);
            to += length;
        }

        if (from != inputEnd || to != outputEnd)
        {
            throw Garbled();
        }
    }

    public static InvalidDataException Garbled() => new("a page cannot be decompressed");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Copy(byte* from, byte* to, nuint length)
    {
        if (length <= (nuint)Vector128<byte>.Count)
        {
            Vector128.Load(from).Store(to);
        }
        else
        {
            Unsafe.CopyBlockUnaligned(to, from, (uint)length);
        }
    }

    /// <summary>Bytes that overlap their source repeat a pattern, and each step can copy twice as much of it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Repeat(byte* to, nuint distance, nuint length)
    {
        byte* from = to - distance;
        byte* end = to + length;
        do
        {
            Vector128.Load(from).Store(to);
            if (to - from < Vector128<byte>.Count)
            {
                to += to - from;
            }
            else
            {
                from += Vector128<byte>.Count;
                to += Vector128<byte>.Count;
            }
        }
        while (to < end);
    }
}
