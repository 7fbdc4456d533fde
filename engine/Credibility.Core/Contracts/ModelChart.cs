using System.Text.Json.Nodes;

namespace Credibility.Core.Contracts;

/// <summary>What a model's charts are made from.</summary>
internal sealed record FittedRun(ModelSettings Settings, ResultShape Results, Fit Fit);

/// <summary>A chart, described as data. The report draws it, with its sample of the risks where the chart needs them.</summary>
internal abstract record ModelChart;

/// <summary>Lines that end in some risks' premiums, and the spread of their slopes.</summary>
/// <param name="Slope">The result column that holds each risk's slope.</param>
/// <param name="Term">What the lines run along, for the titles.</param>
/// <param name="Axis">The title of the horizontal axis.</param>
/// <param name="End">Where on that axis the premiums are.</param>
/// <param name="Reach">From there to where the lines start; below 0 if they start before it.</param>
internal sealed record TrendChart(ResultColumn Slope, string Term, string Axis, double End, double Reach) : ModelChart;

/// <summary>How the variance of a typical risk's experience divides among the levels and chance.</summary>
/// <param name="Measure">The measure that it is of.</param>
/// <param name="Between">Each source of variance, coarsest first.</param>
/// <param name="Within">The variance of one unit of exposure.</param>
internal sealed record VarianceChart(string Measure, IReadOnlyList<(string Name, double Variance)> Between, double Within)
    : ModelChart
{
    /// <summary>From the parameters <c>within</c> and <c>between</c>; none unless each level has a variance.</summary>
    public static IEnumerable<ModelChart> ForEachMeasure(FittedRun run) => WithBetween(run, run.Fit.Parameters["between"]);

    /// <summary>The same, with other between variances. One beyond the levels is that of their interaction.</summary>
    public static IEnumerable<ModelChart> WithBetween(FittedRun run, JsonNode? between)
    {
        IReadOnlyList<string> levels = run.Settings.Levels;
        if (between is not JsonArray variances || variances.Count < levels.Count)
        {
            return [];
        }

        return run.Settings.Measures.Select((measure, j) => new VarianceChart(
            measure,
            [.. variances.Select((each, level) => (levels.ElementAtOrDefault(level) ?? "interaction", JsonList.Entry(each, j)))],
            JsonList.Entry(run.Fit.Parameters["within"], j)));
    }
}
