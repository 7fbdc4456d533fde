using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Core.Scalar.Posterior;

/// <summary>
/// What the book tells of the true means of the collective and of the groups down to some level, averaged over some variances.
/// The collective comes first, and then each level's nodes.
/// </summary>
internal sealed class Belief(int nodes, int levels) : IWeighted
{
    public double LogMass { get; set; }

    public double[] Means { get; } = new double[nodes];

    public double[] Variances { get; } = new double[nodes];

    /// <summary>The mean of each level's between variance.</summary>
    public double[] Between { get; } = new double[levels];

    /// <summary>The mixture by mass. It is made in the first of them.</summary>
    public static Belief Mix(IEnumerable<Belief> beliefs) => beliefs.Aggregate((mixture, next) => mixture.Absorb(next));

    public Belief Weighted(double logFactor)
    {
        LogMass += logFactor;
        return this;
    }

    /// <summary>A copy with room for more nodes.</summary>
    public Belief Extended(int more)
    {
        var copy = new Belief(Means.Length + more, Between.Length) { LogMass = LogMass };
        Means.CopyTo(copy.Means, 0);
        Variances.CopyTo(copy.Variances, 0);
        Between.CopyTo(copy.Between, 0);
        return copy;
    }

    [MethodImpl(Simd.Hot)]
    private Belief Absorb(Belief other)
    {
        double larger = Math.Max(LogMass, other.LogMass);
        double own = Math.Exp(LogMass - larger), added = Math.Exp(other.LogMass - larger);
        double rest = own / (own + added), share = added / (own + added);
        LogMass = larger + Math.Log(own + added);
        for (int node = 0; node < Means.Length; node++)
        {
            double gap = other.Means[node] - Means[node];
            Means[node] += share * gap;
            Variances[node] = (rest * Variances[node]) + (share * (other.Variances[node] + (rest * gap * gap)));
        }

        for (int level = 0; level < Between.Length; level++)
        {
            Between[level] = (rest * Between[level]) + (share * other.Between[level]);
        }

        return this;
    }
}
