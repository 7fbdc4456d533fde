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

    /// <summary>Jewell's form with a tariff for each measure: each has its own weight, but they share noise.</summary>
    public bool IsPaired { get; init; }

    /// <summary>Whether the within matrix is full.</summary>
    public bool SharesNoise => SharesWeight || IsPaired;

    public int Weights => SharesWeight ? 1 : Size;

    public int Pairs => LaneMatrix.Triangle(Size);

    /// <summary>The number of different products of two measures' weights.</summary>
    public int WeightPairs => SharesWeight ? 1 : Pairs;

    public int WeightPair(int j, int k) => SharesWeight ? 0 : LaneMatrix.At(j, k);

    public int Count(int j) => SharesWeight ? WeightedCovariances.Count : SeparateMoments.Offset(j) + WeightedMoments.Count;

    public int Weight(int j) => SharesWeight ? WeightedCovariances.Weight : SeparateMoments.Offset(j) + WeightedMoments.Weight;

    public int Mean(int j) => SharesWeight ? WeightedCovariances.Mean(j) : SeparateMoments.Offset(j) + WeightedMoments.Mean;

    /// <summary>Measure j's weight where it is set beside measure k.</summary>
    public int Weight(int j, int k) => IsPaired && j != k ? Pair(j, k) + PairedMoments.Weight : Weight(j);

    /// <summary>Measure j's mean on that weight.</summary>
    public int Mean(int j, int k)
    {
        if (!IsPaired || j == k)
        {
            return Mean(j);
        }

        return Pair(j, k) + (j > k ? PairedMoments.LaterMean : PairedMoments.EarlierMean);
    }

    /// <summary>The number of centred products: of all pairs that share noise, and otherwise only the squares.</summary>
    public int Products => SharesNoise ? Pairs : Size;

    /// <summary>The positions of the <see cref="Products"/>, as a lower triangle row after row.</summary>
    public int[] ProductPlaces()
    {
        List<int> places = [];
        for (int j = 0; j < Size; j++)
        {
            for (int k = SharesNoise ? 0 : j; k <= j; k++)
            {
                places.Add(Product(j, k));
            }
        }

        return [.. places];
    }

    /// <summary>The statistics up to the last mean. Rating reads no others.</summary>
    public int MinWidth => Math.Max(Mean(Size - 1), Mean(Math.Max(Size - 2, 0), Size - 1)) + 1;

    public IRiskStatistics NewStatistics() => this switch
    {
        { SharesWeight: true } => new WeightedCovariances(Size),
        { IsPaired: true } => new PairedMoments(Size),
        _ => new SeparateMoments(Size),
    };

    private int Product(int j, int k)
    {
        if (SharesWeight)
        {
            return WeightedCovariances.Mean(Size) + LaneMatrix.At(j, k);
        }

        return j == k ? SeparateMoments.Offset(j) + WeightedMoments.Squares : Pair(j, k) + PairedMoments.Product;
    }

    private int Pair(int j, int k) => PairedMoments.Offset(Size, Math.Max(j, k), Math.Min(j, k));
}
