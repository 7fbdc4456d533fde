using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Credibility.Core.Numerics;

/// <summary>Owns the zeroed memory behind <see cref="Columns"/>. Its views are valid until it is disposed.</summary>
internal sealed unsafe class ColumnBuffer : IDisposable
{
    private const int NumbersPerLine = 8;

    private readonly double[] _pinned;

    public ColumnBuffer(int width, int rows)
    {
        Debug.Assert(width >= 0 && rows >= 0);
        // An odd number of cache lines a column keeps the columns out of one another's cache sets.
        int stride = (((rows + NumbersPerLine - 1) / NumbersPerLine) | 1) * NumbersPerLine;
        _pinned = GC.AllocateArray<double>(checked((width * stride) + NumbersPerLine), pinned: true);
        nuint address = (nuint)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(_pinned));
        All = new Columns((double*)((address + 63) & ~(nuint)63), width, rows, stride);
    }

    public Columns All { get; }

    public Span<double> this[int column] => All[column];

    public Columns First(int rows) =>
        (uint)rows <= (uint)All.Rows ? All.SliceRows(0, rows) : throw new ArgumentOutOfRangeException(nameof(rows));

    /// <summary>Views hold raw pointers, so the array must stay reachable up to here.</summary>
    public void Dispose() => GC.KeepAlive(_pinned);
}
