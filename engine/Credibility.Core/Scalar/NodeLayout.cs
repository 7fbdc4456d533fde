using System.Diagnostics;
using Credibility.Core.Numerics;
using Credibility.Core.Statistics;

namespace Credibility.Core.Scalar;

/// <summary>
/// Where a level's statistics hold a node's count, weight and mean, and its volume: the number that the mean's error
/// variance is inversely proportional to. A risk's volume is its weight; a group's is what its children pooled.
/// </summary>
internal readonly record struct NodeLayout(int Offset, int Volume)
{
    /// <summary>Count, weight, mean, volume.</summary>
    public static NodeLayout Groups => new(0, 3);

    /// <summary>Risks whose <see cref="WeightedMoments"/> start at the given column.</summary>
    public static NodeLayout Risks(int offset) => new(offset, offset + WeightedMoments.Weight);

    public bool HasSquares => Volume != Offset + WeightedMoments.Squares;

    /// <summary>The number of columns up to the mean and the volume. Only some passes need the squares too.</summary>
    public int Width => Math.Max(Offset + WeightedMoments.Mean, Volume) + 1;
}

/// <summary>The statistics of a block of nodes, for kernels.</summary>
internal readonly unsafe struct NodeColumns
{
    public readonly double* Count, Weight, Mean, Volume;

    /// <summary>Null if the statistics end before them.</summary>
    public readonly double* Squares;

    public NodeColumns(Columns statistics, NodeLayout layout)
    {
        Debug.Assert(statistics.Width >= layout.Width);
        Count = statistics.Start(layout.Offset + WeightedMoments.Count);
        Weight = statistics.Start(layout.Offset + WeightedMoments.Weight);
        Mean = statistics.Start(layout.Offset + WeightedMoments.Mean);
        Volume = statistics.Start(layout.Volume);
        int squares = layout.Offset + WeightedMoments.Squares;
        Squares = squares < statistics.Width ? statistics.Start(squares) : null;
    }
}
