using System.Runtime.CompilerServices;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;

namespace Credibility.Models.Synthetic;

/// <summary>What books share: each risk's latent vector, which is a mean plus an effect of each level, and its weights.</summary>
/// <param name="seed">The book's.</param>
/// <param name="mean">The collective mean.</param>
/// <param name="between">The covariance of the effects of regions, of classes and of risks.</param>
internal sealed class Population(ulong seed, double[] mean, Covariance[] between)
{
    private readonly RandomStream _regions = new(seed, 1);
    private readonly RandomStream _classes = new(seed, 2);
    private readonly RandomStream _risks = new(seed, 3);
    private readonly RandomStream _sizes = new(seed, 4);
    private readonly RandomStream _growth = new(seed, 5);
    private readonly RandomStream _noise = new(seed, 6);

    /// <summary>Lays the latent vector of the row's risk in <paramref name="latent"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Latent(RowPlace row, Span<double> latent)
    {
        Span<double> scratch = stackalloc double[latent.Length];
        mean.CopyTo(latent);
        AddEffect(_regions, row.Region, between[0], scratch, latent);
        AddEffect(_classes, row.Class, between[1], scratch, latent);
        AddEffect(_risks, row.Risk, between[2], scratch, latent);
    }

    /// <summary>Many small risks and a few large ones, from 10 to 140, in whole cents.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Weight(RowPlace row)
    {
        double size = _sizes.Uniform(row.Risk);
        return Math.Round((10 + (90 * size * size)) * (100 + (40 * _growth.Uniform(Cell(row))))) / 100;
    }

    /// <summary>Skewed noise with the given variance, independent between rows and between a row's measures.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Noise(RowPlace row, double variance, int measure = 0) =>
        Math.Sqrt(variance) * _noise.Skewed(Cell(row) + (measure * RowPlace.MaxRisks * RowPlace.MaxPeriods));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Cell(RowPlace row) => (row.Risk * RowPlace.MaxPeriods) + row.Period;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddEffect(RandomStream level, long node, Covariance covariance, Span<double> scratch, Span<double> sum)
    {
        for (int k = 0; k < scratch.Length; k++)
        {
            scratch[k] = level.Bell((node * scratch.Length) + k);
        }

        covariance.AddDraw(scratch, sum);
    }
}
