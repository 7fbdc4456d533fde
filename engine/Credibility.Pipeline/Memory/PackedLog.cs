using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Credibility.Core.Numerics;

namespace Credibility.Pipeline.Memory;

/// <summary>
/// Strips of 64-bit values in pages of the pool, read back in order and bit for bit. A strip keeps only the bits in which its
/// values differ: none for a constant, four for ten years, and usually seven bytes for positive amounts. It is never stored.
/// </summary>
internal sealed unsafe class PackedLog(PagePool pool) : IDisposable
{
    /// <summary>The most values in a strip.</summary>
    public const int Strip = 512;

    // Values of up to a byte go eight to a word. Wider ones take whole bytes.
    private const int PerWord = 8;

    // Whole words and vectors are written and read at a strip's end.
    private const int Overreach = 16;

    private readonly List<nint> _pages = [];

    /// <summary>The place of the next strip. The first one's is 0.</summary>
    public long End { get; private set; }

    /// <summary>Adds values, as one strip if they fit in one.</summary>
    public void Append(long* values, int count)
    {
        for (int first = 0; first < count; first += Strip)
        {
            AppendStrip(values + first, Math.Min(Strip, count - first));
        }
    }

    /// <summary>Reads what one <see cref="Append"/> added, and moves the place along.</summary>
    public void Read(ref long place, long* values, int count)
    {
        for (int first = 0; first < count; first += Strip)
        {
            int read = ReadStrip(ref place, values + first);
            Debug.Assert(read == Math.Min(Strip, count - first));
        }
    }

    /// <summary>Reads one strip, moves the place along, and returns the number of values.</summary>
    [MethodImpl(Simd.Hot)]
    public int ReadStrip(ref long place, long* values)
    {
        Debug.Assert(place >= 0 && place < End);
        var head = (Head*)At(place);
        if (head->Count == 0)
        {
            place = NextPage(place);
            head = (Head*)At(place);
        }

        if (head->Bits == 0)
        {
            new Span<long>(values, head->Count).Fill(head->Smallest);
        }
        else if (head->Bits <= 8)
        {
            UnpackBits(*head, (byte*)(head + 1), values);
        }
        else
        {
            UnpackBytes(*head, (byte*)(head + 1), values);
        }

        place += head->Bytes;
        return head->Count;
    }

    /// <summary>Returns the pages. The log is then as new.</summary>
    public void Dispose()
    {
        pool.Return(CollectionsMarshal.AsSpan(_pages));
        _pages.Clear();
        End = 0;
    }

    private static long NextPage(long place) => (place | (PagePool.PageBytes - 1)) + 1;

    [MethodImpl(Simd.Inline)]
    private byte* At(long place) => (byte*)_pages[(int)(place / PagePool.PageBytes)] + (place & (PagePool.PageBytes - 1));

    [MethodImpl(Simd.Hot)]
    private void AppendStrip(long* values, int count)
    {
        Head head = Measure(values, count);
        if (_pages.Count == 0)
        {
            _pages.Add(pool.Rent());
        }
        else if (End + head.Bytes + Overreach > NextPage(End))
        {
            // An empty strip ends a page.
            *(Head*)At(End) = default;
            _pages.Add(pool.Rent());
            End = NextPage(End);
        }

        Debug.Assert(sizeof(Head) <= Overreach && End + head.Bytes + Overreach <= NextPage(End));
        var start = (Head*)At(End);
        *start = head;
        End += head.Bytes;
        if (head.Bits > 8)
        {
            PackBytes(head, values, (byte*)(start + 1));
        }
        else if (head.Bits > 0)
        {
            PackBits(head, values, (byte*)(start + 1));
        }
    }

    [MethodImpl(Simd.Hot)]
    private static Head Measure(long* values, int count)
    {
        Debug.Assert(count is > 0 and <= Strip);
        Vector<long> first = new(*values), lows = first, highs = first, changes = default;
        int i = 0;
        for (int lanes = Vector<long>.Count; i <= count - (2 * lanes); i += 2 * lanes)
        {
            Vector<long> one = Vector.Load(values + i), other = Vector.Load(values + i + lanes);
            lows = Vector.Min(lows, Vector.Min(one, other));
            highs = Vector.Max(highs, Vector.Max(one, other));
            changes |= (one ^ first) | (other ^ first);
        }

        long low = *values, high = low, changed = 0;
        for (int lane = 0; lane < Vector<long>.Count; lane++)
        {
            low = Math.Min(low, lows[lane]);
            high = Math.Max(high, highs[lane]);
            changed |= changes[lane];
        }

        for (; i < count; i++)
        {
            low = Math.Min(low, values[i]);
            high = Math.Max(high, values[i]);
            changed |= values[i] ^ *values;
        }

        int shift = changed == 0 ? 0 : BitOperations.TrailingZeroCount(changed);
        int bits = 64 - BitOperations.LeadingZeroCount((ulong)(high - low) >> shift);
        return new Head(low, (ushort)count, (byte)shift, (byte)(bits <= 8 ? bits : (bits + 7) & ~7));
    }

