using Credibility.Core.Numerics;

namespace Credibility.Core.Scalar.Posterior;

/// <summary>
/// A level's estimated between variance under a prior that is flat in √λ. The grid is even in t, with √λ = unit × sinh t:
/// so it is even in √λ below the error of a node's mean, and in log λ above it, where the likelihood has a long tail.
/// </summary>
internal sealed class RootAxis
{
    private readonly double _estimate;
    private readonly AdaptiveGrid _grid;

    public RootAxis(Pool estimated)
    {
        _estimate = estimated.Variances.Between;
        Observed = estimated.Tier.Observed;
        double unit = Unit(estimated.Variances.Noise, Runs.Sum(estimated.Tier.Volumes));
        _grid = new(Math.Asinh(Math.Sqrt(_estimate) / unit), 1 / Math.Sqrt(estimated.Tier.Freedom), isEven: true);
    }

    /// <summary>The number of the level's nodes with observations.</summary>
    public double Observed { get; }

    /// <param name="noise">The error variance of a mean of volume 1.</param>
    /// <param name="volume">Of the whole level.</param>
    /// <param name="likelihood">At a between variance.</param>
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

    /// <summary>Half the standard error of an average node's mean, so that the grid is fine enough for larger nodes.</summary>
    private double Unit(double noise, double volume) =>
        noise > 0 ? Math.Sqrt(noise * Observed / volume) / 2 : Math.Sqrt(_estimate) / 10;
}
