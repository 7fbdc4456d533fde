using Credibility.Core.Contracts;

namespace Credibility.Batch.Reporting;

/// <summary>Draws a model's <see cref="PathChart"/>.</summary>
internal static class PathPlot
{
    private const int MaxLabels = 8;

    public static void Write(HtmlPage page, PathChart path, Vocabulary words)
    {
        int count = path.Periods.Length, every = (count + MaxLabels - 1) / MaxLabels;
        string[] labels = [.. path.Periods.Select((period, place) => (count - 1 - place) % every == 0 ? period : "")];
        double[] low = Band(-2), high = Band(2);
        var chart = new Chart(
            Axis.Categories("period", labels), Axis.Linear(words.HasTariff ? "factor" : "ratio", low.Min(), high.Max()));
        chart.Line("two standard errors", null, low, Chart.Grey, thin: true).Line("", null, high, Chart.Grey, thin: true);
        chart.Line("estimate", null, path.Estimates[..^1]);
        chart.Line("forecast", [count - 2, count - 1], path.Estimates[^2..], Chart.Orange);
        page.Chart(
            "The book's own path",
            chart,
            $"What all risks share, in each period that has rows, and then in {path.Periods[^1]}. "
            + $"The table {PathChart.Table} in the results has the figures.");

        double[] Band(double errors) =>
            [.. path.Estimates.Zip(path.Mses, (estimate, mse) => estimate + (errors * Math.Sqrt(mse)))];
    }
}
