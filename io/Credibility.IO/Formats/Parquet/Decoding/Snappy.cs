using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Credibility.IO.Storage;

namespace Credibility.IO.Formats.Parquet.Decoding;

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
    public static void Decompress(PageBytes input, PageBytes output)
    {
        if (input.TakeVarint() != (ulong)output.Length || Decode(input, output, 0) != (input.Length, output.Length, false))
        {
            throw Garbled();
        }
    }

    /// <summary>
    /// Reads a stream of nothing but long literals, as doubles mostly give, from a file straight into place. False if it is
    /// anything else.
    /// </summary>
    public static bool TryReadLiterals(IRangeReader file, long position, int storedBytes, PageBytes output)
    {
        const int WorthARead = 16 << 10, LongestTag = 5;
        if (output.Length < WorthARead)
        {
            return false;
        }

        PageBytes start = output;
        file.ReadExactly(start.Span[..(2 * LongestTag)], position);
        if (start.TakeVarint() != (ulong)output.Length)
        {
            return false;
        }

        long end = position + storedBytes;
        position += start.Next - output.Next;

        // Each read brings the next tag along, which the read after it overwrites.
        for (byte* tag = start.Next; output.Length > 0; tag = output.Next)
        {
            byte* from = tag;
            (nuint length, _, bool literal) = ReadElement(ref from);
            position += from - tag;
            bool fits = (long)length <= Math.Min(output.Length, end - position);
            if (!literal || !fits || (long)length < Math.Min(WorthARead, output.Length))
            {
                return false;
            }

            int bytes = (int)Math.Min((long)length + LongestTag, end - position);
            Debug.Assert(bytes <= output.Length + PageBuffer.Padding);
            file.ReadExactly(new Span<byte>(output.Take((long)length).Next, bytes), position);
            position += (long)length;
        }

        return position == end;
    }

    /// <summary>
    /// Decodes into what follows the first <paramref name="history"/> bytes of the output. It stops at an element that is cut
    /// short, has no room, or looks back beyond the output's start.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (int Read, int Written, bool LooksTooFar) Decode(PageBytes input, PageBytes output, int history)
    {
        Debug.Assert(input.Length >= 0 && history >= 0 && history <= output.Length);
        byte* from = input.Next;
        byte* to = output.Next + history;
        byte* inputEnd = from + input.Length;
        byte* outputEnd = output.Next + output.Length;
        bool tooFar = false;
        while (from < inputEnd)
        {
            if (inputEnd - from > SnappyShortElements.Margin)
            {
                (nint read, nint written) = SnappyShortElements.Decode(from, inputEnd, to, output);
                from += read;
                to += written;
            }

            Debug.Assert(from < inputEnd && to <= outputEnd);
            byte* behindTag = from;
            (nuint length, nuint distance, bool literal) = ReadElement(ref behindTag);
            long literalBytes = literal ? (long)length : 0;
            if (literalBytes > inputEnd - behindTag || (long)length > outputEnd - to)
            {
                break;
            }

            if (!literal && distance - 1 >= (nuint)(to - output.Next))
            {
                tooFar = true;
                break;
            }

            if (literal)
            {
                Copy(behindTag, to, length);
            }
            else
            {
                Repeat(to, distance, length);
            }

            from = behindTag + literalBytes;
            to += length;
        }

        return ((int)(from - input.Next), (int)(to - output.Next) - history, tooFar);
    }

    public static InvalidDataException Garbled() => new("a page cannot be decompressed");

    /// <summary>Reads up to a literal's bytes or the next tag. It may read padding, so the caller checks where it ends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (nuint Length, nuint Distance, bool Literal) ReadElement(ref byte* from)
    {
        nuint tag = *from++;
        nuint following = Unsafe.ReadUnaligned<uint>(from);
        nuint length = (tag >> 2) + 1;
        if ((tag & 3) == 1)
        {
            from += 1;
            return (((tag >> 2) & 7) + 4, (tag >> 5 << 8) | (byte)following, false);
        }

        if ((tag & 3) != 0)
        {
            from += (tag & 3) == 2 ? 2 : 4;
            return (length, (tag & 3) == 2 ? (ushort)following : following, false);
        }

        if (length > LongestShortLiteral)
        {
            int bytes = (int)length - LongestShortLiteral;
            length = (following & (uint.MaxValue >> (32 - (8 * bytes)))) + 1;
            from += bytes;
        }

        return (length, 0, true);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Copy(byte* from, byte* to, nuint length)
    {
        Debug.Assert(length is > 0 and <= int.MaxValue);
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
        Debug.Assert(distance > 0 && length > 0);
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
