using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Credibility.IO.Formats.Parquet.Decoding;

/// <summary>
/// The common part of Snappy. Columns compress to elements of a few bytes each, and a plain decoder works out each tag before it
/// can find the next, then mispredicts its kind. Here vectors first give every byte the size that it would have as a tag, and
/// a table then makes each element one move, whatever its kind.
/// </summary>
internal static unsafe class SnappyShortElements
{
    /// <summary>The longest element and a vector's overshoot.</summary>
    public const int Margin = 96;

    private const int Window = 1024;
    private const int UsualMove = 16, LongestMove = 64;

    private static readonly Move* s_moves = Moves();

    /// <summary>
    /// Decodes elements until one is rare or doubtful, or the input has only its margin left. It leaves at least one.
    /// </summary>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static (nint Read, nint Written) Decode(byte* input, byte* inputEnd, byte* output, PageBytes whole)
    {
        Debug.Assert(output >= whole.Next && output <= whole.Next + whole.Length);
        byte* sizes = stackalloc byte[Window + UsualMove];
        byte* from = input, to = output, outputEnd = whole.Next + whole.Length;

        // The window starts small, since a stream of rare elements would not repay a large one.
        for (nint window = UsualMove; inputEnd - from > Margin; window = Math.Min(4 * window, Window))
        {
            nint length = Math.Min(window, (nint)(inputEnd - from) - Margin);
            Debug.Assert(length is > 0 and <= Window);
            for (nint i = 0; i < length; i += Vector128<byte>.Count)
            {
                Vector128<byte> tags = Vector128.Load(from + i), kinds = tags & Vector128.Create((byte)3);
                Vector128<byte> literals = Vector128.Equals(kinds, Vector128<byte>.Zero) & ((tags >>> 2) + Vector128<byte>.One);
                (kinds + literals + Vector128<byte>.One).Store(sizes + i);
            }

            nint read = MoveAll(from, sizes, length, ref to, whole.Next, outputEnd);
            from += read;
            if (read < length)
            {
                break;
            }
        }

        return ((nint)(from - input), (nint)(to - output));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static nint MoveAll(byte* from, byte* sizes, nint end, ref byte* output, byte* outputStart, byte* outputEnd)
    {
        Debug.Assert(end is > 0 and <= Window && output >= outputStart && output <= outputEnd);
        Move* moves = s_moves;
        byte* to = output;
        nint at = 0;
        do
        {
            Move* move = moves + from[at];
            nint length = move->Length, distance = (Unsafe.ReadUnaligned<ushort>(from + at + 1) & move->Mask) + move->Distance;
            byte* source = to - distance;
            if (distance < length || source < outputStart || to + length > outputEnd)
            {
                break;
            }

            Debug.Assert(length <= LongestMove, "A longer move would pass the margin.");
            source += (nint)(from + at + 1 - source) & move->Literal;
            Vector128.Load(source).Store(to);
            for (nint more = UsualMove; more < length; more += UsualMove)
            {
                Vector128.Load(source + more).Store(to + more);
            }

            to += length;
            at += sizes[at];
        }
        while (at < end);

        output = to;
        return at;
    }

    /// <summary>A literal is given a distance that passes the checks, and a rare kind one that fails them.</summary>
    private static Move* Moves()
    {
        var moves = (Move*)NativeMemory.Alloc(256, (nuint)sizeof(Move));
        for (int tag = 0; tag < 256; tag++)
        {
            int length = (tag >> 2) + 1;
            moves[tag] = (tag & 3) switch
            {
                0 when length <= Snappy.LongestShortLiteral => new(length, 0, length, -1),
                1 => new(((tag >> 2) & 7) + 4, byte.MaxValue, tag >> 5 << 8, 0),
                2 => new(length, ushort.MaxValue, 0, 0),
                _ => new(LongestMove, 0, 0, 0),
            };
        }

        return moves;
    }

    /// <summary>What a tag says. The mask takes the rest of the distance from the bytes behind it.</summary>
    private readonly record struct Move(int Length, int Mask, int Distance, int Literal);
}
