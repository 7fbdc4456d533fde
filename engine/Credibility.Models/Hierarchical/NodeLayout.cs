using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Statistics;

namespace Credibility.Models.Hierarchical;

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

/// <summary>
/// The variances of one level: a node's mean lies about its parent's true mean with variance Between + Noise / volume.
/// </summary>
internal readonly record struct LevelVariances(double Between, double Noise)
{
    /// <summary>With neither variance, the nodes tell their parent's true mean without error.</summary>
    public bool IsExact => Between == 0 && Noise == 0;

    /// <summary>The noise to compute with. Where the level is exact, any gives the limit: z = 0, and pooling by volume.</summary>
    public double WorkingNoise => IsExact ? 1 : Noise;

    /// <summary>The noise one level up, where a volume is a sum of precisions.</summary>
    public double ParentNoise => IsExact ? 0 : 1;

    /// <summary>u = 1 / (λ + v), and 0 for a node without observations.</summary>
    [MethodImpl(Simd.Inline)]
    public static T Precision<T>(T volume, T between, T workingNoise)
        where T : unmanaged, ILanes<T> => (volume / ((between * volume) + workingNoise)) & T.Above(volume, default);
}
