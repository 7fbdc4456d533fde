using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Credibility.IO.Formats.Parquet.Format;

namespace Credibility.IO.Formats.Parquet.Encoders;

/// <summary>Encodes dictionary indices or marks of nulls: as repeated runs where they are few, otherwise bit-packed.</summary>
internal static class RunEncoder
{
    // Below this mean length, runs are no smaller than packed bits, and slower to read.
    private const int WorthwhileRun = 32;

    public static int MaxBytes(int values) => (sizeof(ushort) * values) + 64;

    /// <summary>The bits that an index into so many entries needs.</summary>
    public static int Width(int entries) => BitOperations.Log2((uint)Math.Max(entries - 1, 1)) + 1;

    /// <summary>Returns the number of bytes written.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Encode(ReadOnlySpan<ushort> values, int width, Span<byte> bytes)
    {
        int length = 0;
        for (int start = 0, runsLeft = 1 + (values.Length / WorthwhileRun); start < values.Length; runsLeft--)
        {
            if (runsLeft == 0)
            {
                return Pack(values, width, bytes);
            }

            int run = values[start..].IndexOfAnyExcept(values[start]);
            run = run < 0 ? values.Length - start : run;
            length += Repeat(values[start], run, width, bytes[length..]);
            start += run;
        }

        return length;
    }

    public static int Repeat(ushort value, int count, int width, Span<byte> bytes)
    {
        int length = Varint.Write((ulong)count << 1, bytes);
        MemoryMarshal.Write(bytes[length..], value);
        return length + ((width + 7) / 8);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Pack(ReadOnlySpan<ushort> values, int width, Span<byte> bytes)
    {
        int groups = (values.Length + 7) / 8;
        int length = Varint.Write(((ulong)groups << 1) | 1, bytes);
        int end = length + (groups * width);
        ulong pending = 0;
        int bits = 0;
        foreach (ushort value in values)
        {
            pending |= (ulong)value << bits;
            bits += width;
            if (bits >= 32)
            {
                MemoryMarshal.Write(bytes[length..], (uint)pending);
                (length, pending, bits) = (length + sizeof(uint), pending >> 32, bits - 32);
            }
        }

        bytes[length..end].Clear();
        MemoryMarshal.Write(bytes[length..], (uint)pending);
        return end;
    }
}
