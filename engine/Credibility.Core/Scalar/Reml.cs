using Credibility.Core.Numerics;

namespace Credibility.Core.Scalar;

/// <summary>
/// Maximises a <see cref="Likelihood"/> over the free variances. The search runs over each √λ and then log σ², scaled by
/// rough standard errors, since a book may know one variance from millions of risks and another from five regions.
/// </summary>
internal sealed class Reml
{
    private readonly Likelihood _likelihood;
    private readonly double _within, _withinUnit;
    private readonly double[] _between;
    private readonly List<FreeLevel> _free = [];
    private readonly bool _withinIsFree;

    /// <param name="likelihood">What to maximise.</param>
    /// <param name="within">The start, or the fixed value.</param>
    /// <param name="withinIsFree">Whether to search over σ², which must then start above 0.</param>
    /// <param name="between">The starts and the fixed values.</param>
    /// <param name="moments">Null at each level whose variance is fixed.</param>
    public Reml(Likelihood likelihood, double within, bool withinIsFree, double[] between, IReadOnlyList<BetweenMoments?> moments)
    {
        (_likelihood, _within, _withinIsFree, _between) = (likelihood, within, withinIsFree, between);
        _withinUnit = 1 / Math.Sqrt(likelihood.WithinFreedom);
        for (int level = 0; level < between.Length; level++)
        {
            // With neither error nor spread the likelihood is unbounded at 0, and 0 stands.
            if (moments[level] is { } known && between[level] + known.TypicalError > 0)
            {
                // The gradient by √λ vanishes at 0, so the start is at least a standard error away from it.
                double start = Math.Max(between[level], known.TypicalError * Math.Sqrt(2 / known.Freedom));
                double unit = (start + known.TypicalError) / (2 * Math.Sqrt(start) * Math.Sqrt(known.Freedom));
                _free.Add(new FreeLevel(level, Math.Sqrt(start) / unit, unit, Negligible: 1e-11 * known.TypicalError));
            }
        }
    }

    public (double Within, double[] Between, int Iterations, bool Converged) Maximise()
    {
        List<double> start = _free.ConvertAll(free => free.Start);
        if (_withinIsFree)
        {
            start.Add(0);
        }

        if (start.Count == 0)
        {
            return (_within, _between, 0, true);
        }

        Minimum minimum = QuasiNewton.Minimise(Evaluate, [.. start]);
        (double within, double[] between) = Variances(minimum.Point);
        foreach (FreeLevel free in _free.Where(free => between[free.Level] < free.Negligible))
        {
            between[free.Level] = 0;
        }

        return (within, between, minimum.Iterations, minimum.Converged);
    }

    private double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
    {
        (double within, double[] between) = Variances(point);
        if (_withinIsFree && !double.IsNormal(within))
        {
            return double.NaN;
        }

        Deviance deviance = _likelihood.At(within, between);
        for (int i = 0; i < _free.Count; i++)
        {
            gradient[i] = deviance.ByBetween[_free[i].Level] * 2 * point[i] * _free[i].Unit * _free[i].Unit;
        }

        if (_withinIsFree)
        {
            gradient[^1] = deviance.ByLogWithin * _withinUnit;
        }

        return deviance.Value;
    }

    private (double Within, double[] Between) Variances(ReadOnlySpan<double> point)
    {
        double[] between = [.. _between];
        for (int i = 0; i < _free.Count; i++)
        {
            double root = point[i] * _free[i].Unit;
            between[_free[i].Level] = root * root;
        }

        return (_withinIsFree ? _within * Math.Exp(point[^1] * _withinUnit) : _within, between);
    }

    /// <summary>λ is (coordinate × <paramref name="Unit"/>)², and counts as 0 below <paramref name="Negligible"/>.</summary>
    private sealed record FreeLevel(int Level, double Start, double Unit, double Negligible);
}
