using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Credibility.IO.Formats.Parquet.Decoding;

/// <summary>Decodes the mixture of repeated and bit-packed runs that holds dictionary indices and marks nulls.</summary>
internal unsafe struct RunDecoder(PageBytes bytes, int width)
{
    // What is left of eight bytes when the first bit wanted is its byte's last.
    private const int LoadedBits = 57;
    private const int ShortRun = 16;

    private readonly int _width = width <= 32 ? width : throw new InvalidDataException("a page has indices of over 32 bits");
    private PageBytes _bytes = bytes;
    private int _left;
    private uint _repeated;

    // Null in a repeated run.
    private byte* _packed;
    private nuint _bit;

    /// <summary>Passes over the next values if they lie in one run that repeats <paramref name="value"/>.</summary>
    public bool TrySkip(uint value, int count)
    {
        while (_left == 0)
        {
            NextRun();
        }

        bool repeats = _packed is null && _repeated == value && _left >= count;
        _left -= repeats ? count : 0;
        return repeats;
    }

    /// <summary>Looks the next values up in the dictionary.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Gather<T>(ReadOnlySpan<T> dictionary, Span<T> values)
        where T : unmanaged
    {
        while (!values.IsEmpty)
        {
            if (_left == 0)
            {
                values = values[GatherShortRuns(dictionary, values)..];
                NextRun();
            }

            Span<T> run = values[..Math.Min(_left, values.Length)];
            if (_packed is null)
            {
                Fill(run, Entry(dictionary, _repeated));
            }
            else
            {
                Debug.Assert(_packed + (((long)_bit + ((long)run.Length * _width) + 7) / 8) <= _bytes.Next, "It is in its run.");
                Unpack(_packed, _bit, _width, dictionary, run);
                _bit += (nuint)run.Length * (nuint)_width;
            }

            _left -= run.Length;
            values = values[run.Length..];
        }
    }

    /// <summary>
    /// The keys of a sorted book are short repeated runs, one after another. Each is stored at a fixed length, and the next
    /// writes over the excess. Returns how many values they gave, which is never all.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private int GatherShortRuns<T>(ReadOnlySpan<T> dictionary, Span<T> values)
        where T : unmanaged
    {
        int size = (_width + 7) / 8, done = 0;
        uint mask = (uint)((1UL << (8 * size)) - 1);
        byte* next = _bytes.Next, last = next + _bytes.Length - 1 - size;
        Debug.Assert(size <= sizeof(uint));
        for (; next <= last && done < values.Length - ShortRun; next += 1 + size)
        {
            // A header's low bit marks a packed run, and the rest is its length.
            if ((*next & 1) != 0 || *next is 0 or > 2 * ShortRun)
            {
                break;
            }

            Fill(values.Slice(done, ShortRun), Entry(dictionary, Unsafe.ReadUnaligned<uint>(next + 1) & mask));
            done += *next >> 1;
        }

        _bytes.Take(next - _bytes.Next);
        return done;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref readonly T Entry<T>(ReadOnlySpan<T> dictionary, uint index)
    {
        if (index >= (uint)dictionary.Length)
        {
            RefuseIndex();
        }

        return ref dictionary[(int)index];
    }

    private static void RefuseIndex() => throw new InvalidDataException("a page refers to a value that is not in its dictionary");

    // Span.Fill starts as unoptimised code for a struct of ours, and is slow to get going on short runs.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Fill<T>(Span<T> run, T value)
        where T : unmanaged
    {
        Debug.Assert(sizeof(T) is 2 or 4 or 8 or 16);
        var pattern = sizeof(T) switch
        {
            2 => Vector128.Create(Unsafe.BitCast<T, ushort>(value)).AsByte(),
            4 => Vector128.Create(Unsafe.BitCast<T, uint>(value)).AsByte(),
            8 => Vector128.Create(Unsafe.BitCast<T, ulong>(value)).AsByte(),
            _ => Unsafe.BitCast<T, Vector128<byte>>(value),
        };
        var wide = Vector256.Create(pattern);
        Span<Vector256<byte>> vectors = MemoryMarshal.Cast<T, Vector256<byte>>(run);
        for (int i = 0; i < vectors.Length; i++)
        {
            vectors[i] = wide;
        }

        for (int i = vectors.Length * (Vector256<byte>.Count / sizeof(T)); i < run.Length; i++)
        {
            run[i] = value;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Unpack<T>(byte* packed, nuint bit, int width, ReadOnlySpan<T> dictionary, Span<T> run)
    {
        uint mask = (uint)((1UL << width) - 1);
        Debug.Assert(packed is not null && width is >= 0 and <= 32);
        if (width <= LoadedBits / 4)
        {
            for (; run.Length >= 4; run = run[4..], bit += 4 * (uint)width)
            {
                ulong bits = Load(packed, bit);
                run[0] = Entry(dictionary, (uint)bits & mask);
                bits >>= width;
                run[1] = Entry(dictionary, (uint)bits & mask);
                bits >>= width;
                run[2] = Entry(dictionary, (uint)bits & mask);
                bits >>= width;
                run[3] = Entry(dictionary, (uint)bits & mask);
            }
        }

        for (int i = 0; i < run.Length; i++, bit += (uint)width)
        {
            run[i] = Entry(dictionary, (uint)Load(packed, bit) & mask);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Load(byte* packed, nuint bit) => Unsafe.ReadUnaligned<ulong>(packed + (bit >> 3)) >> (int)(bit & 7);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void NextRun()
    {
        ulong header = _bytes.TakeVarint();
        long count = (long)Math.Min(header >> 1, int.MaxValue);
        if ((header & 1) == 0)
        {
            int size = (_width + 7) / 8;
            _repeated = (uint)(Unsafe.ReadUnaligned<ulong>(_bytes.Take(size).Next) & ((1UL << (8 * size)) - 1));
            _packed = null;
            _left = (int)count;
            return;
        }

        // The count is of groups of eight, and some writers leave out the unused end of the last group.
        PageBytes packed = _bytes.Take(Math.Min(count * _width, _bytes.Length));
        long values = packed.Length == count * _width ? count * 8 : packed.Length * 8L / _width;
        _packed = packed.Next;
        _bit = 0;
        _left = (int)Math.Min(values, int.MaxValue);
    }
}
