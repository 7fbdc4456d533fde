using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Core.Scalar;

/// <summary>−2 log likelihood but for a constant, with its derivatives by log σ² and by each λ.</summary>
internal sealed record Deviance(double Value, double ByLogWithin, double[] ByBetween);

/// <summary>The normal likelihood of a book: restricted if the collective mean is estimated, else under its prior.</summary>
internal sealed class Likelihood(Hierarchy hierarchy, Tier risks, MeanPrior? prior, double spentFreedom = 0)
{
    // Means far from 0 would be rounded afresh at each evaluation, and the search would chase that noise.
    private readonly double _origin = risks.Mean;

    /// <summary>Σ (n − 1), less what was spent.</summary>
    public double WithinFreedom { get; } = risks.Observations - risks.Observed - spentFreedom;

    /// <summary>One pass over the risks. Variances of 0 that make a level exact leave its terms out.</summary>
    public Deviance At(double within, double[] between)
    {
        var sweep = new Sweep(
            hierarchy, risks, within, (level, _, _) => between[level], prior, PoolingDetail.Likelihood, _origin);
        double value = 0, byLogWithin = 0;
        double[] byBetween = new double[between.Length];
        for (int level = 0; level < between.Length; level++)
        {
            Pool pool = sweep.Pools[level];
            if (pool.Variances.IsExact)
            {
                continue;
            }

            bool atRisks = level == between.Length - 1;
            (double expected, double expectedBySquares) = pool.Spread(sweep.Parents[level], atRisks ? _origin : 0);
            value += pool.LogDeterminant() + pool.Spread().ByPrecision;
            byBetween[level] = Runs.Sum(pool.Volumes) - expectedBySquares;
            if (atRisks && within > 0)
            {
                // λ u + σ² u / W = 1, so the derivative by σ² needs no sums of its own.
                double scaledSquares = risks.Squares / within;
                value += (WithinFreedom * Math.Log(within)) + scaledSquares;
                byLogWithin = WithinFreedom - scaledSquares + (risks.Observed - expected) - (between[level] * byBetween[level]);
            }
        }

        if (prior is { } known && known.Variance + sweep.RootVariance is > 0 and double variance)
        {
            double gap = sweep.RootMean - (known.Mean - _origin);
            value += Math.Log(variance) + (gap * gap / variance);
        }

        return new Deviance(value, byLogWithin, byBetween);
    }
}
