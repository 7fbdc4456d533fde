using System.Globalization;

namespace Credibility.IO.Text;

/// <summary>Spellings of days, months, quarters and half years. Days are counted from 1 January 1970.</summary>
internal static class CalendarText
{
    private const int DayNumberOf1970 = 719_162;
    private const int DaysIn400Years = 146_097;

    /// <summary>Reads the spellings of <see cref="DateSpelling"/> that have one meaning and a full year.</summary>
    public static bool TryParse(ReadOnlySpan<byte> text, out int firstDay, out int lastDay)
    {
        bool isClear = DateSpelling.TryRead(text, out DateSpelling date)
            && date is { IsAmbiguous: false, HasShortYear: false, IsAlsoNumber: false };
        (firstDay, lastDay) = isClear ? date.Days(date.OwnOrder) : (0, 0);
        return isClear;
    }

    /// <summary>The quick reading of a day spelt exactly as 2024-03-31.</summary>
    public static bool TryParseIso(ReadOnlySpan<byte> text, out int day)
    {
        day = 0;
        if (text is not [_, _, _, _, (byte)'-', _, _, (byte)'-', _, _]
            || !TryNumber(text[..4], 1, 9999, out int year)
            || !TryNumber(text[5..7], 1, 12, out int month)
            || !TryNumber(text[8..], 1, DateTime.DaysInMonth(year, month), out int dayOfMonth))
        {
            return false;
        }

        day = Day(year, month, dayOfMonth);
        return true;
    }

    public static int Day(int year, int month, int day) => new DateOnly(year, month, day).DayNumber - DayNumberOf1970;

    /// <summary>The first and last day of <paramref name="count"/> months within one year.</summary>
    public static (int FirstDay, int LastDay) Months(int year, int firstMonth, int count)
    {
        int lastMonth = firstMonth + count - 1;
        return (Day(year, firstMonth, 1), Day(year, lastMonth, DateTime.DaysInMonth(year, lastMonth)));
    }

    /// <summary>Writes a day as 2024-03-31, in any year: warehouses mark open ends with days far beyond 9999.</summary>
    public static bool TryFormat(long day, Span<byte> destination, out int length)
    {
        // The calendar repeats every 400 years, which brings any day within DateOnly's range.
        (long cycles, long dayOfCycle) = Math.DivRem(day + DayNumberOf1970, DaysIn400Years);
        if (dayOfCycle < 0)
        {
            cycles--;
            dayOfCycle += DaysIn400Years;
        }

        (int year, int month, int dayOfMonth) = DateOnly.FromDayNumber((int)dayOfCycle);
        ReadOnlySpan<byte> rest =
            [(byte)'-', Digit(month / 10), Digit(month), (byte)'-', Digit(dayOfMonth / 10), Digit(dayOfMonth)];
        bool fits = (year + (400 * cycles)).TryFormat(destination, out length, "D4", CultureInfo.InvariantCulture)
            && rest.TryCopyTo(destination[length..]);
        length += rest.Length;
        return fits;

        static byte Digit(int value) => (byte)('0' + (value % 10));
    }

    private static bool TryNumber(ReadOnlySpan<byte> digits, int min, int max, out int value)
    {
        value = 0;
        foreach (byte digit in digits)
        {
            if (!char.IsAsciiDigit((char)digit))
            {
                return false;
            }

            value = (value * 10) + (digit - '0');
        }

        return value >= min && value <= max;
    }
}
