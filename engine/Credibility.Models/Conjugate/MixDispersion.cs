using Credibility.Core;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;
using Credibility.Core.Statistics;

namespace Credibility.Models.Conjugate;

/// <summary>Finds rows whose mix varies about their risk's far more than multinomial counts would, as amounts do.</summary>
internal sealed class MixDispersion(WeightedCovariances layout) : NodeMap(Claims + 1)
{
    private const int Seen = 0, Expected = 1, Freedom = 2, Claims = 3;

    /// <summary>Real claims cluster somewhat, and the family is still of use.</summary>
    private const double MaxDispersion = 4;

    public Finding[] Warnings(ILevel risks)
    {
        double[] totals = risks.Sum(this, totals: Outputs).Totals;
        double ratio = totals[Seen] / totals[Expected];
        return ratio > MaxDispersion + PoissonCheck.Margin(totals[Freedom], totals[Claims])
            ? [
                new Finding(
                    ModelCodes.Dispersion,
                    FormattableString.Invariant($"A risk's mix varies from row to row {ratio:G3} times as much as --family ")
                    + "multinomial allows, so z is too high and errors are too small. Check that the columns hold counts of "
                    + "claims. For amounts, use --model multivariate."),
            ]
            : [];
    }

    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        int types = layout.Variables;
        Span<double> withTotal = stackalloc double[types];
        for (int row = 0; row < statistics.Rows; row++)
        {
            (double frequency, double ofTotal) = (0, 0);
            withTotal.Clear();
            for (int j = 0; j < types; j++)
            {
                for (int k = 0; k < types; k++)
                {
                    withTotal[j] += statistics[layout.Product(j, k)][row];
                }

                frequency += statistics[WeightedCovariances.Mean(j)][row];
                ofTotal += withTotal[j];
            }

            // The squares of each type's count less its share of the row's total.
            (double squares, double diversity) = (0, 0);
            for (int j = 0; j < types; j++)
            {
                double share = frequency > 0 ? statistics[WeightedCovariances.Mean(j)][row] / frequency : 0;
                squares += statistics[layout.Product(j, j)][row] - (2 * share * withTotal[j]) + (share * share * ofTotal);
                diversity += share * (1 - share);
            }

            double freedom = diversity > 0 ? statistics[WeightedCovariances.Count][row] - 1 : 0;
            output[Seen][row] = freedom > 0 ? squares : 0;
            output[Expected][row] = freedom * frequency * diversity;
            output[Freedom][row] = freedom;
            output[Claims][row] = freedom > 0 ? frequency * statistics[WeightedCovariances.Weight][row] : 0;
        }
    }
}
