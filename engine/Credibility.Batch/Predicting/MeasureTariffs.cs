using System.Runtime.CompilerServices;
using Credibility.Core;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;
using Credibility.Pipeline;
using Credibility.Pipeline.Inputs;

namespace Credibility.Batch.Predicting;

/// <summary>A list's tariff for each measure. A row whose tariff is blank or 0 gets no premium for that measure.</summary>
internal sealed class MeasureTariffs(RatedRun run, RiskList list)
{
    private readonly Measure[] _measures =
    [
        .. run.MeasureTariffs.Select((name, place) => new Measure(
            list.Number(new JobColumn(name, "the --prior of the results")), list.Weight(run.Weights, place), NoTariff(name))),
    ];

    /// <summary>Multiplies each measure's premiums by its tariffs.</summary>
    /// <exception cref="CredibilityException">A tariff is negative, or no number.</exception>
    [MethodImpl(Simd.Hot)]
    public void Apply(PricedBatch batch)
    {
        foreach ((int place, Measure measure) in _measures.Index())
        {
            NumberColumn tariffs = batch[measure.Tariff];
            double[]? weights = measure.Weight is { } weight ? batch[weight].Values : null;
            double[] premiums = batch.Premiums[place], errors = batch.Errors[place];
            for (int row = 0; row < batch.Rows; row++)
            {
                double tariff = tariffs.Values[row] == 0 ? double.NaN : tariffs.Values[row];
                premiums[row] *= tariff;
                errors[row] *= tariff * tariff;
                bool isText = double.IsNaN(tariff) && tariffs.Unreadable.ContainsKey(row);
                if (isText || tariff is < 0 or double.PositiveInfinity || double.IsInfinity(premiums[row]))
                {
                    throw batch.Unusable(measure.Tariff, row, "a tariff above 0, or a blank");
                }

                // As in a book, a row without weight in a measure needs no tariff for it.
                bool isWanted = weights is null || weights[row] > 0;
                if (double.IsNaN(tariff) && isWanted && batch.Remarks.Count(measure.NoTariff))
                {
                    batch.Remarks.Describe(measure.NoTariff, batch.Place(row));
                }
            }
        }
    }

    private static Remark NoTariff(string column) => new((rows, allRows, first) => new Finding(
        RunCodes.PredictNoTariff,
        $"The tariff '{column}' is blank or 0 in {Remark.Share(rows, allRows)}, first {first}. They get no premium for its "
        + $"measure. Fill the tariffs in, or add --allow {RunCodes.PredictNoTariff} if those rows lack that cover."));

    private sealed record Measure(ListNumber Tariff, ListNumber? Weight, Remark NoTariff);
}
