using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Models.Conjugate;

/// <summary>
/// The results under a discrete prior, from the outputs of <see cref="EvidenceMap"/>. The premium is no blend, so there is no z.
/// A node that does not <paramref name="learn"/> shows its experience beside the prior.
/// </summary>
internal sealed unsafe class DiscreteMap(ConjugateSettings settings, DiscretePrior prior, bool learn)
    : NodeMap(Shape(settings, prior).Columns.Count)
{
    private const int Observations = 0, Weight = 1, Mean = 2, Complement = 3, Premium = 4, Mse = 5, FirstPoint = 6;

    private readonly PointLikelihood _likelihood = new(settings, prior);
    private readonly double _collective = prior.Mean;

    public static string ColumnName(int point) => $"probability_{point + 1}";

    public static ResultShape Shape(ConjugateSettings settings, DiscretePrior prior)
    {
        ColumnRole[] roles =
        [
            ColumnRole.Observations, ColumnRole.Weight, ColumnRole.Experience, ColumnRole.Complement, ColumnRole.Premium,
            ColumnRole.Mse,
        ];
        ResultColumn[] bounds = settings.Tail is null ? [] : [new("lower"), new("upper")];
        return new(
            [
                .. roles.Select(role => ResultColumn.For(role)),
                .. prior.Points.Select((_, point) => new ResultColumn(ColumnName(point))),
                .. bounds,
            ],
            settings.Family.RatesHazard ? [] : [new BalanceColumns(Weight, Mean, Premium)]);
    }

    [MethodImpl(Simd.Hot)]
    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        Debug.Assert(this.CanApply(statistics, parent, output, reads: EvidenceMap.Total + 1));
        statistics[EvidenceMap.Count].CopyTo(output[Observations]);
        statistics[EvidenceMap.Weight].CopyTo(output[Weight]);
        output[Complement].Fill(_collective);
        double* first = statistics.Start(EvidenceMap.First), second = statistics.Start(EvidenceMap.Second);
        double* above = settings.Family.RatesHazard ? first : statistics.Start(EvidenceMap.Total);
        double* below = settings.Family.RatesHazard ? second : statistics.Start(EvidenceMap.Weight);
        double[] points = prior.Points;
        Span<double> posterior = stackalloc double[points.Length];
        prior.Probabilities.CopyTo(posterior);
        for (int row = 0; row < statistics.Rows; row++)
        {
            if (learn)
            {
                _likelihood.Posterior(first[row], second[row], posterior);
            }

            (double premium, double mse) = (0, 0);
            for (int k = 0; k < points.Length; k++)
            {
                output.Start(FirstPoint + k)[row] = posterior[k];
                premium += posterior[k] * points[k];
            }

            for (int k = 0; k < points.Length; k++)
            {
                mse += posterior[k] * (points[k] - premium) * (points[k] - premium);
            }

            output.Start(Mean)[row] = below[row] > 0 ? above[row] / below[row] : double.NaN;
            output.Start(Premium)[row] = premium;
            output.Start(Mse)[row] = mse;
            if (settings.Tail is { } tail)
            {
                output.Start(Outputs - 2)[row] = points[FirstKept(posterior, tail, start: 0, step: 1)];
                output.Start(Outputs - 1)[row] = points[FirstKept(posterior, tail, start: points.Length - 1, step: -1)];
            }
        }
    }

    /// <summary>Passes over as many points from one end as hold no more than the tail, which is below a half.</summary>
    private static int FirstKept(ReadOnlySpan<double> posterior, double tail, int start, int step)
    {
        int point = start;
        double passed = posterior[point];
        while (passed <= tail)
        {
            point += step;
            passed += posterior[point];
        }

        return point;
    }
}
