namespace Credibility.Core.Scalar;

/// <summary>The iterative estimator: the λ with λ = Σ z (m − m(parent))² / Σ (k − 1).</summary>
internal static class FixedPoint
{
    private const int MaxPasses = 100;

    /// <summary>
    /// Since z = λ u, a positive fixed point has G(λ) = Σ u (m − m(parent))² = Σ (k − 1). 1 / G is increasing, concave and
    /// nearly straight, so Newton's method on it takes a few passes where substitution can take thousands.
    /// </summary>
    /// <param name="tier">The level.</param>
    /// <param name="noise">The error variance of a mean of volume 1.</param>
    /// <param name="start">With a positive pooled estimate, which is exactly when a positive fixed point exists.</param>
    public static (double Between, int Passes, bool Converged) Solve(Tier tier, double noise, BetweenMoments start)
    {
        double between = start.Pooled;
        for (int pass = 1; pass <= MaxPasses; pass++)
        {
            (double spread, double decline) = tier.Pool(new LevelVariances(between, noise), PoolingDetail.Spread).Spread();
            double step = ((spread / tier.Freedom) - 1) * (spread / decline);

            // From above, a step can overshoot 0; from below, the steps rise to the root.
            between = Math.Max(between + step, between / 1000);
            if (Math.Abs(step) <= (1e-7 * between) + (1e-13 * start.TypicalError))
            {
                return (between, pass, true);
            }
        }

        return (between, MaxPasses, false);
    }
}
