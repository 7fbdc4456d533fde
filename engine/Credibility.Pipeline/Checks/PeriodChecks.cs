using Credibility.Core;
using Credibility.Core.Passes;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Scan.Experience;

namespace Credibility.Pipeline.Checks;

/// <summary>The checks on the periods' own values.</summary>
internal static class PeriodChecks
{
    /// <param name="job">The job.</param>
    /// <param name="totals">In order. A state from release 0.1.0 has none.</param>
    /// <param name="calendar">The book's periods, if the job's rows carry them.</param>
    public static IEnumerable<Finding> Run(RatingJob job, PeriodTotal[] totals, Periods? calendar)
    {
        PeriodTotal[] known = Array.FindAll(totals, total => total.Period.IsKnown);
        var periods = new PeriodList(
            Array.ConvertAll(known, total => total.Period.Value),
            Array.ConvertAll(known, total => total.Rows),
            Array.Exists(known, total => total.Period.IsDate));
        IEnumerable<Finding> window = job.Window?.Warnings(periods) ?? [];
        if (calendar is null || job.Model.Rows.ExtraNamed(job.Period!) is null)
        {
            return window.Concat(StraysAlone(periods));
        }

        return window.Concat(known.Length > 0 ? Spacing(periods, calendar) : PeriodCodes.OfEnds(calendar));
    }

    /// <summary>For a model to which the time between periods is nothing, only a stray among years matters.</summary>
    private static IEnumerable<Finding> StraysAlone(PeriodList periods)
    {
        if (periods.Count == 0)
        {
            return [];
        }

        var strays = new StrayPeriods(periods, periods.AreDates ? Periods.DaysPerYear : 1);
        bool areCodes = !periods.AreDates && (PeriodCodes.OfNumbers(periods) ?? PeriodCodes.OfSpacing(strays.Body)) is not null;
        return areCodes ? [] : strays.Findings();
    }

    /// <summary>For a model that counts the time between periods.</summary>
    /// <param name="periods">Those with observations.</param>
    /// <param name="calendar">How the job counts them.</param>
    public static IEnumerable<Finding> Spacing(PeriodList periods, Periods calendar)
    {
        // A code's leap at the new year is no stray period.
        if (CodeOf(periods, calendar) is { } code)
        {
            return [code];
        }

        var strays = new StrayPeriods(periods, periods.AreDates ? calendar.Step * Periods.DaysPerYear : calendar.Step);
        return CodeOf(strays.Body, calendar) is { } ofBody ? strays.Findings().Append(ofBody) : strays.Findings();
    }

    private static Finding? CodeOf(PeriodList periods, Periods calendar)
    {
        if (!periods.AreDates)
        {
            return PeriodCodes.OfNumbers(periods) ?? PeriodCodes.OfSpacing(periods);
        }

        // Counted in whole years, the month does not matter.
        return calendar.Months == 12 ? null : PeriodCodes.OfDates(periods);
    }
}
