using System.Globalization;
using Credibility.IO.Tables;
using Credibility.IO.Text;
using Credibility.Pipeline.Jobs;

namespace Credibility.Pipeline.Scan.Experience;

/// <summary>A value of the period column. NaN stands for a blank or unreadable one.</summary>
/// <param name="Value">A number, or days from 1970.</param>
/// <param name="IsDate">Which of those it is.</param>
internal readonly record struct PeriodValue(double Value, bool IsDate)
{
    private static readonly int s_firstDay = -new DateOnly(1970, 1, 1).DayNumber;
    private static readonly int s_lastDay = DateOnly.MaxValue.DayNumber + s_firstDay;

    public static PeriodValue Unknown => new(double.NaN, false);

    public bool IsKnown => !double.IsNaN(Value);

    public static PeriodValue Of(double value, bool isDate) => double.IsFinite(value) ? new(value + 0.0, isDate) : Unknown;

    /// <summary>A date becomes the first day of its year, half, quarter or month.</summary>
    public PeriodValue StartOf(PeriodUnit? unit)
    {
        if (!IsDate || unit is null or PeriodUnit.Day || Value < s_firstDay || Value > s_lastDay)
        {
            return this;
        }

        DateOnly day = DateOnly.FromDayNumber((int)Value - s_firstDay);
        int month = day.Month - ((day.Month - 1) % (int)unit);
        return this with { Value = new DateOnly(day.Year, month, 1).DayNumber + s_firstDay };
    }

    public override string ToString()
    {
        if (!IsKnown)
        {
            return "(blank)";
        }

        return IsDate
            ? KeyText.ToString(Key.FromInteger((long)Value), KeyType.Date)
            : Value.ToString("G15", CultureInfo.InvariantCulture);
    }
}
