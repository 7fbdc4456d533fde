using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Core.Statistics;

/// <summary>For each measure in turn, the weight and the weighted mean of all of a risk's rows.</summary>
internal sealed class HistoryExperience(History history) : NodeMap(2 * history.Rows.Measures)
{
    [MethodImpl(Simd.Hot)]
    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        for (int measure = 0; measure < history.Rows.Measures; measure++)
        {
            Span<double> weights = output[2 * measure], means = output[(2 * measure) + 1];
            weights.Clear();
            means.Clear();
            for (int observation = 0; observation < history.Depth(statistics); observation++)
            {
                Span<double> added = statistics[history.Column(observation, Math.Min(measure, history.Rows.Weights - 1))];
                Span<double> ratios = statistics[history.Column(observation, history.Rows.Weights + measure)];
                for (int row = 0; row < weights.Length; row++)
                {
                    weights[row] += added[row];
                    means[row] += added[row] * ratios[row];
                }
            }

            for (int row = 0; row < weights.Length; row++)
            {
                means[row] /= weights[row];
            }
        }
    }
}
