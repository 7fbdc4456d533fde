using System.Globalization;
using Credibility.Core;
using Credibility.Core.Passes;
using Credibility.Pipeline.Jobs;

namespace Credibility.Pipeline.Checks;

/// <summary>Finds periods that are codes, whose differences are not the time between them.</summary>
internal static class PeriodCodes
{
    private const double FirstYear = 1900, EndYear = 2200, DaysInWeek = 7;
    private const string DatesCure = "Spell them as 2024-03 or 2024-03-31.";
    private const string QuartersCure = "Spell them as 2024Q1 or 2024H1.";

    /// <summary>For numbers of a kind that the values' own form shows, whichever rows they have.</summary>
    public static Finding? OfNumbers(PeriodList periods)
    {
        double[] values = periods.Values;
        (string Kind, string Cure)? code = values switch
        {
            [_, _, ..] when values.All(IsFiscalYear) => ("fiscal years", "Spell them as 2016/17 or 2016."),
            _ when values.All(IsDate) || values.All(IsMonth) => ("dates", DatesCure),
            _ when IsQuarters(values) => ("quarters or half years", QuartersCure),
            _ when IsMonthsOrWeeks(values) => ("months, weeks or days within a year", DatesCure),
            _ when CrossesCentury(periods) => ("years of two digits across a century", "Write the years in full."),
            _ => null,
        };
        return code is not { } found ? null : new Finding(
            RunCodes.PeriodCodes,
            $"The periods, {periods.Span}, look like {found.Kind} but are plain numbers: one period is 1, and a new year is a "
            + $"leap. {found.Cure}");
    }

    /// <summary>Where only the first and last period are known, only the form of a date tells.</summary>
    public static IEnumerable<Finding> OfEnds(Periods calendar)
    {
        double[] ends = [.. new[] { calendar.First, calendar.Last }.Distinct()];
        return calendar.Scale == PeriodScale.Numbers && (ends.All(IsDate) || ends.All(IsMonth))
            ? [OfNumbers(new PeriodList(ends, new long[ends.Length], AreDates: false))!]
            : [];
    }

    /// <summary>For large whole numbers that are never near each other, or that keep leaping by one amount.</summary>
    public static Finding? OfSpacing(PeriodList periods)
    {
        double[] gaps = periods.Gaps();
        if (gaps.Length == 0 || periods.Values[0] < EndYear || !periods.Values.All(double.IsInteger))
        {
            return null;
        }

        (double least, double most) = (gaps.Min(), gaps.Max());
        bool leaps = most > 1000 * least && gaps.Count(gap => gap > 0.99 * most) > 1;
        string apart = least == most ? periods.Format(most) : $"{periods.Format(least)} to {periods.Format(most)}";
        return least < DaysInWeek && !leaps ? null : new Finding(
            RunCodes.PeriodCodes,
            $"The periods, {periods.Span}, lie {apart} apart, as codes or the day numbers of Excel and SAS do, but are plain "
            + $"numbers: one period is 1. {DatesCure}");
    }

    /// <summary>For false months: 2022-1 to 2023-4, or 2004/05 and 2005/06 in files of their own.</summary>
    public static Finding? OfDates(PeriodList periods)
    {
        long[] months = Array.ConvertAll(periods.Values, day => Periods.MonthOf((long)day) + (1970 * 12));
        if (periods.Count < 2 || periods.Values.Any(day => Periods.MonthOf((long)day - 1) == Periods.MonthOf((long)day)))
        {
            return null;
        }

        if (months.All(month => month % 12 == month / 12 % 100))
        {
            return new Finding(
                RunCodes.PeriodCodes,
                $"The periods, {periods.Span}, are read as months, but look like policy years such as 2004/05. If they are, "
                + "spell them as 2004/2005.");
        }

        // Quarters follow one another across a new year.
        long cycle = months.Max(month => month % 12) + 1;
        bool wraps = months.Zip(months.Skip(1)).Any(pair => pair.Second % 12 == 0 && pair.Second - pair.First == 13 - cycle);
        return cycle is 2 or 4 && wraps && months.Zip(months.Skip(1)).Any(pair => pair.Second - pair.First == 1)
            ? new Finding(
                RunCodes.PeriodCodes,
                $"The periods, {periods.Span}, are read as months, but only the first {cycle} of each year occur, so a new year "
                + $"is a leap. They look like {(cycle == 2 ? "half years" : "quarters")}. {QuartersCure}")
            : null;
    }

