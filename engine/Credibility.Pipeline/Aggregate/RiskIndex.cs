using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Pipeline.Memory;

namespace Credibility.Pipeline.Aggregate;

/// <summary>
/// Finds a partition's records by their hashes, with linear probing. A slot is 0, or holds a handle plus one in its low bits
/// and the rest of the hash above them, so a wrong record is hardly ever fetched.
/// </summary>
internal sealed unsafe class RiskIndex(PagePool pool, RecordPages risks) : IDisposable
{
    private const int SlotsPerPage = PagePool.PageBytes / sizeof(uint);
    private const int Lead = 12;
    private const int BytesAhead = 2048;

    private nint[] _pages = [];
    private uint _mask;

    public bool IsBuilt => _pages.Length > 0;

    /// <summary>Builds or enlarges the index so that it takes this many more risks.</summary>
    [MethodImpl(Simd.Hot)]
    public void Reserve(int more)
    {
        uint needed = checked(2 * (uint)(risks.Count + more)) + 1;
        if (needed <= _mask)
        {
            return;
        }

        Dispose();
        _pages = new nint[Math.Max(BitOperations.RoundUpToPowerOf2(needed + 1) / SlotsPerPage, 1)];
        _mask = (uint)(_pages.Length * SlotsPerPage) - 1;
        foreach (ref nint page in _pages.AsSpan())
        {
            page = pool.Rent();
            new Span<uint>((void*)page, SlotsPerPage).Clear();
        }

        int handle = 0;
        while (handle != risks.End)
        {
            int count = risks.InPageFrom(handle);
            Enter(handle, count);
            handle = risks.After(handle + count - 1);
        }
    }

    [MethodImpl(Simd.Inline)]
    public uint* Slot(uint place) => (uint*)_pages[(place & _mask) / SlotsPerPage] + (place % SlotsPerPage);

    /// <summary>
    /// The next handle from <paramref name="place"/> on that may be the hash's; -1 with the place at a free slot.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public int Candidate(uint hash, ref uint place)
    {
        for (; ; place++)
        {
            uint slot = *Slot(place);
            if (slot == 0 || (slot ^ hash) <= _mask)
            {
                return (int)(slot & _mask) - 1;
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    public void Fill(uint* slot, uint hash, int handle)
    {
        Debug.Assert(*slot == 0 && (uint)handle < _mask);
        *slot = (hash & ~_mask) | (uint)(handle + 1);
    }

    /// <summary>Returns the pages. The index is then as new.</summary>
    public void Dispose()
    {
        pool.Return(_pages);
        _pages = [];
        _mask = 0;
    }

    /// <summary>Enters risks that follow one another in a page, and are all new to the index.</summary>
    [MethodImpl(Simd.Hot)]
    private void Enter(int first, int count)
    {
        nint size = risks.RecordBytes;
        byte* record = (byte*)risks[first];
        Debug.Assert(count <= risks.InPageFrom(first));
        for (int i = 0; i < count; i++, record += size)
        {
            Cache.Prefetch(record + BytesAhead);
            if (i + Lead < count)
            {
                Cache.Prefetch(Slot(((Record*)(record + (Lead * size)))->Hash));
            }

            uint hash = ((Record*)record)->Hash, place = hash;
            while (*Slot(place) != 0)
            {
                place++;
            }

            Fill(Slot(place), hash, first + i);
        }
    }
}
