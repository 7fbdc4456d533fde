using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Pipeline;
using Credibility.Pipeline.Jobs;

namespace Credibility.Batch.Backtesting;

/// <summary>One origin's collective mean, each contender's <c>parameters.json</c>, and the scores.</summary>
internal sealed record OriginResult(Origin Origin, double Collective, IReadOnlyList<JsonObject> Parameters, Scorecard Card);

/// <summary>A table for people, with a sentence on how to read it.</summary>
internal sealed record BacktestTable(string Title, string Note, SummaryTable Table);

/// <summary>What a finished back-test has to tell, in the tables that the summary and the page share.</summary>
internal sealed class BacktestReport(BacktestPlan plan, IReadOnlyList<OriginResult> origins, IReadOnlyList<Finding> warnings)
{
    public BacktestPlan Plan => plan;

    public IReadOnlyList<OriginResult> Origins => origins;

    public Scorecard Pooled { get; } = origins.Select(each => each.Card).Aggregate((sum, next) => sum + next);

    /// <summary>The contenders, then the baselines.</summary>
    public IReadOnlyList<string> Names { get; } =
        [.. plan.Contenders.Select(each => each.Name), .. Scorer.Baselines(plan.Job.Prior is not null)];

    /// <summary>How many of <see cref="Names"/> tell risks apart, and so have quintiles.</summary>
    public int Ranked => plan.Contenders.Count + 1;

    /// <summary>What a modification multiplies.</summary>
    public string Base => Names[^1];

    /// <summary>The findings that the job does not allow.</summary>
    public IReadOnlyList<Finding> Warnings => plan.Job.Policy.Warnings(Findings);

    public IEnumerable<Finding> Findings
    {
        get
        {
            if (Pooled.Unrated.Risks > 0)
            {
                yield return new(
                    RunCodes.BacktestUnrated,
                    $"Risks with earlier exposure that some contender has no premium for: {Pooled.Unrated.Risks:N0}. "
                    + "They are left out of all the scores.");
            }

            foreach (OptionSpec option in new[] { JobOptions.Parameters, LimitOptions.Previous })
            {
                if (plan.Contenders.Any(each => each.Job.Settings.Options.Has(option)))
                {
                    yield return new(
                        RunCodes.BacktestLeak,
                        $"If what {option} names was fitted on the held-out periods, the scores flatter the model.");
                }
            }

            if (plan.Contenders.Any(each => FixesPeriod(each.Job)))
            {
                yield return new(
                    RunCodes.BacktestFixedPeriod,
                    "--at fixes the period that a trend is rated for, whichever periods are held out. "
                    + "Leave the period out of it to rate each origin's next one.");
            }

            foreach (Finding warning in warnings)
            {
                yield return warning;
            }
        }
    }

    public string Headline
    {
        get
        {
            int best = Enumerable.Range(0, Names.Count).MinBy(i => Pooled.Tests[i][0].Total.SquaredError);
            return $"Back-test of {plan.Measure}, holding out {Counted(plan.Holdout, "period")} from "
                + $"{Counted(origins.Count, "origin")}. The least squared error: {Names[best]}.";
        }
    }

    public BacktestTable Scores => new(
        "Scores",
        $"The squared error is weighted; relative is over the {Base}'s. A quintile test near 0 is good, and above 1 is harm.",
        Table(
            ["contender", "risks", "squared error", "relative", "actual/expected", "quintile test"],
            from i in Enumerable.Range(0, Names.Count)
            let test = Pooled.Tests[i][0]
            select Row(
                Names[i], test.Total.Risks, test.Total.SquaredError, Round(Relative(Pooled, i, 0)), Round(test.Total.After),
                Round(test.Statistic))));

    public BacktestTable BySize => new(
        "By size of risk",
        "Thirds of the risks, by their weight up to the origin.",
        Table(
            ["size", "contender", "risks", "relative error", "actual/expected", "quintile test"],
            from size in Enumerable.Range(1, Scorecard.Sizes.Count - 1)
            from i in Enumerable.Range(0, Names.Count)
            let test = Pooled.Tests[i][size]
            where test.Total.Risks > 0
            select Row(
                Scorecard.Sizes[size], Names[i], test.Total.Risks, Round(Relative(Pooled, i, size)), Round(test.Total.After),
                Round(test.Statistic))));

    public BacktestTable ByOrigin => new(
        "Origins",
        "New risks have no earlier exposure, and are in no score. Under each contender is its relative error.",
        Table(
            ["fitted to", "held out", "risks", "new risks", "new weight %", .. Names.Take(Ranked)],
            origins.Select(each => Row(
            [
                each.Origin.Name,
                each.Origin.From == each.Origin.To ? each.Origin.To : $"{each.Origin.From} to {each.Origin.To}",
                each.Card.Tests[0][0].Total.Risks,
                each.Card.New.Risks,
                Round(100 * each.Card.New.Weight / (each.Card.New + each.Card.Unrated + each.Card.Tests[0][0].Total).Weight),
                .. Enumerable.Range(0, Ranked).Select(i => Round(Relative(each.Card, i, 0))),
            ]))));

    public static double Relative(Scorecard card, int contender, int size) =>
        Score.Ratio(card.Tests[contender][size].Total.Squares, card.Tests[^1][size].Total.Squares);

    public BacktestTable Quintiles(int contender) => new(
        $"Quintiles of {Names[contender]}",
        $"Actual over expected, before and after the modification of the {Base}. Before should rise, and after be level.",
        Table(
            ["quintile", "risks", "weight", "modification", "before", "after"],
            Pooled.Tests[contender][0].Quintiles.Index().Where(each => each.Item.Risks > 0).Select(each => Row(
                each.Index + 1, each.Item.Risks, each.Item.Weight, Round(each.Item.Modification), Round(each.Item.Before),
                Round(each.Item.After)))));

    private static string Counted(int count, string noun) => count > 1 ? $"{count} {noun}s" : $"{count} {noun}";

    private static SummaryTable Table(string[] headings, IEnumerable<SummaryCell[]> rows) => new(headings, [.. rows]);

    private static SummaryCell[] Row(params SummaryCell[] cells) => cells;

    private static SummaryCell Round(double ratio) =>
        double.IsNaN(ratio) ? default : new SummaryCell($"{ratio:N3}", Math.Round(ratio, 3));

    private static bool FixesPeriod(RatingJob job) => job.Settings.Options.All.GetValueOrDefault("at", [])
        .Any(point => point.Split('=')[0].Trim().Equals(job.Period!.Trim(), StringComparison.OrdinalIgnoreCase));
}
