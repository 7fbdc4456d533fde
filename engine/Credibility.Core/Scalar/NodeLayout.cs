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
}

/// <summary>The statistics of a block of nodes, for kernels.</summary>
internal readonly unsafe struct NodeColumns(Columns statistics, NodeLayout layout)
{
    public readonly double* Count = statistics.Start(layout.Offset + WeightedMoments.Count);
    public readonly double* Weight = statistics.Start(layout.Offset + WeightedMoments.Weight);
    public readonly double* Mean = statistics.Start(layout.Offset + WeightedMoments.Mean);
    public readonly double* Squares = statistics.Start(layout.Offset + WeightedMoments.Squares);
    public readonly double* Volume = statistics.Start(layout.Volume);
}
