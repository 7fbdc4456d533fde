using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;
using Credibility.Models.Hierarchical.Variations;

namespace Credibility.Models.Conjugate;

/// <summary>
/// What a risk's rows add to the prior's two parameters, and the sum of its plain observations. For a normal prior the two
/// are the weight and the weighted sum. Every output adds up over risks.
/// </summary>
internal sealed unsafe class EvidenceMap(ConjugateSettings settings, double shape) : NodeMap(Total + 1)
{
    public const int Count = 0, Weight = 1, First = 2, Second = 3, Total = 4;

    private readonly double _logThreshold = Math.Log(settings.Threshold);

    [MethodImpl(Simd.Hot)]
    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        Debug.Assert(this.CanApply(statistics, parent, output, reads: WeightedMoments.Size));
        statistics[WeightedMoments.Count].CopyTo(output[Count]);
        statistics[WeightedMoments.Weight].CopyTo(output[Weight]);
        Likelihood likelihood = settings.Family.Likelihood;
        if (likelihood == Likelihood.Life)
        {
            statistics[LifeTotals.Failures].CopyTo(output[First]);
            statistics[LifeTotals.Exposure].CopyTo(output[Second]);
            output[Total].Clear();
            return;
        }

        double* weights = statistics.Start(WeightedMoments.Weight), means = statistics.Start(WeightedMoments.Mean);
        double* first = output.Start(First), second = output.Start(Second), total = output.Start(Total);
        for (int row = 0; row < statistics.Rows; row++)
        {
            double weight = weights[row], mean = means[row], sum = weight * mean;
            total[row] = sum;
            (first[row], second[row]) = likelihood switch
            {
                Likelihood.Poisson => (sum, weight),
                Likelihood.Binomial => (sum, weight * double.MaxNative(0, 1 - mean)),
                Likelihood.Normal or Likelihood.Lognormal => (weight, sum),
                Likelihood.Pareto => (weight, weight * double.MaxNative(0, mean - _logThreshold)),
                _ => (shape * weight, sum),
            };
        }

        if (settings.Family.IsTransformed)
        {
            statistics[TransformedMoments.Total].CopyTo(output[Total]);
        }
    }
}
