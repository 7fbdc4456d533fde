using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Pipeline.Memory;

namespace Credibility.Pipeline.Aggregate;

/// <summary>
/// A list of records of one size that never move. A handle is a page's number followed by a place in the page, so it finds
/// its record without a division. Handles ascend, and stay below twice the count.
/// </summary>
internal sealed unsafe class RecordPages : IDisposable
{
    private readonly PagePool _pool;
    private readonly int _perPage;
    private readonly int _placeBits;
    private readonly int _placeMask;
    private nint[] _pages = new nint[4];
    private int _pageCount;

    public RecordPages(PagePool pool, int recordBytes)
    {
        Debug.Assert(recordBytes <= PagePool.PageBytes);
        _pool = pool;
        RecordBytes = recordBytes;
        _perPage = PagePool.PageBytes / recordBytes;
        _placeBits = BitOperations.Log2(BitOperations.RoundUpToPowerOf2((uint)_perPage));
        _placeMask = (1 << _placeBits) - 1;
    }

    public int RecordBytes { get; }

    public int Count { get; private set; }

    /// <summary>The handle that the next record will get. The first record's is 0.</summary>
    public int End { get; private set; }

    /// <summary>The handle of the record that was added last.</summary>
    public int Last { get; private set; }

    public Record* this[int handle]
    {
        [MethodImpl(Simd.Inline)]
        get
        {
            Debug.Assert(handle >= 0 && (handle & _placeMask) < _perPage);
            return (Record*)(_pages[handle >> _placeBits] + ((handle & _placeMask) * RecordBytes));
        }
    }

    [MethodImpl(Simd.Inline)]
    public int After(int handle) => (handle & _placeMask) + 1 == _perPage ? (handle | _placeMask) + 1 : handle + 1;

    /// <summary>The number of records from a handle to the end of its page.</summary>
    [MethodImpl(Simd.Inline)]
    public int InPageFrom(int handle) => Math.Min(_perPage - (handle & _placeMask), End - handle);

    /// <summary>Makes room for as many of the wanted records as one page has, and returns the first.</summary>
    [MethodImpl(Simd.Inline)]
    public Record* Append(int wanted, out int granted)
    {
        Debug.Assert(wanted > 0);
        int first = End;
        if ((first & _placeMask) == 0)
        {
            AddPage();
        }

        granted = Math.Min(wanted, _perPage - (first & _placeMask));
        Last = first + granted - 1;
        End = After(Last);
        Count += granted;
        return this[first];
    }

    /// <summary>Returns the pages. The list is then as new.</summary>
    public void Dispose()
    {
        _pool.Return(_pages.AsSpan(0, _pageCount));
        _pageCount = Count = End = 0;
    }

    private void AddPage()
    {
        if (_pageCount == _pages.Length)
        {
            Array.Resize(ref _pages, 2 * _pageCount);
        }

        _pages[_pageCount++] = _pool.Rent();
    }
}
