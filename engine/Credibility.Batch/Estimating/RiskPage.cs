using Credibility.Batch.Machine;
using Credibility.Core.Kernels;
using Credibility.IO.Columns;
using Credibility.IO.Segments;

namespace Credibility.Batch.Estimating;

/// <summary>One page of finished risks as columns: the statistics, then the keys, then the parents' nodes.</summary>
internal readonly unsafe struct RiskPage(nint start, int width, int rows)
{
    private readonly int _capacity = Capacity(width);

    public nint Start => start;

    public int Rows => rows;

    public Columns Statistics => new((double*)start, width, rows, _capacity);

    public Span<Key> Keys => new(FirstKey, rows);

    /// <summary>Ascending within a partition.</summary>
    public Span<int> Parents => new(FirstKey + _capacity, rows);

    public KeyPlaces KeyPlaces => new(width * _capacity * sizeof(double), sizeof(Key), rows);

    private Key* FirstKey => (Key*)((double*)start + (width * _capacity));

    /// <summary>
    /// The risks that a page holds: an odd number of cache lines a column, which keeps columns out of one cache set.
    /// </summary>
    public static int Capacity(int width)
    {
        const int NumbersPerLine = 8;
        int lines = PagePool.PageBytes / ((width * sizeof(double)) + sizeof(Key) + sizeof(int)) / NumbersPerLine;
        return ((lines - 1) | 1) * NumbersPerLine;
    }
}
