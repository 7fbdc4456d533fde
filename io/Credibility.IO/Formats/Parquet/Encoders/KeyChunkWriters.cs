using System.Buffers.Binary;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Credibility.IO.Formats.Parquet.Decoding;
using Credibility.IO.Formats.Parquet.Format;
using Credibility.IO.Tables;
using ParquetSharp;

namespace Credibility.IO.Formats.Parquet.Encoders;

/// <summary>Writes integer and date keys in their own types, with each chunk's min and max.</summary>
internal sealed class IntegerChunkWriter(KeyOutput column) : ChunkWriter<Key>(
    column, column.Type is KeyType.Int64 or KeyType.UInt64 ? PhysicalType.Int64 : PhysicalType.Int32, column.Values)
{
    private readonly KeyType _type = column.Type;

    protected override void Annotate(ThriftWriter element)
    {
        if (_type == KeyType.Date)
        {
            element.Int32(6, (int)ConvertedType.Date).Begin(10).Begin((int)LogicalKind.Date).End().End();
            return;
        }

        // Both enumerations list the widths in ascending order.
        bool signed = _type < KeyType.UInt8;
        int doublings = _type - (signed ? KeyType.Int8 : KeyType.UInt8);
        element.Int32(6, (int)(signed ? ConvertedType.Int8 : ConvertedType.UInt8) + doublings);
        element.Begin(10).Begin((int)LogicalKind.Integer).Int8(1, 8 << doublings).Boolean(2, signed).End().End();
    }

    protected override bool AnyMissing(ReadOnlySpan<Key> values) => ColumnFillers.AnyMissing(values);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override ReadOnlySpan<byte> EncodePlain(ReadOnlySpan<Key> values, PageBuffer buffer)
    {
        if (Physical == PhysicalType.Int32)
        {
            Span<int> narrow = buffer.Take<int>(values.Length);
            for (int i = 0; i < values.Length; i++)
            {
                narrow[i] = (int)values[i].Integer;
            }

            return MemoryMarshal.AsBytes(narrow);
        }

        Span<long> wide = buffer.Take<long>(values.Length);
        for (int i = 0; i < values.Length; i++)
        {
            wide[i] = values[i].Integer;
        }

        return MemoryMarshal.AsBytes(wide);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void DescribeRange(ReadOnlySpan<Key> values, ThriftWriter statistics)
    {
        // With the top bit flipped, unsigned integers sort as signed ones do.
        long flip = _type == KeyType.UInt64 ? long.MinValue : 0;
        (long min, long max) = (long.MaxValue, long.MinValue);
        foreach (ref readonly Key key in values)
        {
            min = Math.Min(min, key.Integer ^ flip);
            max = Math.Max(max, key.Integer ^ flip);
        }

        if (!values.IsEmpty)
        {
            int size = Physical == PhysicalType.Int32 ? sizeof(int) : sizeof(long);
            ReadOnlySpan<byte> range = MemoryMarshal.AsBytes([max ^ flip, min ^ flip]);
            statistics.Binary(5, range[..size]).Binary(6, range.Slice(sizeof(long), size));
        }
    }
}

/// <summary>Writes text keys, with each chunk's min and max by their bytes.</summary>
internal sealed unsafe class TextChunkWriter(KeyOutput column) : ChunkWriter<Key>(column, PhysicalType.ByteArray, column.Values)
{
    // Longer bounds would swell the footer.
    private const int LongestBound = 4096;

    protected override void Annotate(ThriftWriter element) =>
        element.Int32(6, (int)ConvertedType.Utf8).Begin(10).Begin((int)LogicalKind.String).End().End();

    protected override int UsualBytes(ReadOnlySpan<Key> values)
    {
        const int Samples = 32;
        int bytes = 0;
        for (int sample = 0; sample < Samples && !values.IsEmpty; sample++)
        {
            Key key = values[(int)((long)sample * values.Length / Samples)];
            bytes += key.IsLongText ? key.Text.Length : Key.InlineBytes;
        }

        return sizeof(int) + (bytes / Samples);
    }

    protected override bool AnyMissing(ReadOnlySpan<Key> values) => ColumnFillers.AnyMissing(values);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override ReadOnlySpan<byte> EncodePlain(ReadOnlySpan<Key> values, PageBuffer buffer)
    {
        long size = 0;
        foreach (ref readonly Key key in values)
        {
            size += sizeof(int) + (key.Tag <= Key.InlineBytes ? key.Tag : LongText(key).Length);
        }

        var page = PageBytes.In(buffer, checked((int)size));
        byte* next = page.Next;
        foreach (ref readonly Key key in values)
        {
            Debug.Assert(next + sizeof(int) + key.Text.Length <= page.Next + page.Length);
            int length = key.Tag;
            if (length <= Key.InlineBytes)
            {
                // What goes past the text is overwritten by the next key, or lands in the buffer's padding.
                Unsafe.WriteUnaligned(next + sizeof(int), key);
            }
            else
            {
                length = key.Text.Length;
                key.Text.CopyTo(new Span<byte>(next + sizeof(int), length));
            }

            Unsafe.WriteUnaligned(next, length);
            next += sizeof(int) + length;
        }

        return page.Span;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void DescribeRange(ReadOnlySpan<Key> values, ThriftWriter statistics)
    {
        if (values.IsEmpty)
        {
            return;
        }

        ref readonly Key min = ref values[0];
        ref readonly Key max = ref values[0];
        foreach (ref readonly Key key in values)
        {
            if (Precedes(max, key))
            {
                max = ref key;
            }
            else if (Precedes(key, min))
            {
                min = ref key;
            }
        }

        if (Math.Max(min.Text.Length, max.Text.Length) <= LongestBound)
        {
            statistics.Binary(5, max.Text).Binary(6, min.Text);
        }
    }

    private static ReadOnlySpan<byte> LongText(in Key key) =>
        key.IsLongText ? key.Text : throw new InvalidOperationException("A text column was given an integer key.");

    // Short text is padded with zeros and has its length last, so its 16 bytes sort as the text does.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Precedes(in Key left, in Key right)
    {
        if (left.IsLongText || right.IsLongText)
        {
            return left.Text.SequenceCompareTo(right.Text) < 0;
        }

        return left.Low != right.Low
            ? BinaryPrimitives.ReverseEndianness(left.Low) < BinaryPrimitives.ReverseEndianness(right.Low)
            : BinaryPrimitives.ReverseEndianness(left.High) < BinaryPrimitives.ReverseEndianness(right.High);
    }
}
