using Credibility.Core.Contracts;
using Credibility.Core.Passes;

namespace Credibility.Models.Evolutionary;

/// <summary>A fit's parameters as people read them, and what they mean for a typical risk.</summary>
internal static class EvolutionarySummary
{
    private static readonly string[] s_names =
        ["collective mean", "within variance", "between variance at entry", "drift variance a period", "persistence"];

    private static readonly string[] s_shockNames =
    [
        "mean at entry", .. s_names[1..3],
        "variance of the shift", "mean of the scale", "variance of the scale", "mean of the shift",
    ];

    public static IReadOnlyList<SummaryTable> Tables(
        EvolutionarySettings settings, Estimation estimation, Periods? periods, Clock clock)
    {
        double[] values = estimation.Values;
        string[] names = settings.HasShocks ? s_shockNames : s_names;
        List<SummaryTable> tables =
        [
            new(
                ["parameter", "value", "source"],
                [.. names.Select((name, i) => (SummaryCell[])[name, values[i], estimation.Sources[i]])]),
        ];
        if (periods is null)
        {
            return tables;
        }

        if (values[Parameter.ScaleVariance] == 0 && values[Parameter.Drift] > 0)
        {
            double typical = estimation.Census.PeriodWeight;
            tables.Add(new(
                ["a long history", "weight a period", "share of the latest period", "each earlier one ×"],
                [
                    Steady("small risk", typical / 10, values),
                    Steady("average risk", typical, values),
                    Steady("large risk", typical * 10, values),
                ]));
        }

        List<IReadOnlyList<SummaryCell>> notes = [["one period", Clock.Length(periods.Scale, clock.Step)]];
        if (settings.Levels.Count > 1)
        {
            notes.Add(["upper levels", $"{string.Join(", ", settings.Levels.SkipLast(1))}: only name the risk, and do not pool"]);
        }

        tables.Add(new(["premiums are for", periods.Format(clock.Next)], notes));
        return tables;
    }

    /// <summary>The weights in the premium once the error variance q has settled at ρ² q v / (q + v) + δ².</summary>
    private static SummaryCell[] Steady(string name, double weight, double[] values)
    {
        double noise = values[Parameter.Within] / weight, drift = values[Parameter.Drift], carry = values[Parameter.Persistence];
        double linear = drift - (noise * (1 - (carry * carry))), root = Math.Sqrt((linear * linear) + (4 * drift * noise));
        double error = linear >= 0 ? (linear + root) / 2 : 2 * drift * noise / (root - linear);
        return [name, weight, carry * error / (error + noise), carry * noise / (error + noise)];
    }
}
