using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;

namespace Credibility.Pipeline.Keys;

/// <summary>
/// Hashes of keys. They have no random seed, so a risk has the same partition in every run and on every machine.
/// States are stored by partition, so a change to <see cref="Neighbourhood"/> or <see cref="Child"/> changes their format.
/// </summary>
internal static unsafe class KeyHash
{
    public const ulong Root = 0x243F6A8885A308D3;

    private const ulong Scramble = 0x9E3779B97F4A7C15;
    private const ulong Offset = 0xD1B54A32D192ED03;
    private const int TailBytes = 2;

    // By tag, the bits that neighbouring keys share. A long key's address is not among them.
    private static readonly Key[] s_stems = Stems();

    public static Key* StemTable { get; } = (Key*)Unsafe.AsPointer(ref s_stems[0]);

    [MethodImpl(Simd.Inline)]
    public static ulong Child(ulong parent, in Key key) => Fold(key.Low ^ parent, (key.IsLongText ? 0 : key.High) ^ Offset);

    public static ulong Of(ReadOnlySpan<Key> path)
    {
        ulong hash = Root;
        foreach (ref readonly Key key in path)
        {
            hash = Child(hash, key);
        }

        return hash;
    }

    [MethodImpl(Simd.Inline)]
    public static uint OfRisk(ulong parent, in Key leaf) => (uint)((Child((parent + 1) * Root, leaf) * Scramble) >> 32);

    /// <summary>
    /// A hash that keys share when they differ only at their ends. Partitions go by it, so neighbours in a sorted file stay
    /// neighbours in memory.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public static ulong Neighbourhood(ulong parent, in Key leaf, Key* stemTable)
    {
        Debug.Assert(leaf.Tag <= Key.LongTextTag && stemTable == StemTable);
        Key* stem = stemTable + leaf.Tag;
        return Fold((leaf.Low & stem->Low) ^ parent, (leaf.High & stem->High) ^ Offset) * Scramble;
    }

    /// <summary>Maps a hash evenly to a number below <paramref name="count"/>.</summary>
    [MethodImpl(Simd.Inline)]
    public static int Below(ulong hash, int count) => (int)(((hash >> 32) * (uint)count) >> 32);

    [MethodImpl(Simd.Inline)]
    private static ulong Fold(ulong left, ulong right) =>
        (Bmi2.X64.IsSupported ? Bmi2.X64.MultiplyNoFlags(left, right) : Math.BigMul(left, right, out _)) ^ (left * right);

    private static Key[] Stems()
    {
        Key[] stems = GC.AllocateArray<Key>(Key.LongTextTag + 1, pinned: true);
        for (int tag = 0; tag <= Key.IntegerTag; tag++)
        {
            UInt128 tail = tag == Key.IntegerTag ? byte.MaxValue : (UInt128)ushort.MaxValue << (8 * Math.Max(tag - TailBytes, 0));
            stems[tag] = new Key(~(ulong)tail, ~(ulong)(tail >> 64));
        }

        stems[Key.LongTextTag] = new Key(ulong.MaxValue, 0);
        return stems;
    }
}