    private static bool IsYear(double value) => value is >= FirstYear and < EndYear;

    private static bool IsFiscalYear(double value) => (IsYear(value / 100) && value % 100 == (Math.Floor(value / 100) + 1) % 100)
        || (IsYear(value / 10_000) && value % 10_000 == Math.Floor(value / 10_000) + 1);

    private static bool IsDate(double value) => IsYear(value / 10_000) && DateOnly.TryParseExact(
        value.ToString(CultureInfo.InvariantCulture), "yyyyMMdd", CultureInfo.InvariantCulture, 0, out _);

    private static bool IsMonth(double value) => IsYear(value / 100) && double.IsInteger(value) && value % 100 is >= 1 and <= 12;

    /// <summary>20241, 241, 2024.1 and 24.1. The years 2013, 2014 and 2021 are not such codes.</summary>
    private static bool IsQuarters(double[] values)
    {
        if (values.All(double.IsInteger))
        {
            return values[0] > 100 && !values.All(IsYear) && Wraps(values, 10, 4);
        }

        double[] tenths = Scaled(values, 10);
        return Wraps(tenths, 10, 4) || (values.Length > 2 && values.All(IsYear) && Fit(tenths, 10, 4));
    }

    /// <summary>2403, 2024.03, 202453 and 2024366; also 2024.3 and 20243 beside 2024.11 and 202411.</summary>
    private static bool IsMonthsOrWeeks(double[] values)
    {
        if (!values.All(double.IsInteger))
        {
            double[] hundredths = Scaled(values, 100);
            bool isUnpadded = hundredths.Any(value => value % 100 is 11 or 12)
                && hundredths.All(value => value % 100 is 11 or 12 || (value % 10 == 0 && value % 100 > 0));
            return isUnpadded || Wraps(hundredths, 100, 12) || (values.Length > 2 && Fit(hundredths, 100, 12));
        }

        return (values[0] > 100 && Wraps(values, 100, 12))
            || (IsYear(values[0] / 100) && Wraps(values, 100, 53))
            || (IsYear(values[0] / 1000) && Wraps(values, 1000, 366))
            || (IsYear(values[0] / 10) && IsMonth(values[^1]) && values.All(value => IsYear(value / 10) || IsMonth(value)));
    }

    private static double[] Scaled(double[] values, int factor) =>
        Array.ConvertAll(values, value => Math.Round(value * factor, 2));

    /// <summary>Whether each value is a year times <paramref name="radix"/>, plus a count from 1 to at most a limit.</summary>
    private static bool Fit(double[] values, int radix, int most) =>
        values.All(value => double.IsInteger(value) && value % radix >= 1 && value % radix <= most);

    /// <summary>The same, if the count also starts again in a following year.</summary>
    private static bool Wraps(double[] values, int radix, int most) => Fit(values, radix, most)
        && values.Zip(values.Skip(1)).Any(pair => Math.Floor(pair.Second / radix) == Math.Floor(pair.First / radix) + 1
            && pair.Second % radix < pair.First % radix);

    /// <summary>96 to 03. A lone 99 after 1 to 8 is likelier a placeholder.</summary>
    private static bool CrossesCentury(PeriodList periods)
    {
        double[] values = periods.Values;
        if (values is not [0 or 1, .., 98 or 99] || !values.All(double.IsInteger) || periods.Gaps().Max() < 40)
        {
            return false;
        }

        return values[^2] > 90 || (values[0] == 0 && 2 * periods.Rows[^1] >= periods.Rows[0]);
    }
}
