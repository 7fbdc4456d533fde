using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Credibility.IO.Formats.Parquet.Decoding;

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
        Debug.Assert(Length >= 0, "A negative length would pass the test below.");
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
        Debug.Assert(Length == 0 || (Length > 0 && Next is not null));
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
