using System.Globalization;

namespace Credibility.IO.Text;

/// <summary>Spellings of days, months, quarters and half years. Days are counted from 1 January 1970.</summary>
internal static class CalendarText
{
    private const int DayNumberOf1970 = 719_162;
    private const int DaysIn400Years = 146_097;

    /// <summary>
    /// Reads 2024-03-31, 2024-03, 2024M03, 2024Q1 or 2024H1; a hyphen or a space may precede the letter, in either case.
    /// A day may be followed by a time and a zone, which never move it.
    /// </summary>
    public static bool TryParse(ReadOnlySpan<byte> text, out int firstDay, out int lastDay)
    {
        firstDay = lastDay = 0;
        if (text.Length < 6 || !TryNumber(text[..4], 1, 9999, out int year))
        {
            return false;
        }

        ReadOnlySpan<byte> rest = text[4] is (byte)'-' or (byte)' ' ? text[5..] : text[4..];
        int months = char.ToUpperInvariant((char)rest[0]) switch { 'M' => 1, 'Q' => 3, 'H' => 6, _ => 0 };
        if (months > 0)
        {
            if (rest.Length > 3 || !TryNumber(rest[1..], 1, 12 / months, out int part))
            {
                return false;
            }

            (firstDay, lastDay) = Months(year, ((part - 1) * months) + 1, months);
            return true;
        }

        if (text[4] != '-' || rest.Length < 2 || !TryNumber(rest[..2], 1, 12, out int month))
        {
            return false;
        }

        (firstDay, lastDay) = Months(year, month, 1);
        if (rest.Length == 2)
        {
            return true;
        }

        if (rest.Length < 5 || rest[2] != '-' || !TryNumber(rest[3..5], 1, lastDay - firstDay + 1, out int day))
        {
            return false;
        }

        firstDay = lastDay = firstDay + day - 1;
        return rest.Length == 5 || (rest[5] is (byte)'T' or (byte)' ' && IsTimeOfDay(rest[6..]));
    }

    /// <summary>The first and last day of <paramref name="count"/> months within one year.</summary>
    public static (int FirstDay, int LastDay) Months(int year, int firstMonth, int count)
    {
        int lastMonth = firstMonth + count - 1;
        return (
            new DateOnly(year, firstMonth, 1).DayNumber - DayNumberOf1970,
            new DateOnly(year, lastMonth, DateTime.DaysInMonth(year, lastMonth)).DayNumber - DayNumberOf1970);
    }

    /// <summary>Writes a day as 2024-03-31, in any year: warehouses mark open ends with days far beyond 9999.</summary>
    public static bool TrySpell(long day, Span<byte> destination, out int length)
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

    private static bool IsTimeOfDay(ReadOnlySpan<byte> text)
    {
        if (text.Length < 5 || text[2] != ':' || !TryNumber(text[..2], 0, 23, out _) || !TryNumber(text[3..5], 0, 59, out _))
        {
            return false;
        }

        ReadOnlySpan<byte> zone = text[5..].TrimStart(":.0123456789"u8).TrimStart((byte)' ');
        return zone is [] or [(byte)'Z']
            || zone.SequenceEqual("UTC"u8)
            || (zone is [(byte)'+' or (byte)'-', _, _, ..] && zone[1..].TrimStart(":0123456789"u8).IsEmpty);
    }

    private static bool TryNumber(ReadOnlySpan<byte> digits, int least, int most, out int value)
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

        return value >= least && value <= most;
    }
}
