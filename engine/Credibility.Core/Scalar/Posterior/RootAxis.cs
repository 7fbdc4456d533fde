using Credibility.Core.Numerics;

namespace Credibility.Core.Scalar.Posterior;

/// <summary>
/// A level's estimated between variance under a prior that is flat in √λ. The grid is even in t, with √λ = unit × sinh t:
/// so it is even in √λ below the error of a node's mean, and in log λ above it, where the likelihood has a long tail.
/// Too few nodes leave that tail too long for λ to have a mean. The prior then falls off, as fast as the missing nodes would
/// have made the likelihood fall.
/// </summary>
internal sealed class RootAxis
{
    /// <summary>The prior is nearly flat up to so many standard deviations of the nodes' means.</summary>
    private const double FlatSpreads = 5;

    private readonly double _estimate, _observed, _missing;
    private readonly AdaptiveGrid _grid;

    /// <param name="estimated">The level at its estimate.</param>
    /// <param name="needed">The number of nodes with which λ has a mean under the flat prior.</param>
    public RootAxis(Pool estimated, int needed)
    {
        _estimate = estimated.Variances.Between;
        _observed = estimated.Tier.Observed;
        _missing = Math.Max(0, needed - _observed);
        double noise = estimated.Variances.Noise, volume = Runs.Sum(estimated.Tier.Volumes);
        Bound = _missing > 0 ? FlatSpreads * Math.Sqrt(_estimate + (noise * _observed / volume)) : null;
        double unit = Unit(noise, volume);
        _grid = new(Math.Asinh(Math.Sqrt(_estimate) / unit), 1 / Math.Sqrt(estimated.Tier.Freedom), isEven: true);
    }

    /// <summary>The √λ beyond which the prior falls off. Null if it is flat throughout.</summary>
    public double? Bound { get; }

    public double LogPrior(double between) => Bound is { } bound ? -_missing * Math.Log(1 + (between / bound / bound)) / 2 : 0;

    /// <param name="noise">The error variance of a mean of volume 1.</param>
    /// <param name="volume">Of the whole level.</param>
    /// <param name="likelihood">At a between variance, with its <see cref="LogPrior"/>.</param>
    public IEnumerable<T> Points<T>(double noise, double volume, Func<double, T> likelihood)
        where T : class, IWeighted
    {
        double unit = Unit(noise, volume);
        return _grid.Points(t =>
        {
            double root = unit * Math.Sinh(t);
            T point = likelihood(root * root);
            point.LogMass += Math.Log(unit * Math.Cosh(t));
            return point;
        });
    }

    /// <summary>
    /// Half the standard error of an average node's mean, so that the grid is fine enough for larger nodes. The prior's own tail
    /// must lie where the grid is even in log λ too.
    /// </summary>
    private double Unit(double noise, double volume)
    {
        double unit = noise > 0 ? Math.Sqrt(noise * _observed / volume) / 2 : Math.Sqrt(_estimate) / 10;
        return Bound is { } bound ? Math.Min(unit, bound / 4) : unit;
    }
}
