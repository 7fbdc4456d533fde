using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Credibility.Core.Numerics;
using Four = System.Runtime.Intrinsics.Vector256<double>;

namespace Credibility.Models.Excess;

/// <summary>
/// The weight p(φ) Q_K^Above (1 − Q_K)^Below (Rate + Years Q_K)^−Shape, times the densities of some claims.
/// Given φ, the claims a year are gamma with that shape and with the rate in brackets.
/// </summary>
internal readonly record struct Weighting(
    double Shape, double Rate, double Years = 0, double Above = 0, double Below = 0, double Claims = 0, double Statistic = 0);

/// <summary>Means under a <see cref="Weighting"/>. Count and cost are the layer's in a year: λ Q_L and g = λ R_L.</summary>
internal readonly record struct Expectations(
    double LogMass, double Count, double Cost, double Mean, double CostTimesMean, double MeanSquared, double Variance);

/// <summary>
/// The trapezoid rule, whose error on smooth integrands without ends falls exponentially with the step. It halves the step
/// and drops the nodes that add nothing, until every integrand is resolved: so the nodes find a posterior however narrow or
/// far from the prior. It serves one thread at a time.
/// </summary>
internal sealed class Quadrature(NodeTable table)
{
    private const int Lanes = NodeTable.Lanes, FirstGroups = 16, MaxGroups = 2048, MaxLevels = 40;

    // As shares of an integral. The rule's error is the integrand's spectrum at one cycle a step. It is tested at a quarter
    // and at a half of that, and falls at least exponentially from there.
    private const double Negligible = 1e-12, AtQuarter = 2e-2, AtHalf = 1e-4;

    // Weights below e^MinLog of the greatest are raised to that, and an integral below Floor is as good as 0.
    private const double MinLog = -345, Floor = 1e-100;

    private readonly Terms[] _terms = new Terms[MaxGroups];

    /// <summary>All NaN if the integrands cannot be resolved within the range of numbers.</summary>
    [MethodImpl(Simd.Hot)]
    public Expectations Integrate(in Weighting weighting, Layer layer)
    {
        (long first, int groups) = (-FirstGroups / 2, FirstGroups);
        for (int level = 0; level < MaxLevels; level++)
        {
            if (groups > MaxGroups)
            {
                break;
            }

            Span<Terms> terms = _terms.AsSpan(0, groups);
            double peak = Weigh(weighting, layer, level, first, terms);
            Sums sums = Add(layer, level, first, peak, terms);
            bool resolved = Survey(sums, terms, out int low, out int high);
            if (high < 0 || (level == 0 && (low == 0 || high == (groups * Lanes) - 1)))
            {
                break;
            }

            if (resolved)
            {
                double frequency = weighting.Shape / sums.One;
                return new(
                    peak + Math.Log(Math.ScaleB(sums.One, -level)), frequency * sums.Count, frequency * sums.Cost,
                    sums.Mean / sums.One, frequency * sums.CostTimesMean, sums.MeanSquared / sums.One, sums.Variance / sums.One);
            }

            // A peak may lie anywhere up to the neighbours of the nodes that count.
            long last = ((first * Lanes) + high + 1) >> 1;
            first = ((first * Lanes) + low - 1) >> 1;
            groups = (int)(last - first + 1);
        }

        return new(double.NaN, double.NaN, double.NaN, double.NaN, double.NaN, double.NaN, double.NaN);
    }

