using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;

namespace Credibility.Models.Evolutionary.Pooling;

/// <summary>A fit as people read it.</summary>
internal sealed class PoolReport(
    PoolSettings settings, OpenVariances open, double[] variances, BookPath path, PathGrid grid, Periods periods)
{
    /// <summary>With fewer periods, the book's two variances are rough.</summary>
    private const int ManyPeriods = 20;

    /// <summary>The book's mean in each period that has rows, and in the one rated.</summary>
    public ModelTable Table()
    {
        (double[] estimates, double[] errors) = path.Periods();
        return new PathChart([.. grid.Times.Select(periods.Format)], estimates, errors).ToTable();
    }

    /// <param name="origin">When the walks began.</param>
    /// <param name="share">Of the risks, from which their own variances were estimated.</param>
    public SummaryTable[] Summary(double origin, double share)
    {
        SummaryCell[] Row(string name, int variance) => [name, variances[variance], open.Sources[variance]];
        static string Source(double? given) => given is null ? "estimated" : "given";

        List<SummaryCell[]> rows = [[$"book's mean in {periods.Format(origin)}", path.Mean, Source(settings.Line.Mean)]];
        if (settings.HasTrend)
        {
            rows.Add(["book's trend a period", path.Slope, Source(settings.Line.Slope)]);
        }

        if (settings.Line.Slope is null)
        {
            rows.Add(["standard error of the trend", path.SlopeError, ""]);
        }

        rows.Add(Row("book's drift variance a period", Variances.BookDrift));
        rows.Add(Row("book's shock variance", Variances.BookShock));
        foreach ((int level, string name) in settings.Levels.Index())
        {
            rows.Add(Row($"between variance, {name}", Variances.Between(level)));
            rows.Add(Row($"drift variance a period, {name}", Variances.Drift(level)));
        }

        rows.Add(Row("within variance", Variances.Within));
        return [new(["parameter", "value", "source"], rows), Forecast(), Notes(share)];
    }

    /// <summary>A level that only starts alike, or a book that stands still, is no cause for a warning.</summary>
    public IEnumerable<Finding> Zeros()
    {
        bool IsFoundZero(int variance) => open.IsOpen(variance) && variances[variance] == 0;

        if (IsFoundZero(Variances.Within))
        {
            yield return new Finding(
                ModelCodes.WithinZero, "The within variance is estimated at 0, so a risk's latest period gets full credibility.");
        }

        foreach ((int level, string name) in settings.Levels.Index())
        {
            if (IsFoundZero(Variances.Between(level)) && variances[Variances.Drift(level)] == 0)
            {
                yield return new Finding(
                    ModelCodes.BetweenZero,
                    $"The between variance of '{name}' is estimated at 0, and it has no drift, so that level gets no "
                    + "credibility. To keep some, give its variance in --between.");
            }
            else if (level == settings.Levels.Count - 1 && IsFoundZero(Variances.Drift(level)))
            {
                yield return new Finding(
                    ModelCodes.DriftZero,
                    $"The drift of '{name}' is estimated at 0: risks move only with the levels above them, so a risk's old "
                    + "periods count as much as its recent ones. If that is as you expect, give 0 for it in --drift.");
            }
        }
    }

    private SummaryTable Forecast()
    {
        (double[] estimates, double[] errors) = path.Periods();
        SummaryCell[] Row(Index period, string note) =>
            [periods.Format(grid.Times[period]) + note, estimates[period], Math.Sqrt(errors[period])];
        return new(["the book in", "estimate", "standard error"], [Row(^2, ""), Row(^1, ", the period rated")]);
    }

    private SummaryTable Notes(double share)
    {
        List<SummaryCell[]> notes = [["one period", Clock.Length(periods.Scale, periods.Step)]];
        if (share < 1)
        {
            notes.Add(["risks' own variances", FormattableString.Invariant($"from a sample of {100 * share:G2}% of the risks")]);
        }

        if (grid.Length <= ManyPeriods && BookPath.Places.Any(open.IsOpen))
        {
            notes.Add(["book's variances", $"rest on {grid.Length - 1} periods; mse takes them as known, and may be too small"]);
        }

        return new(["premiums are for", periods.Format(grid.Times[^1])], notes);
    }
}
