using Credibility.Batch.Reporting;
using Credibility.Core.Contracts;
using Credibility.Pipeline;

namespace Credibility.Batch.Backtesting;

/// <summary>A back-test's <c>report.html</c>: the summary's tables, with lift charts.</summary>
internal static class BacktestPage
{
    public static void Write(string folder, BacktestReport report)
    {
        Score first = report.Pooled.Tests[0][0].Total;
        double error = BacktestReport.Relative(report.Pooled, 0, 0);
        var page = new HtmlPage("Back-test", report.Headline);
        page.Headlines(
            "Risks scored, over all origins", Figures.Whole(first.Risks),
            "New risks, not scored", Figures.Whole(report.Pooled.New.Risks),
            $"Error of {report.Names[0]}, against the {report.Base}", Figures.Change(error - 1),
            $"Actual over expected, {report.Names[0]}", Figures.Percent(first.After));
        page.Warnings([.. report.Warnings]);
        Add(page, report.Scores);
        page.Chart(
            "Squared error by size of risk",
            BySize(report, "Relative squared error", (i, size) => BacktestReport.Relative(report.Pooled, i, size)),
            $"Relative to the {report.Base}'s. Lower is better.");
        page.Chart(
            "Actual over expected by size of risk",
            BySize(report, "Actual over expected", (i, size) => report.Pooled.Tests[i][size].Total.After),
            "Above 1, the premiums fell short.");
        for (int i = 0; i < report.Ranked; i++)
        {
            page.Section($"Lift of {report.Names[i]}");
            IReadOnlyList<Score> quintiles = report.Pooled.Tests[i][0].Quintiles;
            page.Chart("Predicted and actual", Lift(quintiles), $"Both are relative to the {report.Base}. They should coincide.");
            page.Chart("The quintile test", BeforeAndAfter(quintiles), "A good modification leaves five bars of one height.");
            Add(page, report.Quintiles(i));
        }

        page.Section("Details");
        Add(page, report.BySize);
        Add(page, report.ByOrigin);
        page.Table("The job", new(
            ["option", "value"],
            [
                ["inputs", string.Join(", ", report.Plan.Job.Inputs)],
                .. report.Plan.Job.Settings.Options.All.Select(
                    option => new SummaryCell[] { $"--{option.Key}", string.Join(',', option.Value) }),
            ]));
        page.Save(folder);
    }

    private static void Add(HtmlPage page, BacktestTable table) => page.Table(table.Title, table.Table, table.Note);

    private static Chart BySize(BacktestReport report, string title, Func<int, int, double> ratio)
    {
        double[][] ratios =
        [
            .. Enumerable.Range(0, report.Ranked)
                .Select(i => Scorecard.Sizes.Select((_, size) => ratio(i, size)).ToArray()),
        ];
        var chart = new Chart(Axis.Categories("Size of risk", [.. Scorecard.Sizes]), Around(title, ratios));
        for (int i = 0; i < ratios.Length; i++)
        {
            chart.Bars(report.Names[i], ratios[i], Chart.Colour(i), i, ratios.Length);
        }

        return chart.Line("", [-0.5, Scorecard.Sizes.Count - 0.5], [1, 1], Chart.Grey, thin: true);
    }

    private static Chart Lift(IReadOnlyList<Score> quintiles)
    {
        double[] actual = [.. quintiles.Select(each => each.Before)];
        double[] predicted = [.. quintiles.Select(each => each.Modification)];
        return new Chart(QuintileAxis(), Around("Relativity", actual, predicted))
            .Bars("actual", actual).Line("predicted", null, predicted, Chart.Orange);
    }

    private static Chart BeforeAndAfter(IReadOnlyList<Score> quintiles)
    {
        double[] before = [.. quintiles.Select(each => each.Before)], after = [.. quintiles.Select(each => each.After)];
        return new Chart(QuintileAxis(), Around("Actual over expected", before, after))
            .Bars("before", before, Chart.Grey, 0, 2).Bars("after", after, Chart.Blue, 1, 2)
            .Line("", [-0.5, QuintileTest.Count - 0.5], [1, 1], Chart.Orange, thin: true);
    }

    private static Axis QuintileAxis() => Axis.Categories("Quintile of the modification", "lowest", "2", "3", "4", "highest");

    /// <summary>Covers the ratios, 0 and 1.</summary>
    private static Axis Around(string title, params double[][] series)
    {
        double[] values = [0, 1, .. series.SelectMany(each => each).Where(double.IsFinite)];
        return Axis.Linear(title, values.Min(), values.Max());
    }
}