    [MethodImpl(Simd.Hot)]
    private static void PackBytes(Head head, long* values, byte* packed)
    {
        Debug.Assert(head.Bits % 8 == 0);
        nint size = head.Bits / 8;
        long smallest = head.Smallest;
        int shift = head.Shift;
        for (long* end = values + head.Count; values < end; values++, packed += size)
        {
            Unsafe.WriteUnaligned(packed, (*values - smallest) >>> shift);
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void UnpackBytes(Head head, byte* packed, long* values)
    {
        Debug.Assert(head.Bits % 8 == 0 && BitConverter.IsLittleEndian);
        nint size = head.Bits / 8;
        int shift = head.Shift;
        long mask = -1L >>> (64 - head.Bits);
        long* end = values + head.Count;

        // Two at a time: each half of a vector takes the eight bytes at which its value starts.
        const ulong Ascending = 0x0706050403020100, Each = 0x0101010101010101;
        Vector128<byte> places = Vector128.Create(Ascending, Ascending + ((ulong)size * Each)).AsByte();
        Vector128<long> masks = Vector128.Create(mask), smallest = Vector128.Create(head.Smallest);
        for (; values + 4 <= end; values += 4, packed += 4 * size)
        {
            Cache.Prefetch(packed + 2048);
            Vector128<long> one = Vector128.ShuffleNative(Vector128.Load(packed), places).AsInt64();
            Vector128<long> other = Vector128.ShuffleNative(Vector128.Load(packed + (2 * size)), places).AsInt64();
            (((one & masks) << shift) + smallest).Store(values);
            (((other & masks) << shift) + smallest).Store(values + 2);
        }

        for (; values < end; values++, packed += size)
        {
            *values = ((Unsafe.ReadUnaligned<long>(packed) & mask) << shift) + head.Smallest;
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void PackBits(Head head, long* values, byte* packed)
    {
        Debug.Assert(head.Bits is > 0 and <= 8);
        int bits = head.Bits, shift = head.Shift;
        Vector128<long> smallest = Vector128.Create(head.Smallest);
        long* end = values + head.Count;
        for (; values + PerWord <= end; values += PerWord, packed += bits)
        {
            Vector128<long> pairs = (Vector128.Load(values + 6) - smallest) >>> shift;
            pairs = (pairs << (2 * bits)) | ((Vector128.Load(values + 4) - smallest) >>> shift);
            pairs = (pairs << (2 * bits)) | ((Vector128.Load(values + 2) - smallest) >>> shift);
            pairs = (pairs << (2 * bits)) | ((Vector128.Load(values) - smallest) >>> shift);
            Unsafe.WriteUnaligned(packed, pairs[0] | (pairs[1] << bits));
        }

        long word = 0;
        for (long* value = end - 1; value >= values; value--)
        {
            word = (word << bits) | ((*value - head.Smallest) >>> shift);
        }

        Unsafe.WriteUnaligned(packed, word);
    }

    [MethodImpl(Simd.Hot)]
    private static void UnpackBits(Head head, byte* packed, long* values)
    {
        Debug.Assert(head.Bits is > 0 and <= 8);
        int bits = head.Bits, shift = head.Shift;
        long mask = (1L << bits) - 1;
        Vector128<long> masks = Vector128.Create(mask), smallest = Vector128.Create(head.Smallest);
        long* end = values + head.Count;
        for (; values + PerWord <= end; values += PerWord, packed += bits)
        {
            long word = Unsafe.ReadUnaligned<long>(packed);
            Vector128<long> pairs = Vector128.Create(word, word >>> bits);
            (((pairs & masks) << shift) + smallest).Store(values);
            pairs >>>= 2 * bits;
            (((pairs & masks) << shift) + smallest).Store(values + 2);
            pairs >>>= 2 * bits;
            (((pairs & masks) << shift) + smallest).Store(values + 4);
            pairs >>>= 2 * bits;
            (((pairs & masks) << shift) + smallest).Store(values + 6);
        }

        for (long word = Unsafe.ReadUnaligned<long>(packed); values < end; values++, word >>>= bits)
        {
            *values = ((word & mask) << shift) + head.Smallest;
        }
    }

    /// <summary>Starts a strip. Each value follows as its excess over the smallest, shifted right, in so many bits.</summary>
    [StructLayout(LayoutKind.Sequential, Pack = 1)]
    private readonly record struct Head(long Smallest, ushort Count, byte Shift, byte Bits)
    {
        public int Bytes => sizeof(Head) + (((Count * Bits) + 7) / 8);
    }
}
