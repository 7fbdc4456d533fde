using System.Text.Json.Nodes;
using Credibility.Core.Contracts;
using Credibility.Pipeline;
using Credibility.Pipeline.Results;

namespace Credibility.Batch.Reporting;

/// <summary>Divides the variance of a typical risk's experience among the levels and chance.</summary>
internal static class VarianceChart
{
    private const int MaxMeasures = 4;

    /// <summary>Draws nothing where the variances are not one for each level, or where they grow with time.</summary>
    public static void Write(HtmlPage page, RiskSample sample, Fit fit, ModelSettings settings)
    {
        JsonObject parameters = fit.Parameters;
        IReadOnlyList<string> levels = settings.Levels, measures = settings.Measures;
        if ((parameters["between_at_centre"] ?? parameters["between"]) is not JsonArray between
            || between.Count < levels.Count || parameters.ContainsKey("drift") || HasState(sample))
        {
            return;
        }

        for (int j = 0; j < Math.Min(measures.Count, MaxMeasures); j++)
        {
            double weight = new Spread(sample["weight_" + measures[j]] ?? sample["weight"] ?? [], above: 0).Median;
            double[] shares = new double[between.Count + 1];
            string[] names = new string[shares.Length];
            (names[^1], shares[^1]) = ("chance", Entry(parameters["within"], j) / weight);
            double total = shares[^1], most = 0;
            for (int level = 0; level < between.Count; level++)
            {
                names[level] = level < levels.Count ? levels[level] : "interaction";
                total += shares[level] = Entry(between[level], j);
            }

            if (total > 0)
            {
                for (int i = 0; i < shares.Length; i++)
                {
                    most = Math.Max(most, shares[i] /= total);
                    names[i] = (names[i].Length > 14 ? names[i][..13] + "…" : names[i]) + " " + Figures.Percent(shares[i]);
                }

                var chart = new Chart(Axis.Categories("", names), Axis.Linear("share of variance", 0, most, percent: true));
                chart.Bars("", shares[..^1]).Box(between.Count - 0.38, between.Count + 0.34, 0, shares[^1], Chart.Grey);
                page.Chart("Where the variance lies" + (measures.Count > 1 ? ": " + measures[j] : ""), chart,
                    "For the experience of a risk with the median exposure, " + Figures.Number(weight)
                    + ". Chance is the within variance divided by that exposure.");
            }
        }
    }

    /// <summary>A number, or an entry of a diagonal; NaN for anything else.</summary>
    public static double Entry(JsonNode? node, int j) => node switch
    {
        JsonArray list => j < list.Count ? Entry(list[j], j) : double.NaN,
        JsonValue value when value.TryGetValue(out double number) => number,
        _ => double.NaN,
    };

    private static bool HasState(RiskSample sample) =>
        sample.Columns.Any(column => column.Name.StartsWith("state_", StringComparison.Ordinal));
}
