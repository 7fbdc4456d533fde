using System.Runtime.CompilerServices;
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

/// <summary>The unread part of some bytes in a <see cref="PageBuffer"/>.</summary>
internal unsafe struct PageBytes(byte* next, int length)
{
    public byte* Next = next;
    public int Length = length;

    public readonly Span<byte> Span => new(Next, Length);

    public static PageBytes In(PageBuffer buffer, int length)
    {
        // The buffer is native memory, so its address outlives the statement.
        fixed (byte* start = &MemoryMarshal.GetReference(buffer.Take<byte>(length)))
        {
            return new PageBytes(start, length);
        }
    }

    public static InvalidDataException EndsEarly() => new("a page ends before its values do");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public PageBytes Take(long bytes)
    {
        if ((ulong)bytes > (ulong)Length)
        {
            throw EndsEarly();
        }

        Next += bytes;
        Length -= (int)bytes;
        return new PageBytes(Next - bytes, (int)bytes);
    }

    /// <summary>Takes a four-byte length, and then so many bytes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public PageBytes TakeCounted() => Take(*(uint*)Take(sizeof(uint)).Next);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong TakeVarint()
    {
        if (Length > 0 && *Next < 0x80)
        {
            Length--;
            return *Next++;
        }

        int length = 0;
        ulong value = Format.Varint.Read(new ReadOnlySpan<byte>(Next, Length), ref length);
        Take(length);
        return value;
    }
}
