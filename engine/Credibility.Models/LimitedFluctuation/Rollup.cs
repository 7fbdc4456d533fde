using Credibility.Core.Passes;
using Credibility.Core.Scalar;
using Credibility.Core.Statistics;

namespace Credibility.Models.LimitedFluctuation;

/// <summary>The statistics of a level's parents, as though each were one risk with all the rows beneath it.</summary>
internal sealed class Rollup
{
    private readonly Tier[] _tiers;

    /// <summary>One pass for each member of the set, and one more for the squares of the ratios if they are wanted.</summary>
    public Rollup(ILevel nodes, MomentSet moments, bool withSquares)
    {
        _tiers =
        [
            .. Enumerable.Range(0, moments.Width / WeightedMoments.Size)
                .Select(member => new Tier(nodes, NodeLayout.Risks(member * WeightedMoments.Size))),
        ];
        double[] unused = new double[nodes.Parents];
        Parents = [.. _tiers.SelectMany(tier => (double[][])[tier.Counts, tier.Weights, tier.Centres, unused])];
        if (withSquares)
        {
            Sums sums = nodes.Sum(new OwnVarianceMap(_tiers[0].Centres), OwnVarianceMap.Totals);
            Parents[WeightedMoments.Squares] = sums.ByParent[OwnVarianceMap.Squares];
            WithoutStandard = sums.Totals[OwnVarianceMap.WithoutStandard];
            Steady = sums.Totals[OwnVarianceMap.Steady];
        }
    }

    /// <summary>The columns of the set, with a row per parent.</summary>
    public double[][] Parents { get; }

    /// <summary>The observed nodes with one observation or a mean of 0.</summary>
    public double WithoutStandard { get; }

    /// <summary>The other observed nodes whose ratio never varies.</summary>
    public double Steady { get; }

    /// <summary>The nodes, by the moments that start at this column.</summary>
    public Tier At(int offset) => _tiers[offset / WeightedMoments.Size];
}
