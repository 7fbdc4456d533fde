using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Credibility.IO.Formats.Parquet.Decoding;

/// <summary>Reusable native memory, with room behind it so that whole vectors can be read and written at its last byte.</summary>
internal sealed unsafe class PageBuffer : IDisposable
{
    public const int Padding = 64;

    private byte* _start;
    private long _capacity = -1;

    /// <summary>Room for so many values. What the buffer held may be lost.</summary>
    public Span<T> Take<T>(int count)
        where T : unmanaged
    {
        Debug.Assert(count >= 0);
        long bytes = (long)count * sizeof(T);
        if (bytes > _capacity)
        {
            Dispose();

            // A column's pages differ a little in size, and fresh memory is dear.
            long capacity = bytes + (bytes / 8);
            _start = (byte*)NativeMemory.AlignedAlloc((nuint)(capacity + Padding), Padding);
            _capacity = capacity;
        }

        return new Span<T>(_start, count);
    }

    public void Dispose()
    {
        NativeMemory.AlignedFree(_start);
        _start = null;
        _capacity = -1;
    }
}