    /// <summary>Finds the first and last nodes that count, and tells whether the step is fine enough.</summary>
    [MethodImpl(Simd.Hot)]
    private static bool Survey(in Sums sums, Span<Terms> terms, out int low, out int high)
    {
        double one = 1 / sums.One, count = 1 / (sums.Count + Floor), cost = 1 / (sums.Cost + Floor);
        double second = 1 / (sums.MeanSquared + sums.Variance + Floor);
        (low, high) = (-1, -1);
        Four ones = default, counts = default, costs = default, seconds = default;
        for (int group = 0; group < terms.Length; group++)
        {
            ref Terms term = ref terms[group];
            (ones, counts, costs, seconds) = (ones + term.One, counts + term.Count, costs + term.Cost, seconds + term.Second);
            Four share = (term.One * one) + (term.Count * count) + (term.Cost * cost) + (term.Second * second);
            uint counting = Vector256.GreaterThan(share, Vector256.Create(Negligible)).ExtractMostSignificantBits();
            if (counting != 0)
            {
                low = low < 0 ? (group * Lanes) + (int)uint.TrailingZeroCount(counting) : low;
                high = (group * Lanes) + (int)uint.Log2(counting);
            }
        }

        return IsSmooth(ones * one) && IsSmooth(counts * count) && IsSmooth(costs * cost) && IsSmooth(seconds * second);
    }

    /// <summary>Each lane holds the share of every fourth node, so the spectrum follows from the lanes.</summary>
    [MethodImpl(Simd.Inline)]
    private static bool IsSmooth(Four shares) =>
        Math.Abs(shares[0] - shares[2]) + Math.Abs(shares[1] - shares[3]) < AtQuarter
        && Math.Abs(shares[0] - shares[1] + shares[2] - shares[3]) < AtHalf;

    [MethodImpl(Simd.Inline)]
    private static double Total(Four lanes) => lanes[0] + lanes[1] + (lanes[2] + lanes[3]);

    /// <summary>Works out the logs of the weights, and returns the greatest.</summary>
    [MethodImpl(Simd.Hot)]
    private double Weigh(in Weighting by, Layer layer, int level, long first, Span<Terms> terms)
    {
        Four peak = Vector256.Create(double.NegativeInfinity), perRate = Vector256.Create(1 / by.Rate);
        for (int group = 0; group < terms.Length; group++)
        {
            ref Nodes nodes = ref table.At(level, first + group, layer);
            Four log = nodes.LogPrior + (nodes.LogAbove * by.Above) + (nodes.LogBelow * by.Below)
                + (nodes.PerClaim * by.Claims) + (nodes.PerStatistic * by.Statistic);
            if (by.Years > 0)
            {
                Four rate = Vector256.Create(by.Rate) + (nodes.Above * by.Years);
                log -= Elementary.Log(rate) * by.Shape;
                perRate = Four.One / rate;
            }

            (terms[group].Log, terms[group].PerRate) = (log, perRate);
            peak = Vector256.MaxNative(peak, log);
        }

        return Math.Max(Math.Max(peak[0], peak[1]), Math.Max(peak[2], peak[3]));
    }

    [MethodImpl(Simd.Hot)]
    private Sums Add(Layer layer, int level, long first, double peak, Span<Terms> terms)
    {
        foreach (ref Terms term in terms)
        {
            term.One = Elementary.Exp(Vector256.MaxNative(term.Log - Vector256.Create(peak), Vector256.Create(MinLog)));
        }

        Four one = default, count = default, cost = default, mean = default;
        Four product = default, square = default, spread = default;
        for (int group = 0; group < terms.Length; group++)
        {
            ref Nodes nodes = ref table.At(level, first + group, layer);
            ref Terms term = ref terms[group];
            Four weight = term.One, yearly = weight * term.PerRate;
            one += term.One = weight * nodes.One;
            count += term.Count = yearly * nodes.Count;
            cost += term.Cost = yearly * nodes.Cost;
            mean += weight * nodes.Mean;
            product += yearly * nodes.CostTimesMean;
            square += weight * nodes.MeanSquared;
            spread += weight * nodes.Variance;
            term.Second = weight * (nodes.MeanSquared + nodes.Variance);
        }

        return new(Total(one), Total(count), Total(cost), Total(mean), Total(product), Total(square), Total(spread));
    }

    private struct Terms
    {
        public Four Log, PerRate, One, Count, Cost, Second;
    }

    private readonly record struct Sums(
        double One, double Count, double Cost, double Mean, double CostTimesMean, double MeanSquared, double Variance);
}
