using System.Globalization;

namespace Credibility.Core.Passes;

/// <summary>How the period column's values become times.</summary>
internal enum PeriodScale
{
    /// <summary>Numbers are times as they are.</summary>
    Numbers,

    /// <summary>Dates, no two in one month. The time is in years, with every month a twelfth: April 2024 is 2024.25.</summary>
    Months,

    /// <summary>Any dates. The time is in years of 365.25 days, counted so that 1 January 1970 is 1970.</summary>
    Days,
}

/// <summary>The periods that a book has observations in, as times.</summary>
/// <param name="Scale">What the times stand for.</param>
/// <param name="First">The earliest.</param>
/// <param name="Last">The latest.</param>
/// <param name="Step">One period: 1 for numbers, and for dates the longest step of the calendar that they all lie on.</param>
internal sealed record Periods(PeriodScale Scale, double First, double Last, double Step)
{
    public const double DaysPerYear = 365.25;

    private const int Epoch = 1970;
    private const int DaysIn400Years = 146_097;

    private static readonly int s_epochDay = new DateOnly(Epoch, 1, 1).DayNumber;

    /// <summary>On the scale of months, a date counts as the start of its year, half or quarter if this is 12, 6 or 3.</summary>
    public int Months { get; init; } = 1;

    /// <summary>The period after the last, which premiums are for.</summary>
    public double Next => Last + Step;

    /// <summary>The time of a day counted from 1970, on a scale of dates.</summary>
    public static double TimeOf(double day, PeriodScale scale) =>
        Epoch + (scale == PeriodScale.Months ? MonthOf((long)day) / 12.0 : day / DaysPerYear);

    /// <summary>The same for the period that the day belongs to.</summary>
    public double TimeOf(double day) =>
        Scale == PeriodScale.Months
            ? Epoch + (Math.Floor(MonthOf((long)day) / (double)Months) * Months / 12)
            : TimeOf(day, Scale);

    /// <summary>The month, counted from January 1970, of a day counted from then. Any year will do.</summary>
    public static long MonthOf(long day)
    {
        long cycles = (long)Math.Floor((day + s_epochDay) / (double)DaysIn400Years);
        (int year, int month, _) = DateOnly.FromDayNumber((int)(day + s_epochDay - (cycles * DaysIn400Years)));
        return ((year + (400 * cycles) - Epoch) * 12) + month - 1;
    }

    /// <summary>A time as a user would write it: 13, 2025-01 or 2025-01-31.</summary>
    public string Format(double time)
    {
        double months = Math.Round(time * 12), day = Math.Round((time - Epoch) * DaysPerYear) + s_epochDay;
        return Scale switch
        {
            PeriodScale.Months when time >= 0 && Math.Abs(months - (time * 12)) < 1e-6 =>
                string.Create(CultureInfo.InvariantCulture, $"{Math.Floor(months / 12):0000}-{(months % 12) + 1:00}"),
            PeriodScale.Days when day >= 0 && day <= DateOnly.MaxValue.DayNumber =>
                DateOnly.FromDayNumber((int)day).ToString("O", CultureInfo.InvariantCulture),
            _ => time.ToString("G15", CultureInfo.InvariantCulture),
        };
    }
}
