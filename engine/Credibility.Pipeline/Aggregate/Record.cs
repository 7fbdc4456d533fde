using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;
using Credibility.Pipeline.Keys;

namespace Credibility.Pipeline.Aggregate;

/// <summary>Names a risk. Numbers follow it in memory: one row's, or the statistics of several rows.</summary>
[StructLayout(LayoutKind.Sequential, Size = HeadBytes)]
internal struct Record
{
    public const int HeadBytes = 24;

    public Key Leaf;

    /// <summary>The risk's parent, as the <see cref="ParentTable"/> numbers it.</summary>
    public int Parent;

    /// <summary>The byte of a <see cref="HexKey"/> that the leaf has no room for, and otherwise 0.</summary>
    public int LeafEnd;

    /// <summary>For an index in memory only, since the parent's number differs from run to run.</summary>
    public readonly uint Hash
    {
        [MethodImpl(Simd.Inline)]
        get => KeyHash.OfRisk(ParentAndEnd, Leaf);
    }

    private readonly ulong ParentAndEnd => Unsafe.As<int, ulong>(ref Unsafe.AsRef(in Parent));

    public static int Bytes(int numbers) => HeadBytes + (numbers * sizeof(double));

    /// <summary>Makes a record name a risk, with a key that lasts as long as the arena does.</summary>
    [MethodImpl(Simd.Inline)]
    public static unsafe void Name(Record* record, int parent, Key leaf, TextArena longKeys)
    {
        record->Parent = parent;
        record->LeafEnd = 0;
        if (!leaf.IsLongText)
        {
            record->Leaf = leaf;
        }
        else if (!HexKey.TryPack(leaf, record))
        {
            record->Leaf = leaf.KeptIn(longKeys);
        }
    }

    [MethodImpl(Simd.Inline)]
    public readonly bool SameRisk(in Record other) =>
        ((ParentAndEnd ^ other.ParentAndEnd) | (Leaf.Low ^ other.Leaf.Low)) == 0
        && (Leaf.High == other.Leaf.High || Key.Same(Leaf, other.Leaf));
}

internal enum RecordKind
{
    Rows,
    Statistics,

    /// <summary>Each is a <see cref="RowRun"/>. They differ in size, so a span of them counts words of eight bytes.</summary>
    Runs,
}

/// <summary>Consecutive records of one kind.</summary>
internal readonly unsafe struct RecordSpan(byte* start, int count, int recordBytes, RecordKind kind)
{
    public byte* Start => start;

    public int Count => count;

    public int RecordBytes => recordBytes;

    public RecordKind Kind => kind;

    public Record* this[int index]
    {
        get
        {
            Debug.Assert((uint)index < (uint)count);
            return (Record*)(start + ((nint)index * recordBytes));
        }
    }

    public RecordSpan Slice(int first, int length)
    {
        Debug.Assert(first >= 0 && length >= 0 && first + length <= count);
        return new(start + ((nint)first * recordBytes), length, recordBytes, kind);
    }
}
