using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Core.Scalar;

/// <summary>What a level's nodes tell their parents, given its variances: the sums of a <see cref="PoolingMap"/>.</summary>
internal sealed class Pool(Tier tier, LevelVariances variances, Sums sums)
{
    public Tier Tier => tier;

    public LevelVariances Variances => variances;

    /// <summary>Σ u per parent, which is the parent's volume.</summary>
    public double[] Volumes => sums.ByParent[PoolingMap.ByPrecision];

    /// <summary>Σ u m / Σ u − <paramref name="origin"/> per parent, and 0 for one without observations.</summary>
    [MethodImpl(Simd.Hot)]
    public double[] Means(double origin = 0)
    {
        double[] volumes = Volumes, pulls = sums.ByParent[PoolingMap.ByPrecision + 1], centres = tier.Centres;
        double[] means = new double[volumes.Length];
        for (int parent = 0; parent < means.Length; parent++)
        {
            means[parent] = volumes[parent] > 0 ? centres[parent] - origin + (pulls[parent] / volumes[parent]) : 0;
        }

        return means;
    }

    /// <summary>
    /// Σ log Σ u − Σ log u: the level's share of the log determinant. Needs <see cref="PoolingDetail.Likelihood"/>.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public double LogDeterminant()
    {
        double total = 0;
        foreach (double volume in Volumes)
        {
            total += volume > 0 ? Math.Log(volume) : 0;
        }

        return total - sums.Totals[0];
    }

    /// <summary>Σ u (m − m(parent))² and the same with u². Needs <see cref="PoolingDetail.Spread"/>.</summary>
    public (double ByPrecision, double BySquaredPrecision) Spread() => Spread(null, 0);

    /// <summary>
    /// The same sums of (m − premium)² + mse, with the parents' premiums measured from <paramref name="origin"/>:
    /// the squared distance that the data lead one to expect between a node's mean and its parent's true mean.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public (double ByPrecision, double BySquaredPrecision) Spread(Premiums? parents, double origin)
    {
        double[] volumes = Volumes, pulls = sums.ByParent[PoolingMap.ByPrecision + 1], centres = tier.Centres;
        double byPrecision = 0, bySquaredPrecision = 0;
        for (int parent = 0; parent < volumes.Length; parent++)
        {
            if (volumes[parent] > 0)
            {
                double shift = parents is null
                    ? pulls[parent] / volumes[parent]
                    : parents.Premium[parent] - (centres[parent] - origin);
                double mse = parents is null ? 0 : parents.Mse[parent];
                byPrecision += SquaresAbout(PoolingMap.ByPrecision, parent, shift, mse);
                bySquaredPrecision += SquaresAbout(PoolingMap.BySquaredPrecision, parent, shift, mse);
            }
        }

        return (byPrecision, bySquaredPrecision);
    }

    [MethodImpl(Simd.Inline)]
    private double SquaresAbout(int first, int parent, double shift, double mse)
    {
        double[][] columns = sums.ByParent;
        return columns[first + 2][parent] - (2 * shift * columns[first + 1][parent])
            + (((shift * shift) + mse) * columns[first][parent]);
    }
}
