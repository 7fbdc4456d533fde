using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Core.Scalar;

/// <summary>The moment estimates of one level's between variance.</summary>
/// <param name="Pooled">Σ B / Σ C, not floored: Ohlsson's.</param>
/// <param name="MeanOfFloored">The mean of max(0, B / C): Bühlmann and Gisler's.</param>
/// <param name="MeanOfRaw">The mean of B / C.</param>
/// <param name="Freedom">Σ (k − 1).</param>
/// <param name="TypicalError">The error variance of a typical node's mean.</param>
internal sealed record BetweenMoments(double Pooled, double MeanOfFloored, double MeanOfRaw, double Freedom, double TypicalError)
{
    /// <summary>What is left of squares that were all due to the rounding of their centre is rounding too.</summary>
    private const double RoundingShare = 1e-10;

    /// <summary>
    /// One pass over a level where some parent has two children with observations. B and C are both multiplied by the
    /// noise, which changes no ratio and makes a noise of 0 an ordinary case.
    /// </summary>
    /// <remarks><paramref name="byParent"/> gets B / C for each parent that has two such children.</remarks>
    [MethodImpl(Simd.Hot)]
    public static BetweenMoments Of(Tier tier, double noise, double[]? byParent = null)
    {
        double[] children = tier.ObservedChildren, volumes = tier.Volumes;
        double[][] sums = tier.Nodes.Sum(new SpreadMap(tier.Layout, tier.Centres, volumes)).ByParent;
        double sumB = 0, sumC = 0, sumFloored = 0, sumRaw = 0, parents = 0;
        for (int parent = 0; parent < volumes.Length; parent++)
        {
            if (children[parent] < 2)
            {
                continue;
            }

            double volume = volumes[parent], first = sums[SpreadMap.First][parent], second = sums[SpreadMap.Second][parent];
            double squares = second - (first * (first / volume));
            double b = (squares < RoundingShare * second ? 0 : squares) - ((children[parent] - 1) * noise);

            // C = Σ q (Q − q) / Q. For a dominant child, Q − q is the sum of the others.
            double minor = sums[SpreadMap.MinorVolume][parent];
            double dominantPairs = minor < volume / 2 ? (volume - minor) * minor : 0;
            double c = (sums[SpreadMap.MinorPairs][parent] + dominantPairs) / volume;

            sumB += b;
            sumC += c;
            sumRaw += b / c;
            sumFloored += Math.Max(0, b / c);
            parents++;
            byParent?[parent] = b / c;
        }

        return new(sumB / sumC, sumFloored / parents, sumRaw / parents, tier.Freedom, noise * tier.Freedom / sumC);
    }
}
