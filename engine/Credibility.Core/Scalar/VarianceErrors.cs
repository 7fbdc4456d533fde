using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Core.Scalar;

/// <summary>The standard errors of estimated variances, for normal data. Null for a variance that was not estimated.</summary>
internal sealed record VarianceErrors(double? Within, IReadOnlyList<double?> Between)
{
    /// <summary>One pass over the risks.</summary>
    public static VarianceErrors Of(ScalarSettings settings, Estimate estimate)
    {
        // The squared relative error of what the next level's estimate subtracts as noise.
        double withinFreedom = estimate.Risks.Observations - estimate.Risks.Observed - settings.SpentFreedom;
        double below = settings.EstimatesWithin ? 2 / withinFreedom : 0;
        double? within = settings.EstimatesWithin ? estimate.Within * Math.Sqrt(below) : null;
        double?[] between = new double?[settings.Levels.Count];
        for (int level = between.Length - 1; level >= 0; level--)
        {
            Pool pool = estimate.Sweep.Pools[level];
            if (settings.Between[level] is null && pool.Tier.Freedom > 0)
            {
                between[level] = pool.Variances.IsExact ? 0 : Math.Sqrt(Squared(pool, settings.Estimator, below));
                below = 2 / pool.Tier.Freedom;
            }
        }

        return new(within, between);
    }

    /// <summary>
    /// Each estimator is, or nearly is, (B − noise) / C, with B = Σ q (m − m̄)² for some weights q. B is a quadratic form in
    /// means of variance V = λ + v, so its variance is 2 tr (AV)². The result is exact where a level's nodes weigh the same.
    /// </summary>
    private static double Squared(Pool pool, Estimator estimator, double errorOfNoise)
    {
        Tier tier = pool.Tier;
        double between = pool.Variances.Between, unit = between + (pool.Variances.Noise * tier.Observed / Runs.Sum(tier.Volumes));
        double[][] sums = tier.Nodes.Sum(new Terms(tier.Layout, pool.Variances, unit, estimator)).ByParent;
        double sumC = 0, sumMean = 0, sumVariance = 0;
        for (int parent = 0; parent < tier.Nodes.Parents; parent++)
        {
            if (tier.ObservedChildren[parent] < 2)
            {
                continue;
            }

            double total = sums[Terms.Q][parent], ofMean = sums[Terms.QQV][parent] / total;
            double c = total - (sums[Terms.QQ][parent] / total), mean = sums[Terms.QV][parent] - ofMean;
            double trace = sums[Terms.QQVV][parent] - (2 * sums[Terms.QQQVV][parent] / total) + (ofMean * ofMean);
            if (c > 0)
            {
                // The trace has these bounds, which it can leave by rounding if one node outweighs its siblings.
                trace = Math.Clamp(trace, mean * mean / (tier.ObservedChildren[parent] - 1), mean * mean);
                double weight = estimator == Estimator.BuhlmannGisler ? 1 / c : 1;
                sumC += weight * c;
                sumMean += weight * mean;
                sumVariance += 2 * weight * weight * trace;
            }
        }

        double noise = (sumMean / sumC) - (between / unit);
        return unit * unit * ((sumVariance / (sumC * sumC)) + (noise * noise * errorOfNoise));
    }

    /// <summary>Products of q and V, with V in a unit that keeps them within the range of numbers.</summary>
    private sealed unsafe class Terms(NodeLayout layout, LevelVariances variances, double unit, Estimator estimator)
        : NodeMap(QQQVV + 1)
    {
        public const int Q = 0, QQ = 1, QV = 2, QQV = 3, QQVV = 4, QQQVV = 5;

        [MethodImpl(Simd.Hot)]
        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            Debug.Assert(this.CanApply(statistics, parent, output, reads: layout.Width));
            var nodes = new NodeColumns(statistics, layout);
            for (int row = 0; row < statistics.Rows; row++)
            {
                double volume = nodes.Volume[row], v = volume > 0 ? (variances.Between + (variances.Noise / volume)) / unit : 0;
                double q = estimator switch
                {
                    _ when volume == 0 => 0,
                    Estimator.Iterative => 1 / v,
                    Estimator.Reml => 1 / (v * v),
                    _ => variances.Noise > 0 ? volume * unit / variances.Noise : volume,
                };
                output.Start(Q)[row] = q;
                output.Start(QQ)[row] = q * q;
                output.Start(QV)[row] = q * v;
                output.Start(QQV)[row] = q * q * v;
                output.Start(QQVV)[row] = q * q * v * v;
                output.Start(QQQVV)[row] = q * q * q * v * v;
            }
        }
    }
}
