using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Credibility.IO.Tables;

namespace Credibility.IO.Formats.Parquet.Encoders;

/// <summary>Numbers the distinct keys or doubles of a column chunk in order of appearance.</summary>
internal static class ValueDictionary
{
    public const int MaxEntries = Slots / 2;
    public const int Slots = 1 << SlotBits;

    private const int SlotBits = 16;
    private const ulong GoldenRatio = 0x9E3779B97F4A7C15;

    /// <summary>Whether the first values come in long runs, as one that siblings share does.</summary>
    public static bool StartsWithRuns<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        const int Sample = 256, LongRun = 16;
        int changes = 0;
        for (int i = 1; i < Math.Min(values.Length, Sample); i++)
        {
            changes += Same(values[i], values[i - 1]) ? 0 : 1;
        }

        return values.Length >= Sample && changes < Sample / LongRun;
    }

    /// <summary>Returns the number of entries, or 0 if there are too many for a dictionary to pay.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Build<T>(ReadOnlySpan<T> values, Span<ushort> slots, Span<T> entries, Span<ushort> indices)
        where T : unmanaged
    {
        // A slot holds an entry's index plus one.
        slots.Clear();
        int count = 0;
        for (int i = 0; i < values.Length;)
        {
            ref readonly T value = ref values[i];
            int slot = FirstSlot(value);
            while (slots[slot] != 0 && !Same(entries[slots[slot] - 1], value))
            {
                slot = (slot + 1) & (Slots - 1);
            }

            if (slots[slot] == 0)
            {
                if (count == entries.Length)
                {
                    return 0;
                }

                entries[count++] = value;
                slots[slot] = (ushort)count;
            }

            // Equal bytes are equal values, and are found a vector at a time.
            int run = 1;
            if (i + 1 < values.Length && Same(values[i + 1], value))
            {
                int equalBytes = MemoryMarshal.AsBytes(values[i..]).CommonPrefixLength(MemoryMarshal.AsBytes(values[(i + 1)..]));
                run += equalBytes / Unsafe.SizeOf<T>();
            }

            indices.Slice(i, run).Fill((ushort)(slots[slot] - 1));
            i += run;
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int FirstSlot<T>(in T value)
    {
        // The high half of long text is an address, which differs between equal keys.
        ulong bits = typeof(T) == typeof(Key) && !As<T, Key>(value).IsLongText
            ? As<T, Key>(value).Low + (As<T, Key>(value).High * GoldenRatio)
            : As<T, ulong>(value);
        return (int)(((bits ^ (bits >> 32)) * GoldenRatio) >> (64 - SlotBits));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Same<T>(in T left, in T right) =>
        typeof(T) == typeof(Key) ? Key.Same(As<T, Key>(left), As<T, Key>(right)) : As<T, ulong>(left) == As<T, ulong>(right);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref TAs As<T, TAs>(in T value)
    {
        Debug.Assert(Unsafe.SizeOf<TAs>() <= Unsafe.SizeOf<T>());
        return ref Unsafe.As<T, TAs>(ref Unsafe.AsRef(in value));
    }
}
