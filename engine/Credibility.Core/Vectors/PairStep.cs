using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Core.Vectors;

/// <summary>G and h of order 2, a node per lane.</summary>
internal readonly record struct PairEvidence<T>(T First, T Cross, T Second, T FirstScore, T SecondScore);

/// <summary>
/// The step up at order 2, the linear trend, without square roots. The evidence is two independent observations, of
/// b₀ + Shear b₁ and of b₁. The second, less Carry times the first, is independent of it under Λ as well. These are the
/// factors of <see cref="EvidenceTile.LoadRoot"/> and of I + RᵀΛR with their diagonals taken out, and keep the same digits.
/// </summary>
internal readonly struct PairStep<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>A smaller precision has no finite reciprocal.</summary>
    private const double Least = 1e-308;

    public readonly T Shear, Carry;

    /// <summary>The observations. One that the evidence lacks is 0.</summary>
    public readonly T FirstSeen, SecondSeen;

    /// <summary>The variances of their noise; 0 for one that the evidence lacks.</summary>
    public readonly T FirstNoise, SecondNoise;

    /// <summary>The precisions, under Λ, of the first observation and of what is new in the second.</summary>
    public readonly T FirstWeight, SecondWeight;

    /// <summary>hᵀ G⁻¹ h.</summary>
    public readonly T Squares;

    /// <summary>Of I + RᵀΛR; 0 unless that is positive definite. It may overflow.</summary>
    public readonly T Determinant;

    [MethodImpl(Simd.Inline)]
    public PairStep(PairEvidence<T> node, T firstBetween, T crossBetween, T secondBetween)
    {
        T one = 1, firstKept = T.Above(node.First, (node.First * Symmetric.Rounding) + Least);
        FirstNoise = (one / node.First) & firstKept;
        Shear = node.Cross * FirstNoise;
        T rest = node.Second - (Shear * node.Cross), restScore = node.SecondScore - (Shear * node.FirstScore);
        T secondKept = T.Above(rest, (node.Second * Symmetric.Rounding) + Least);
        SecondNoise = (one / rest) & secondKept;
        FirstSeen = node.FirstScore * FirstNoise;
        SecondSeen = restScore * SecondNoise;
        Squares = (FirstSeen * node.FirstScore) + (SecondSeen * restScore);

        T first = node.First & firstKept, second = rest & secondKept, covariance = crossBetween + (Shear * secondBetween);
        T firstPivot = one + (first * (firstBetween + (Shear * crossBetween) + (Shear * covariance)));
        FirstWeight = first / firstPivot;
        Carry = covariance * FirstWeight;
        T diagonal = one + (second * secondBetween), secondPivot = diagonal - (second * (Carry * covariance));
        SecondWeight = second / secondPivot;
        Determinant = (firstPivot * secondPivot) & T.Above(firstPivot, 0) & T.Above(secondPivot, diagonal * LaneMatrix.Rounding);
    }
}
