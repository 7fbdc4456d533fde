using System.Text.Json.Nodes;
using Credibility.Core.Contracts;
using Credibility.Pipeline;
using Credibility.Pipeline.Results;

namespace Credibility.Batch.Reporting;

/// <summary>The charts of the sampled risks. The names of the result columns decide which there are.</summary>
internal static class RiskCharts
{
    private const int MaxPremiums = 6, MaxSlopes = 4, MaxLines = 40;

    public static void Write(HtmlPage page, RiskSample sample, Fit fit)
    {
        int premiums = 0, slopes = 0;
        foreach (ResultColumn column in sample.Columns)
        {
            string name = column.Name;
            if ((name == "premium" || name.StartsWith("premium_", StringComparison.Ordinal)) && premiums++ < MaxPremiums)
            {
                WritePremium(page, sample, name["premium".Length..]);
            }
        }

        foreach (ResultColumn column in sample.Columns)
        {
            string name = column.Name;
            bool isSlope =
                name == "state_slope" || (name != "coef_intercept" && name.StartsWith("coef_", StringComparison.Ordinal));
            if (isSlope && (sample["indicated"] ?? sample["premium"]) is { } ends && slopes++ < MaxSlopes)
            {
                WriteTrend(page, name, sample[name]!, ends, fit.Parameters);
            }
        }

        if (premiums > MaxPremiums || slopes > MaxSlopes)
        {
            page.Paragraph("Only the first measures and coefficients are drawn.");
        }
    }

    private static void WritePremium(HtmlPage page, RiskSample sample, string suffix)
    {
        string of = suffix.Length == 0 ? "" : ": " + suffix[1..];
        double[] premiums = sample["premium" + suffix]!;
        double[]? weights = sample["weight" + suffix] ?? sample["weight"];
        var rated = new Spread(premiums);
        Axis? exposure = weights is null ? null : new Spread(weights, above: 0).SizeAxis("exposure");
        if (exposure is not null && sample["z" + suffix + suffix] is { } z)
        {
            var factors = new Spread(z);
            var up = Axis.Linear("credibility z", Math.Min(factors.Low, 0), Math.Max(factors.High, 1));
            page.Chart("Credibility against exposure" + of, new Chart(exposure, up).Density(weights!, z),
                "z is the share of a premium that rests on the risk's own experience.");
        }

        if (sample["mean" + suffix] is { } means)
        {
            var own = new Spread(means);
            double low = Math.Min(own.Low, rated.Low), high = Math.Max(own.High, rated.High);
            var chart =
                new Chart(Axis.Linear("own experience", own.Low, own.High), Axis.Linear("premium", rated.Low, rated.High));
            chart.Density(means, premiums).Line("", [low, high], [low, high], Chart.Orange, thin: true);
            page.Chart("Premium against experience" + of, chart, "On the orange line, a risk pays exactly its own experience.");
        }

        page.Chart("Spread of premiums" + of, rated.Histogram("premium"), "The median is " + Figures.Number(rated.Median) + ".");
        if (exposure is not null && sample["mse" + suffix] is { } errors)
        {
            for (int i = 0; i < errors.Length; i++)
            {
                errors[i] = Math.Sqrt(errors[i]);
            }

            if (new Spread(errors) is { Count: > 0 } spread)
            {
                var chart = new Chart(exposure, Axis.Linear("standard error", 0, spread.High));
                page.Chart("Uncertainty against exposure" + of, chart.Density(weights!, errors),
                    "The root of the mean squared error of the model's premium.");
            }
        }
    }

    /// <summary>Lines end in the premiums. They start as far before the book's centre as the premiums lie after it.</summary>
    private static void WriteTrend(HtmlPage page, string column, double[] slopes, double[] ends, JsonObject parameters)
    {
        string name = column == "state_slope" ? "period" : column["coef_".Length..], title = "periods from the one rated";
        JsonNode? point = (parameters["at"] as JsonObject)?[name];
        double end = VarianceChart.Entry(point, 0), centre = double.NaN;
        for (int j = 0; parameters["covariates"] is JsonArray names && j < names.Count; j++)
        {
            if ((string?)names[j] == name && parameters["centre"] is JsonArray centres && centres.Count == names.Count)
            {
                centre = VarianceChart.Entry(centres[j], 0);
            }
        }

        double reach = Math.Abs(end - centre) > 1e-6 * Math.Abs(end) ? 2 * (centre - end) : -3;
        title = point is null ? title : double.IsNaN(end) ? name + ", in years from " + point.ToString() : name;
        end = double.IsNaN(end) ? 0 : end;
        int lines = Math.Min(ends.Length, MaxLines);
        double[] heights = new double[2 * lines], xs = [end + reach, end];
        for (int line = 0; line < lines; line++)
        {
            int risk = line * ends.Length / lines;
            (heights[2 * line], heights[(2 * line) + 1]) = (ends[risk] + (reach * slopes[risk]), ends[risk]);
        }

        var range = new Spread(heights);
        var chart = new Chart(
            Axis.Linear(title, Math.Min(xs[0], end), Math.Max(xs[0], end)), Axis.Linear("fitted ratio", range.Low, range.High));
        for (int line = 0; line < lines; line++)
        {
            chart.Line(line == 0 ? "a risk" : "", xs, [heights[2 * line], heights[(2 * line) + 1]], Chart.Grey, thin: true);
        }

        var spread = new Spread(slopes);
        double middle = new Spread(ends).Median;
        chart.Line("median premium and slope", xs, [middle + (reach * spread.Median), middle], Chart.Orange);
        page.Chart("Trend lines by " + name, chart, Figures.Whole(lines) + " risks. Each line ends in the model's premium.");
        page.Chart(
            "Spread of slopes by " + name, spread.Histogram(column), "The median is " + Figures.Number(spread.Median) + ".");
    }
}
