using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Credibility.IO.Parquet.Decoding;

/// <summary>
/// Snappy with AVX-512. Columns compress to elements of a few bytes each, and a plain decoder waits on every tag to find the
/// next, then mispredicts its kind. Here all the tags in 64 bytes are found at once and listed as moves, which a second loop
/// makes without asking their kind.
/// </summary>
internal static unsafe class SnappyVectors
{
    /// <summary>A window, and the longest element that can start in it.</summary>
    public const int LeastInput = 2 * Window;

    private const int Window = 64;
    private const int MostTags = Window / 2;
    private const int WindowsPerRound = 32;
    private const int UsualMove = 16;

    // Added to the length of a move that overlaps its source.
    private const byte Overlaps = 128;

    public static bool IsSupported => Avx512Vbmi.IsSupported;

    /// <summary>Decodes some elements and leaves at least one. It stops before a long literal or a four-byte distance.</summary>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static (nint Read, nint Written) Decompress(byte* from, byte* inputEnd, byte* to, PageBytes output)
    {
        int* sources = stackalloc int[WindowsPerRound * MostTags];
        byte* lengths = stackalloc byte[WindowsPerRound * MostTags];
        int windows = (int)Math.Min(((inputEnd - from) / Window) - 1, WindowsPerRound);
        (int moves, int read) = ListMoves(from, windows, sources, lengths);
        return (read, (nint)(Move(from, to, sources, lengths, moves, output.Next, output.Next + output.Length) - to));
    }

    /// <summary>A source is a literal's position in the input, or minus the distance of a repeat.</summary>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static (int Moves, int Read) ListMoves(byte* from, int windows, int* sources, byte* lengths)
    {
        byte* lastTags = stackalloc byte[2 * Window];
        byte* ends = lastTags + Window;
        Vector512<byte> lanes = Vector512<byte>.Indices;
        int moves = 0;
        int entry = 0;
        for (int start = 0; start < windows * Window; start += Window)
        {
            // Take every byte for a tag, and find where its element would end. The rare kinds end where they start.
            var bytes = Vector512.Load(from + start);
            Vector512<byte> kinds = bytes & Vector512.Create((byte)3);
            Vector512<byte> sizes = Vector512.ConditionalSelect(
                Vector512.Equals(kinds, Vector512<byte>.Zero), (bytes >>> 2) + Vector512<byte>.One, kinds);
            Vector512<byte> rare = Vector512.Equals(kinds, Vector512.Create((byte)3))
                | Vector512.GreaterThan(sizes, Vector512.Create((byte)Snappy.LongestShortLiteral));
            Vector512<byte> end = Vector512.ConditionalSelect(rare, lanes, lanes + sizes + Vector512<byte>.One);

            // Jumps of 1, 2, 4 … elements, which stay at the window's last tag. Lane k takes those that sum to k.
            var jump = Vector512.ConditionalSelect(Vector512.LessThan(end, Vector512.Create((byte)Window)), end, lanes);
            var tags = Vector512.Create((byte)entry);
            Advance(ref tags, ref jump, 1);
            Advance(ref tags, ref jump, 2);
            Advance(ref tags, ref jump, 4);
            Advance(ref tags, ref jump, 8);
            Advance(ref tags, ref jump, 16);
            jump.Store(lastTags);
            end.Store(ends);

            Describe(from + start, start, tags, sources + moves, lengths + moves);
            byte last = lastTags[entry];
            moves += BitOperations.TrailingZeroCount(Vector512.Equals(tags, Vector512.Create(last)).ExtractMostSignificantBits());
            entry = ends[last] - Window;
            if (entry < 0)
            {
                return (moves, start + last);
            }

            moves++;
        }

        return (moves, (windows * Window) + entry);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Advance(ref Vector512<byte> tags, ref Vector512<byte> jump, byte step)
    {
        var taking = Vector512.Equals(Vector512<byte>.Indices & Vector512.Create(step), Vector512.Create(step));
        tags = Vector512.ConditionalSelect(taking, Avx512Vbmi.PermuteVar64x8(jump, tags), tags);
        jump = Avx512Vbmi.PermuteVar64x8(jump, jump);
    }

    /// <summary>Stores the sources and lengths of the elements at the first 32 of <paramref name="tags"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Describe(byte* window, int start, Vector512<byte> tags, int* sources, byte* lengths)
    {
        Vector512<ushort> tag = Pick(window, tags);
        Vector512<ushort> first = Pick(window + 1, tags);
        Vector512<ushort> kind = tag & Vector512.Create((ushort)3);
        var near = Vector512.Equals(kind, Vector512<ushort>.One);
        var literal = Vector512.Equals(kind, Vector512<ushort>.Zero);
        var length = Vector512.ConditionalSelect(
            near, ((tag >>> 2) & Vector512.Create((ushort)7)) + Vector512.Create((ushort)4), (tag >>> 2) + Vector512<ushort>.One);
        Vector512<ushort> distance = first | (Vector512.ConditionalSelect(near, tag >>> 5, Pick(window + 2, tags)) << 8);
        Vector512<ushort> overlap = Vector512.AndNot(Vector512.LessThan(distance, length), literal);
        Avx512BW.ConvertToVector256Byte(length | (overlap & Vector512.Create((ushort)Overlaps))).Store(lengths);

        Vector512<ushort> position = Vector512.WidenLower(tags) + Vector512.Create((ushort)(start + 1));
        Vector512<ushort> ahead = position & literal;
        var back = Vector512.AndNot(distance, literal);
        (Vector512.WidenLower(ahead) - Vector512.WidenLower(back)).AsInt32().Store(sources);
        (Vector512.WidenUpper(ahead) - Vector512.WidenUpper(back)).AsInt32().Store(sources + Vector512<int>.Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<ushort> Pick(byte* bytes, Vector512<byte> positions) =>
        Vector512.WidenLower(Avx512Vbmi.PermuteVar64x8(Vector512.Load(bytes), positions));

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static byte* Move(byte* from, byte* to, int* sources, byte* lengths, nint moves, byte* outputStart, byte* outputEnd)
    {
        // Addresses count from the input, so that one mask chooses between the input and the output.
        nint at = (nint)(to - from);
        nint lowest = (nint)(outputStart - from);
        nint highest = (nint)(outputEnd - from);
        for (nint i = 0; i < moves; i++)
        {
            nint source = sources[i];
            nint length = lengths[i];
            if (at + source < lowest || at > highest)
            {
                throw Snappy.Garbled();
            }

            byte* bytes = from + source + (at & (source >> 63));
            if (length <= UsualMove)
            {
                Vector128.Load(bytes).Store(from + at);
            }
            else if (length < Overlaps)
            {
                Vector512.Load(bytes).Store(from + at);
            }
            else
            {
                length -= Overlaps;
                Avx512Vbmi.PermuteVar64x8(Vector512.Load(bytes), Cycle(-source)).Store(from + at);
            }

            at += length;
        }

        return at <= highest ? from + at : throw Snappy.Garbled();
    }

    /// <summary>Each lane's number modulo the period.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<byte> Cycle(nint period)
    {
        if (period == 0)
        {
            throw Snappy.Garbled();
        }

        // A difference below zero wraps round, and so loses to the lane as it was.
        Vector512<byte> lanes = Vector512<byte>.Indices;
        for (nint multiple = period << (BitOperations.LeadingZeroCount((uint)period) - 26); multiple >= period; multiple >>= 1)
        {
            lanes = Vector512.Min(lanes, lanes - Vector512.Create((byte)multiple));
        }

        return lanes;
    }
}
