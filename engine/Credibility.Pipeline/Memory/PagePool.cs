using System.Diagnostics;
using System.Runtime.InteropServices;
using Credibility.IO.Tables;

namespace Credibility.Pipeline.Memory;

/// <summary>
/// Pages of one size for everything that grows with the risks. What one stage returns the next reuses, since fresh memory
/// costs more than the arithmetic done on it. A rented page holds anything.
/// </summary>
/// <param name="limit">The bytes beyond which it calls itself full. It goes on lending, and its users make room.</param>
internal sealed unsafe class PagePool(long limit) : IBlockLender, IDisposable
{
    public const int PageBytes = 128 << 10;

    private const int SlabBytes = 16 * Slab.HugePageBytes;

    private readonly Lock _gate = new();
    private readonly List<Slab> _slabs = [];
    private readonly Stack<nint> _free = [];
    private readonly HashSet<nint> _blocks = [];
    private long _bytesInUse;

    // What is left of the last slab.
    private int _freshBytes;

    public int BlockBytes => PageBytes;

    public bool IsFull => Volatile.Read(ref _bytesInUse) > limit;

    public nint Rent()
    {
        Charge(PageBytes);
        Slab slab;
        byte* fresh;
        lock (_gate)
        {
            if (_free.TryPop(out nint page))
            {
                return page;
            }

            if (_freshBytes == 0)
            {
                _slabs.Add(new Slab(SlabBytes));
                _freshBytes = SlabBytes;
            }

            slab = _slabs[^1];
            fresh = slab.Start + (SlabBytes - _freshBytes);
            _freshBytes -= PageBytes;
        }

        slab.Prepare(fresh, PageBytes);
        return (nint)fresh;
    }

    /// <summary>A page, or if that is too small a block of its own.</summary>
    public nint Rent(int bytes)
    {
        if (bytes <= PageBytes)
        {
            return Rent();
        }

        Charge(bytes);
        lock (_gate)
        {
            var block = (nint)NativeMemory.AlignedAlloc((nuint)bytes, 64);
            _blocks.Add(block);
            return block;
        }
    }

    public void Return(nint rented, int bytes)
    {
        if (bytes <= PageBytes)
        {
            Return([rented]);
            return;
        }

        Charge(-bytes);
        lock (_gate)
        {
            bool wasLent = _blocks.Remove(rented);
            Debug.Assert(wasLent);
            NativeMemory.AlignedFree((void*)rented);
        }
    }

    public void Return(ReadOnlySpan<nint> pages)
    {
        Charge(-(long)pages.Length * PageBytes);
        lock (_gate)
        {
            foreach (nint page in pages)
            {
                Debug.Assert(page != 0 && page % PageBytes == 0);
                _free.Push(page);
            }
        }
    }

    public void Dispose()
    {
        _slabs.ForEach(slab => slab.Dispose());
        foreach (nint block in _blocks)
        {
            NativeMemory.AlignedFree((void*)block);
        }

        _blocks.Clear();
    }

    private void Charge(long bytes) => Interlocked.Add(ref _bytesInUse, bytes);
}
