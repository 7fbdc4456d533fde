using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;
using Credibility.Pipeline.Inputs;

namespace Credibility.Batch.Predicting;

/// <summary>A list's tariff for each measure. A row whose tariff is blank or 0 lacks that measure, and gets no premium.</summary>
internal sealed class MeasureTariffs(RatedRun run, RiskList list)
{
    private readonly ListNumber[] _columns =
        [.. run.MeasureTariffs.Select(name => list.Number(new JobColumn(name, "the --prior of the results")))];

    /// <summary>Multiplies each measure's premiums by its tariffs.</summary>
    /// <exception cref="Core.CredibilityException">A tariff is negative, or no number.</exception>
    [MethodImpl(Simd.Hot)]
    public void Apply(PricedBatch batch)
    {
        foreach ((int measure, ListNumber column) in _columns.Index())
        {
            NumberColumn tariffs = batch[column];
            double[] premiums = batch.Premiums[measure], errors = batch.Errors[measure];
            for (int row = 0; row < batch.Rows; row++)
            {
                double tariff = tariffs.Values[row] == 0 ? double.NaN : tariffs.Values[row];
                premiums[row] *= tariff;
                errors[row] *= tariff * tariff;
                bool isText = double.IsNaN(tariff) && tariffs.Unreadable.ContainsKey(row);
                if (isText || tariff is < 0 or double.PositiveInfinity || double.IsInfinity(premiums[row]))
                {
                    throw batch.Unusable(column, row, "a tariff above 0, or a blank");
                }
            }
        }
    }
}
