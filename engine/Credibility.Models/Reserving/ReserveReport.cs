using System.Globalization;
using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;

namespace Credibility.Models.Reserving;

/// <summary>What a fit of triangles tells people.</summary>
internal sealed class ReserveReport(ResultShape shape, Triangles triangles, Totals totals)
{
    private const int MaxNamed = 3, MaxLagsShown = 20;

    private static readonly int[] s_totals =
        [.. Enumerable.Range(ReserveMap.Paid, ReserveMap.State - ReserveMap.Paid), ReserveMap.FullMse, ReserveMap.MackMse];

    private bool HasFullError => !double.IsNaN(totals.Book[ReserveMap.FullMse]);

    public JsonObject TotalsAsJson() => new(s_totals.Select(column => KeyValuePair.Create(
        shape.Columns[column].Name, double.IsNaN(totals.Book[column]) ? null : (JsonNode)totals.Book[column])));

    public IEnumerable<SummaryTable> Tables(double[] lags, string source)
    {
        if (triangles.OnlyPattern is { } pattern && lags.Length <= MaxLagsShown)
        {
            yield return new SummaryTable(
                ["lag", "share", "developed"],
                [.. pattern.Developed.Select((developed, lag) =>
                    new SummaryCell[] { lags[lag], developed - (lag == 0 ? 0 : pattern.Developed[lag - 1]), developed })]);
        }

        double[] book = totals.Book;
        yield return new SummaryTable(
            ["triangles", "fitted", "pattern", "paid", "ultimate"],
            [[
                triangles.Statuses.Length, triangles.Statuses.Count(Statuses.IsFitted), source, book[ReserveMap.Paid],
                book[ReserveMap.Ultimate],
            ]]);
        double error = Math.Sqrt(book[HasFullError ? ReserveMap.FullMse : ReserveMap.ReserveMse]);
        SummaryCell mack = double.IsNaN(book[ReserveMap.MackMse]) ? default(SummaryCell) : Math.Sqrt(book[ReserveMap.MackMse]);
        yield return new SummaryTable(
            ["method", "total reserve", HasFullError ? "standard error" : "standard error, at least"],
            [
                ["credibility", book[ReserveMap.Reserve], error],
                [shape.Columns[ReserveMap.ChainLadder].Name, book[ReserveMap.ChainLadder], mack],
                .. new[] { ReserveMap.Expected, ReserveMap.Benktander }
                    .Select(column => new SummaryCell[] { shape.Columns[column].Name, book[column], default }),
            ]);
    }

    /// <summary>The variances behind the full error, and what must be known to read the errors above.</summary>
    public IEnumerable<SummaryTable> ErrorTables(FullErrors errors, ReserveSettings settings)
    {
        if (errors.Variances is { } variances)
        {
            yield return new SummaryTable(
                ["full error", "relative variance", "source"],
                [
                    ["origin", variances.Origin, settings.OriginVariance is null ? "reml" : "given"],
                    ["calendar", variances.Calendar, settings.CalendarVariance is null ? "reml" : "given"],
                ]);
        }

        List<string> notes =
        [
            HasFullError
                ? "Credibility's is from reserve_full_mse, which counts the pattern's error and the calendar periods."
                : "Credibility's is from reserve_mse, which is too small: it takes the pattern as known and has no calendar.",
        ];
        if (!double.IsNaN(totals.Book[ReserveMap.MackMse]))
        {
            notes.Add("The chain ladder's is Mack's.");
        }

        yield return new SummaryTable(
            ["on the standard errors"], [.. notes.Concat(errors.Notes()).Select(note => new SummaryCell[] { note })]);
    }

    public IEnumerable<Finding> Warnings(bool isIncremental)
    {
        Status[] statuses = triangles.Statuses;
        return statuses.Where(status => !status.IsFitted()).Distinct().Order()
            .Select(status => Warning(
                ModelCodes.TriangleUnfitted,
                $"Triangles that cannot be fitted and have no reserve ({Statuses.Labels[(int)status]})",
                triangle => statuses[triangle] == status ? 1 : 0,
                status.Reason()))
            .Concat(
            [
                Warning(
                    ModelCodes.ShortPattern,
                    "Triangles whose pattern has a step without losses or without cells (short_pattern)",
                    triangle => statuses[triangle] == Status.ShortPattern ? 1 : 0,
                    "Nothing is taken to develop there, so their reserves may be too low. Pool or give one with --pattern."),
                Warning(
                    ModelCodes.OriginUnpriced,
                    "Origins with a negative premium, or with losses and no premium (no_premium)",
                    triangle => statuses[triangle].IsFitted() ? totals.LeftOut[triangle] : 0,
                    "They have a reserve by the chain ladder only, and all totals of reserves leave them out."),
                Warning(
                    ModelCodes.NegativeReserves,
                    "Origins with a reserve below 0",
                    triangle => totals.BelowZero[triangle],
                    "Their pattern or loss ratio expects recoveries. If that is chance, pool or give a pattern with --pattern."),
                Warning(
                    ModelCodes.NoChainLadder,
                    "Origins at a lag by which the pattern has nothing paid",
                    triangle => totals.WithoutChainLadder[triangle],
                    "They have no reserve by the chain ladder, and its totals leave them out."),
                Warning(
                    ModelCodes.PremiumVaries,
                    "Origins whose rows disagree on the premium",
                    triangle => triangles.Counts[LinkMap.Varying][triangle],
                    "The latest row's is used. Check that --premium holds the whole origin's on every row."),
                Warning(
                    ModelCodes.AbsentCells,
                    isIncremental ? "Origins with no row for some lag" : "Origins that stop short of the book's last period",
                    triangle => triangles.Counts[LinkMap.MayBeOlder][triangle],
                    isIncremental
                        ? "An origin is as old as its last row, so if cells of 0 are left out, reserves are too high. "
                            + "Give each origin's latest cell, or use --period in place of --lag."
                        : "Their reserves run from their last cell, and so include what was paid since. Add their latest cells."),
                Warning(
                    ModelCodes.AbsentCells,
                    "Origins with no row for their first lag or one in between",
                    triangle => triangles.Counts[LinkMap.LacksEarlierCell][triangle],
                    "Such a cell is taken as unknown, and the pattern is fitted without it. If nothing was paid then, add a row "
                        + "with the running total, which at the first lag is 0."),
                Warning(
                    ModelCodes.TotalBackToZero,
                    "Origins whose running total falls back to 0",
                    triangle => triangles.Counts[LinkMap.EndsAtZero][triangle],
                    "If 0 stands for a cell that is not yet known, leave those rows out, or name the last period with --to."),
                totals.Book[ReserveMap.Developed] == 1 && totals.Book[ReserveMap.Reserve] == 0
                    ? new Finding(
                        ModelCodes.NothingReserved,
                        "Every origin is at the end of its pattern, so nothing is reserved. If the book has cells from after the "
                        + "valuation, name its period with --to; for a tail, give shares with --pattern.")
                    : null,
            ])
            .OfType<Finding>();
    }

    private Finding? Warning(string code, string what, Func<int, double> countIn, string advice)
    {
        int[] found = [.. Enumerable.Range(0, triangles.Statuses.Length).Where(triangle => countIn(triangle) > 0)];
        string names = string.Join("; ", found.Take(MaxNamed).Select(triangles.Name));
        string others = found.Length > MaxNamed ? "; and others" : "";
        string where = names.Length == 0 ? "" : $" ({names}{others})";
        return found.Length == 0
            ? null
            : new(code, string.Create(CultureInfo.InvariantCulture, $"{what}: {found.Sum(countIn):N0}{where}. {advice}"));
    }
}
