using Credibility.Core.Contracts;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Restating;
using Credibility.Pipeline.Stages;

namespace Credibility.Batch.Reporting;

/// <summary>Tables under one title. Those without rows are not shown.</summary>
internal sealed record SummarySection(string Title, IReadOnlyList<SummaryTable> Tables);

/// <summary>What a run's summary says, whether it is printed or is the first sheet of a workbook.</summary>
internal static class RunSummary
{
    public static string Opening(RunReport report)
    {
        string verb = report.Job.HasLevels ? "Rated" : "Fitted";
        return $"{verb} {Count(report.Nodes[^1], Unit(report))} from {RowsRead(report)} "
            + $"in {Count(report.Files.Count, "file")}"
            + (report.UnseenCells > 0 ? $", and {Count(report.UnseenCells, "combination")} without rows." : ".");
    }

    public static IEnumerable<(string Label, string Fact)> Facts(RunReport report)
    {
        RatingJob job = report.Job;
        yield return ("Model", $"{job.ModelName}, {Estimation(report.Fit)}");
        yield return ("Levels", Levels(report));
        if (job.Settings.Weights.Count == 0 && job.Model.Panel != Panel.None)
        {
            yield return ("Weight", "none is named, so each row has weight 1");
        }

        if (job.Model.FitsTariff)
        {
            yield return ("Tariff", RunTables.FittedTariff(job));
        }
        else if (job.Prior is not null)
        {
            yield return ("Tariff", $"{string.Join(", ", job.Tariffs)}; means and premiums are factors on "
                + (job.Tariffs.Count > 1 ? "each measure's own, " : "it, ")
                + $"and a risk's weight is its {Vocabulary.Of(job).Weight}");
        }

        if (job.Moving is { } window)
        {
            yield return ("Window", window.Describe());
        }

        if (report.State is { } state)
        {
            yield return ("State", $"{Count(state.FilesKnown, "file")} known, {state.FilesRead:N0} read");
        }
    }

    public static IEnumerable<SummarySection> Sections(RunReport report)
    {
        RatingJob job = report.Job;
        string risk = Unit(report);
        string weight = Vocabulary.Of(job) is { HasTariff: true } words ? words.Weight : "weight";
        yield return new("Parameters", report.Fit.Summary);
        yield return new($"Credibility of the {risk}s", [RunTables.Factors(report.Factors)]);
        yield return new($"Balance, as totals over the {risk}s of {weight} times each", [RunTables.Balances(report)]);
        yield return new("Adjustments", RestatementReport.Tables(job, report.Totals));
        yield return new("Large losses", job.Cap is null ? [] : [RunTables.Capped(job, report.Totals.Capped)]);
        yield return new("Limits", LimitSummary.Tables(report));
        foreach (SummarySection section in PolicyTables.Sections(job))
        {
            yield return section;
        }

        yield return new(RunTables.RowsTitle(job), [RunTables.Rows(report.Totals)]);
        yield return new("Periods", report.Periods is null ? [] : [report.Periods]);
        yield return new("Premiums", report.Premiums is null ? [] : [RunTables.Premiums(job, report.Premiums)]);
    }

    private static string RowsRead(RunReport report) => report.Job.Prepared switch
    {
        null => Count(report.Totals.Read.Rows, "row"),
        { Claims: { } claims } book =>
            $"{Count(book.Policies.Read.Rows, "row")} of policies and {Count(claims.Read.Rows, "claim")}",
        var book => Count(book.Policies.Read.Rows, "row"),
    };

    private static string Unit(RunReport report) => report.FactorLevels.Count > 0 || !report.Job.HasLevels ? "cell" : "risk";

    private static string Levels(RunReport report)
    {
        if (!report.Job.HasLevels)
        {
            return "none, so there is no table of premiums; credibility predict prices rows with the results";
        }

        bool crossed = report.FactorLevels.Count > 0;
        IEnumerable<long> counts = crossed ? report.FactorLevels.Select(levels => (long)levels) : report.Nodes;
        return string.Join(
            crossed ? " by " : ", ", report.Job.Settings.Levels.Zip(counts, (level, count) => $"{level} ({count:N0})"));
    }

    private static string Count(long count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";

    private static string Estimation(Fit fit) => $"estimator {fit.Estimator}" + (fit.Converged, fit.Iterations) switch
    {
        (false, int steps) => $", NOT converged after {Count(steps, "iteration")}",
        (true, > 0 and int steps) => $", converged in {Count(steps, "iteration")}",
        _ => "",
    };
}
