using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;

namespace Credibility.Models.Hierarchical.Variations.TwoComplements;

/// <summary>
/// One level of the recursion, on <see cref="SecondNodes"/>. A node's true mean lies b (V − V of its parent) from its parent's,
/// with the variance λ. Without a V that term is unknown, and its variance is added.
/// </summary>
/// <param name="Variances">λ, and the error variance of a mean of volume 1.</param>
/// <param name="Share">b.</param>
/// <param name="Spread">The variance of V among siblings.</param>
internal readonly record struct SecondStep(LevelVariances Variances, double Share, double Spread)
{
    public const string EstimateColumn = "second_estimate", ComplementColumn = "second_complement", ZColumn = "z_second";

    /// <summary>The outputs of <see cref="Up"/>.</summary>
    public const int Count = 0, Weight = 1, Precision = 2, PrecisionTimesMean = 3;

    private const int Estimate = PremiumMap.Mse + 1, Complement = Estimate + 1, Z = Estimate + 2;

    public static ResultShape Shape { get; } = PremiumMap.Shape with
    {
        Columns =
        [
            .. PremiumMap.Shape.Columns,
            new(EstimateColumn, ResultKind.OptionalNumber),
            new(ComplementColumn, ResultKind.OptionalNumber),
            new(ZColumn),
        ],
    };

    /// <summary>The terms of the parents' means, given the parents' V.</summary>
    public NodeMap Up(double[] estimates) => new UpMap(this, estimates);

    /// <summary>The columns of <see cref="Shape"/>.</summary>
    /// <param name="parents">Their errors take b as known.</param>
    /// <param name="estimates">The parents' V.</param>
    /// <param name="slopes">How each parent's premium moves with b.</param>
    /// <param name="shareError">The error variance of b. Only for risks is its effect worked out rightly here.</param>
    public NodeMap Down(Premiums parents, double[] estimates, double[] slopes, double shareError) =>
        new DownMap(this, parents, estimates, slopes, shareError);

    [MethodImpl(Simd.Inline)]
    private double Between(bool isKnown) => Variances.Between + (isKnown ? 0 : Share * Share * Spread);

    private sealed unsafe class UpMap(SecondStep step, double[] estimates) : NodeMap(PrecisionTimesMean + 1, estimates)
    {
        [MethodImpl(Simd.Hot)]
        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            Debug.Assert(this.CanApply(statistics, parent, output, reads: SecondNodes.Estimate + 1));
            statistics[SecondNodes.Count].CopyTo(output[Count]);
            statistics[SecondNodes.Weight].CopyTo(output[Weight]);
            for (int row = 0; row < statistics.Rows; row++)
            {
                double estimate = statistics.Start(SecondNodes.Estimate)[row], volume = statistics.Start(SecondNodes.Volume)[row];
                bool isKnown = !double.IsNaN(estimate);
                double shift = isKnown ? step.Share * (estimate - parent.Start(0)[row]) : 0;
                double precision = volume / ((step.Between(isKnown) * volume) + step.Variances.Noise);
                output.Start(Precision)[row] = precision;
                output.Start(PrecisionTimesMean)[row] = precision * (statistics.Start(SecondNodes.Mean)[row] - shift);
            }
        }
    }

    private sealed unsafe class DownMap(SecondStep step, Premiums parents, double[] estimates, double[] slopes, double shareError)
        : NodeMap(Z + 1, parents.Premium, parents.Mse, estimates, slopes)
    {
        private const int ParentPremium = 0, ParentMse = 1, ParentEstimate = 2, ParentSlope = 3;

        [MethodImpl(Simd.Hot)]
        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            Debug.Assert(this.CanApply(statistics, parent, output, reads: SecondNodes.Estimate + 1));
            statistics[SecondNodes.Count].CopyTo(output[PremiumMap.Observations]);
            statistics[SecondNodes.Weight].CopyTo(output[PremiumMap.Weight]);
            statistics[SecondNodes.Estimate].CopyTo(output[Estimate]);
            parent[ParentPremium].CopyTo(output[PremiumMap.Complement]);
            for (int row = 0; row < statistics.Rows; row++)
            {
                double estimate = statistics.Start(SecondNodes.Estimate)[row], volume = statistics.Start(SecondNodes.Volume)[row];
                double mean = statistics.Start(SecondNodes.Mean)[row], complement = parent.Start(ParentPremium)[row];
                bool isKnown = !double.IsNaN(estimate);
                double gap = isKnown ? estimate - parent.Start(ParentEstimate)[row] : 0;
                double between = step.Between(isKnown), total = (between * volume) + step.Variances.Noise;
                double z = between * volume / total, rest = step.Variances.Noise / total;
                double slope = gap + parent.Start(ParentSlope)[row];
                double inherited = parent.Start(ParentMse)[row] + (slope * slope * shareError);

                output.Start(PremiumMap.Mean)[row] = volume > 0 ? mean : double.NaN;
                output.Start(PremiumMap.Z)[row] = z;
                output.Start(PremiumMap.Premium)[row] = (z * mean) + (rest * (complement + (step.Share * gap)));
                output.Start(PremiumMap.Mse)[row] = rest * (between + (rest * inherited));
                output.Start(Complement)[row] = isKnown ? complement + gap : double.NaN;
                output.Start(Z)[row] = isKnown ? rest * step.Share : 0;
            }
        }
    }
}
