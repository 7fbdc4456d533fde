using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Credibility.IO.Formats.Parquet.Decoding;

/// <summary>
/// Decodes integers stored as differences: blocks that each give their min difference, and miniblocks of bit-packed excesses.
/// Sums wrap in 64 bits whatever the column's width, since DuckDB gives unsigned 32-bit values differences of 33 bits.
/// </summary>
internal unsafe struct DeltaDecoder
{
    private readonly int _miniblocks;
    private readonly int _valuesPerMiniblock;
    private PageBytes _bytes;
    private PageBytes _widths;
    private ulong _unread;
    private long _value;
    private long _minDelta;
    private byte* _packed;
    private long _bit;
    private int _width;
    private int _left;

    public DeltaDecoder(PageBytes bytes)
    {
        (ulong block, ulong miniblocks) = (bytes.TakeVarint(), bytes.TakeVarint());
        if (block is 0 or > int.MaxValue || miniblocks == 0 || miniblocks > block || block % (8 * miniblocks) != 0)
        {
            throw Garbled();
        }

        (_miniblocks, _valuesPerMiniblock) = ((int)miniblocks, (int)(block / miniblocks));
        (_unread, _value) = (bytes.TakeVarint(), Signed(bytes.TakeVarint()));

        // The first value counts as a miniblock of its own, with a difference of 0.
        _packed = bytes.Next;
        (_bytes, _left) = (bytes, 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read<T>(Span<T> values)
        where T : IBinaryInteger<T>
    {
        if ((ulong)values.Length > _unread)
        {
            throw PageBytes.EndsEarly();
        }

        _unread -= (ulong)values.Length;
        while (!values.IsEmpty)
        {
            if (_left == 0)
            {
                NextMiniblock();
            }

            Span<T> run = values[..Math.Min(_left, values.Length)];
            (long value, long bit, long minDelta, int width) = (_value, _bit, _minDelta, _width);
            ulong mask = width == 64 ? ulong.MaxValue : (1UL << width) - 1;
            Debug.Assert(_packed + ((bit + ((long)run.Length * width) + 7) / 8) <= _bytes.Next, "The run lies in its miniblock.");
            for (int i = 0; i < run.Length; i++, bit += width)
            {
                byte* first = _packed + (bit >> 3);
                int shift = (int)(bit & 7);
                ulong bits = (Unsafe.ReadUnaligned<ulong>(first) >> shift) | ((ulong)first[8] << 1 << (63 - shift));
                value += minDelta + (long)(bits & mask);
                run[i] = T.CreateTruncating(value);
            }

            (_value, _bit, _left) = (value, bit, _left - run.Length);
            values = values[run.Length..];
        }
    }

    private static long Signed(ulong zigzag) => (long)(zigzag >> 1) ^ -(long)(zigzag & 1);

    private static InvalidDataException Garbled() => new("a page of differences is garbled");

    private void NextMiniblock()
    {
        if (_widths.Length == 0)
        {
            _minDelta = Signed(_bytes.TakeVarint());
            _widths = _bytes.Take(_miniblocks);
        }

        _width = *_widths.Take(1).Next;
        if (_width > 64)
        {
            throw Garbled();
        }

        // Some writers leave out the unused end of the last miniblock.
        PageBytes packed = _bytes.Take(Math.Min((long)_valuesPerMiniblock / 8 * _width, _bytes.Length));
        _left = _width == 0 ? _valuesPerMiniblock : (int)(packed.Length * 8L / _width);
        if (_left <= 0)
        {
            throw PageBytes.EndsEarly();
        }

        _packed = packed.Next;
        _bit = 0;
    }
}
