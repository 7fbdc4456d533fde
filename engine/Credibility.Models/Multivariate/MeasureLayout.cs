using Credibility.Core.Numerics;
using Credibility.Core.Statistics;

namespace Credibility.Models.Multivariate;

/// <summary>Where a risk's statistics hold each measure's count, weight, mean and centred products.</summary>
/// <param name="Size">The number of measures.</param>
/// <param name="SharesWeight">Jewell's form, with one weight for all measures. In Venter's each has its own.</param>
internal readonly record struct MeasureLayout(int Size, bool SharesWeight)
{
    /// <summary>The count of rows with any weight, in both forms.</summary>
    public const int Observations = 0;

    public int Weights => SharesWeight ? 1 : Size;

    public int Pairs => LaneMatrix.Triangle(Size);

    /// <summary>The number of different products of two measures' weights.</summary>
    public int WeightPairs => SharesWeight ? 1 : Pairs;

    public int WeightPair(int j, int k) => SharesWeight ? 0 : LaneMatrix.At(j, k);

    public int Count(int j) => SharesWeight ? WeightedCovariances.Count : SeparateMoments.Offset(j) + WeightedMoments.Count;

    public int Weight(int j) => SharesWeight ? WeightedCovariances.Weight : SeparateMoments.Offset(j) + WeightedMoments.Weight;

    public int Mean(int j) => SharesWeight ? WeightedCovariances.Mean(j) : SeparateMoments.Offset(j) + WeightedMoments.Mean;

    /// <summary>The number of centred products: of all pairs on one weight, and otherwise only the squares.</summary>
    public int Products => SharesWeight ? Pairs : Size;

    /// <summary>The position of one of the <see cref="Products"/>.</summary>
    public int Product(int index) =>
        SharesWeight ? WeightedCovariances.Mean(Size) + index : SeparateMoments.Offset(index) + WeightedMoments.Squares;

    /// <summary>The statistics up to the last mean. Rating reads no others.</summary>
    public int MinWidth => Mean(Size - 1) + 1;

    public IRiskStatistics NewStatistics() => SharesWeight ? new WeightedCovariances(Size) : new SeparateMoments(Size);
}
