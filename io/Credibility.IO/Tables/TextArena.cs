using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Credibility.IO.Tables;

/// <summary>Lends native memory, best in blocks of one size.</summary>
internal interface IBlockLender
{
    int BlockBytes { get; }

    nint Rent(int bytes);

    void Return(nint rented, int bytes);
}

/// <summary>Holds the bytes of long keys, which stay where they are until it is reset or disposed.</summary>
/// <param name="lender">Where its memory comes from, if not from the system.</param>
internal sealed unsafe class TextArena(IBlockLender? lender = null) : IDisposable
{
    private readonly int _chunkBytes = lender?.BlockBytes ?? 32 * 1024;
    private readonly List<(nint Start, int Bytes)> _chunks = [];
    private int _chunksInUse;
    private byte* _next;
    private byte* _end;

    /// <summary>The memory held, used or not.</summary>
    public long Bytes { get; private set; }

    /// <summary>About how much of it was filled since the last reset.</summary>
    public long BytesInUse => (long)_chunksInUse * _chunkBytes;

    /// <summary>Stores the text behind its length, and returns the address of the length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public byte* Store(ReadOnlySpan<byte> text)
    {
        int size = sizeof(int) + text.Length;
        while (_end - _next < size)
        {
            MoveToNextChunk(size);
        }

        Debug.Assert(size >= sizeof(int) && IsInCurrentChunk(_next, size));
        byte* stored = _next;
        Unsafe.WriteUnaligned(stored, text.Length);
        Copy(text, stored + sizeof(int));
        _next += size;
        return stored;
    }

    /// <summary>Stores texts that each follow their length already, and returns the address of the first length.</summary>
    public byte* StoreCounted(ReadOnlySpan<byte> texts)
    {
        while (_end - _next < texts.Length)
        {
            MoveToNextChunk(texts.Length);
        }

        Debug.Assert(texts.IsEmpty || IsInCurrentChunk(_next, texts.Length));
        byte* stored = _next;
        texts.CopyTo(new Span<byte>(stored, texts.Length));
        _next += texts.Length;
        return stored;
    }

    /// <summary>Forgets the text, and keeps the memory for reuse.</summary>
    public void Reset()
    {
        _chunksInUse = 0;
        _next = null;
        _end = null;
    }

    /// <summary>Frees the memory. The arena is then as new.</summary>
    public void Dispose()
    {
        foreach ((nint start, int bytes) in _chunks)
        {
            if (lender is null)
            {
                NativeMemory.Free((void*)start);
            }
            else
            {
                lender.Return(start, bytes);
            }
        }

        _chunks.Clear();
        Bytes = 0;
        Reset();
    }

    /// <summary>A call would cost more than the copy. The last step overlaps the one before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Copy(ReadOnlySpan<byte> text, byte* destination)
    {
        Debug.Assert(IsInCurrentChunk(destination, text.Length));
        nint last = text.Length - Vector128<byte>.Count;
        if (last < 0)
        {
            text.CopyTo(new Span<byte>(destination, text.Length));
            return;
        }

        ref byte source = ref MemoryMarshal.GetReference(text);
        for (nint place = 0; place < last; place += Vector128<byte>.Count)
        {
            Vector128.LoadUnsafe(ref source, (nuint)place).Store(destination + place);
        }

        Vector128.LoadUnsafe(ref source, (nuint)last).Store(destination + last);
    }

    private bool IsInCurrentChunk(byte* place, int length)
    {
        (nint start, int bytes) = _chunks[_chunksInUse - 1];
        return place >= (byte*)start && place + length <= (byte*)start + bytes;
    }

    private void MoveToNextChunk(int size)
    {
        if (_chunksInUse == _chunks.Count)
        {
            int wanted = Math.Max(size, _chunkBytes);
            _chunks.Add((lender?.Rent(wanted) ?? (nint)NativeMemory.Alloc((nuint)wanted), wanted));
            Bytes += wanted;
        }

        (nint start, int bytes) = _chunks[_chunksInUse++];
        _next = (byte*)start;
        _end = _next + bytes;
    }
}
