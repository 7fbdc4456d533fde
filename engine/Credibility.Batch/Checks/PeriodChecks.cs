using Credibility.Core;
using Credibility.Core.Passes;

namespace Credibility.Batch.Checks;

/// <summary>The checks on the periods' own values, for a job that counts the time between them.</summary>
internal static class PeriodChecks
{
    /// <param name="periods">Those with observations.</param>
    /// <param name="calendar">How the job counts them.</param>
    public static IEnumerable<Finding> Spacing(PeriodList periods, Periods calendar)
    {
        if (periods.Count == 0)
        {
            return [];
        }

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
