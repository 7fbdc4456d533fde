using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Credibility.IO.Columns;

/// <summary>Holds the bytes of long keys, which stay where they are until it is reset or disposed.</summary>
internal sealed unsafe class TextArena : IDisposable
{
    private const int ChunkBytes = 32 * 1024;

    private readonly List<(nint Start, int Bytes)> _chunks = [];
    private int _chunksInUse;
    private byte* _next;
    private byte* _end;

    /// <summary>The memory held, used or not.</summary>
    public long Bytes { get; private set; }

    /// <summary>About how much of it was filled since the last reset.</summary>
    public long BytesInUse => (long)_chunksInUse * ChunkBytes;

    /// <summary>Stores the text behind its length, and returns the address of the length.</summary>
    public byte* Store(ReadOnlySpan<byte> text)
    {
        int size = sizeof(int) + text.Length;
        while (_end - _next < size)
        {
            MoveToNextChunk(size);
        }

        byte* stored = _next;
        Unsafe.WriteUnaligned(stored, text.Length);
        text.CopyTo(new Span<byte>(stored + sizeof(int), text.Length));
        _next += size;
        return stored;
    }

    /// <summary>Forgets the text, and keeps the memory for reuse.</summary>
    public void Reset()
    {
        _chunksInUse = 0;
        _next = _end = null;
    }

    /// <summary>Frees the memory. The arena is then as new.</summary>
    public void Dispose()
    {
        foreach ((nint start, _) in _chunks)
        {
            NativeMemory.Free((void*)start);
        }

        _chunks.Clear();
        Bytes = 0;
        Reset();
    }

    private void MoveToNextChunk(int size)
    {
        if (_chunksInUse == _chunks.Count)
        {
            int wanted = Math.Max(size, ChunkBytes);
            _chunks.Add(((nint)NativeMemory.Alloc((nuint)wanted), wanted));
            Bytes += wanted;
        }

        (nint start, int bytes) = _chunks[_chunksInUse++];
        _next = (byte*)start;
        _end = _next + bytes;
    }
}
