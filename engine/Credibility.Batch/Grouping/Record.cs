using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Credibility.Core.Kernels;
using Credibility.IO.Columns;

namespace Credibility.Batch.Grouping;

/// <summary>Names a risk. Numbers follow it in memory: one row's, or the statistics of several rows.</summary>
[StructLayout(LayoutKind.Sequential)]
internal struct Record
{
    public const int HeadBytes = 24;

    public Key Leaf;

    /// <summary>The risk's parent, as the <see cref="ParentTable"/> numbers it.</summary>
    public int Parent;

    public uint Hash;

    public static int Bytes(int numbers) => HeadBytes + (numbers * sizeof(double));

    [MethodImpl(Simd.Inline)]
    public readonly bool SameRisk(in Record other) => Parent == other.Parent && Key.Same(Leaf, other.Leaf);
}

internal enum RecordKind
{
    Rows,
    Statistics,
}
