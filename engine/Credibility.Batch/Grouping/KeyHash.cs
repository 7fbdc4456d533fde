using System.Runtime.CompilerServices;
using Credibility.Core.Kernels;
using Credibility.IO.Columns;

namespace Credibility.Batch.Grouping;

/// <summary>Hashes of paths of keys. They depend on the keys alone, so they are the same in every run and on every machine.</summary>
internal static unsafe class KeyHash
{
    public const ulong Root = 0x243F6A8885A308D3;

    private const ulong Scramble = 0x9E3779B97F4A7C15;
    private const ulong Offset = 0xD1B54A32D192ED03;
    private const int TailBytes = 2;

    // By tag: the bits that neighbouring keys share, and those in which they differ. A long key's address is in neither.
    private static readonly Key[] s_masks = Masks();

    public static Key* MaskTable { get; } = (Key*)Unsafe.AsPointer(ref s_masks[0]);

    [MethodImpl(Simd.Inline)]
    public static ulong Child(ulong parent, in Key key) => Fold(key.Low ^ parent, (key.IsLongText ? 0 : key.High) ^ Offset);

    /// <summary>
    /// A hash that keys share when they differ only at their ends. Partitions go by it, so neighbours in a sorted file stay
    /// neighbours in memory. <paramref name="own"/> tells those keys apart as well.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public static ulong Neighbourhood(ulong parent, in Key leaf, Key* maskTable, out uint own)
    {
        Key* stem = maskTable + (2 * leaf.Tag), tail = stem + 1;
        ulong shared = Fold((leaf.Low & stem->Low) ^ parent, (leaf.High & stem->High) ^ Offset) * Scramble;
        own = (uint)((Fold((leaf.Low & tail->Low) ^ shared, (leaf.High & tail->High) ^ Offset) * Scramble) >> 32);
        return shared;
    }

    /// <summary>Maps a hash evenly to a number below <paramref name="count"/>.</summary>
    [MethodImpl(Simd.Inline)]
    public static int Below(ulong hash, int count) => (int)(((hash >> 32) * (uint)count) >> 32);

    [MethodImpl(Simd.Inline)]
    private static ulong Fold(ulong left, ulong right) =>
        (System.Runtime.Intrinsics.X86.Bmi2.X64.IsSupported
            ? System.Runtime.Intrinsics.X86.Bmi2.X64.MultiplyNoFlags(left, right)
            : Math.BigMul(left, right, out _)) ^ (left * right);

    private static Key[] Masks()
    {
        Key[] masks = GC.AllocateArray<Key>(2 * (Key.LongTextTag + 1), pinned: true);
        for (int tag = 0; tag <= Key.IntegerTag; tag++)
        {
            UInt128 tail = tag == Key.IntegerTag ? byte.MaxValue : (UInt128)ushort.MaxValue << (8 * Math.Max(tag - TailBytes, 0));
            masks[2 * tag] = new Key(~(ulong)tail, ~(ulong)(tail >> 64));
            masks[(2 * tag) + 1] = new Key((ulong)tail, (ulong)(tail >> 64));
        }

        masks[2 * Key.LongTextTag] = new Key(ulong.MaxValue, 0);
        return masks;
    }
}
