using System.Text;
using Credibility.IO.Tables;

namespace Credibility.IO.Text;

/// <summary>A day, month, quarter or half year as people write it, before the order of day and month is known.</summary>
/// <param name="Year">In full.</param>
/// <param name="Month">The first month. Where the order is open, the second number.</param>
/// <param name="Day">Where the order is open, the first number.</param>
/// <param name="Months">The length of the period, or 0 for a day.</param>
internal readonly record struct DateSpelling(int Year, int Month, int Day, int Months)
{
    /// <summary>Years of two digits lie in the hundred years from this one.</summary>
    public const int FirstShortYear = 1950;

    private static readonly string[] MonthNames =
        "January February March April May June July August September October November December".Split(' ');

    private static readonly string[] DayNames = Enum.GetNames<DayOfWeek>();

    /// <summary>Whether day and month are both numbers, before the year.</summary>
    public bool HasOpenOrder { get; private init; }

    public bool HasShortYear { get; private init; }

    public bool HasPoints { get; private init; }

    /// <summary>Whether the day depends on the order, as that of 01/02/2024 does.</summary>
    public bool IsAmbiguous => HasOpenOrder && Day != Month && Day <= 12 && Month <= 12;

    /// <summary>An order that fits, if any does.</summary>
    public DateOrder OwnOrder => Fits(DateOrder.DayFirst) ? DateOrder.DayFirst : DateOrder.MonthFirst;

    /// <summary>Whether it is spelt as 03.2024, which is also a number.</summary>
    public bool IsAlsoNumber => HasPoints && Months > 0;

    public bool EndsMonth => InOrder(OwnOrder) is var (month, day) && day == DateTime.DaysInMonth(Year, month);

    public static int FullYear(int twoDigits) => FirstShortYear + ((twoDigits + 2000 - FirstShortYear) % 100);

    /// <summary>False unless the text is on the calendar in one order or the other. The day is the one that it shows.</summary>
    public static bool TryRead(ReadOnlySpan<byte> text, out DateSpelling date) => TryRead(text, out date, out _);

    /// <summary>The same, with the time of day that follows.</summary>
    public static bool TryRead(ReadOnlySpan<byte> text, out DateSpelling date, out TimeText time)
    {
        date = default;
        Span<Part> parts = stackalloc Part[3];
        if (!TimeText.TryRemove(text, out ReadOnlySpan<byte> day, out time) || !TrySplit(day, ref parts))
        {
            return false;
        }

        date = parts switch
        {
            [{ Digits: 4 } y, { IsSmall: true } m, { IsSmall: true } d] when m.IsJoined && m.Before == d.Before =>
                In(y, m.Value, d.Value, 0),
            [{ IsSmall: true } d, { IsSmall: true } m, var y] when m.IsJoined && m.Before == y.Before =>
                In(y, m.Value, d.Value, 0) with { HasOpenOrder = true, HasPoints = m.Before == '.' },
            [{ IsSmall: true } d, { IsMonth: true } m, var y] => In(y, m.Value, d.Value, 0),
            [{ IsMonth: true } m, { IsSmall: true } d, var y] => In(y, m.Value, d.Value, 0),
            [{ Digits: 4 } y, { IsMonth: true } m, { IsSmall: true } d] => In(y, m.Value, d.Value, 0),
            [{ Digits: 4 } y, { Months: > 0 } unit, { IsSmall: true } n] => Nth(y, n, unit),
            [{ Months: > 0 } unit, { IsSmall: true } n, var y] => Nth(y, n, unit),
            [{ Digits: 1 } n, { Months: > 1 } unit, var y] => Nth(y, n, unit),
            [{ Digits: 4 } y, ({ IsMonth: true } or { IsSmall: true, Before: '-' or '/' }) and var m] => In(y, m.Value, 1, 1),
            [{ IsMonth: true } m, ({ Digits: 4 } or { Before: '-' or '\'' or '\0' }) and var y] => In(y, m.Value, 1, 1),
            [{ IsSmall: true } m, { Digits: 4, IsJoined: true } y] => In(y, m.Value, 1, 1) with { HasPoints = y.Before == '.' },
            _ => default,
        };
        return (day.Length == text.Length || date.Months == 0) && date.Fits(date.OwnOrder);
    }

    public bool Fits(DateOrder order)
    {
        (int month, int day) = InOrder(order);
        return Year > 0 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(Year, month);
    }

    /// <summary>The first and last day, counted from 1970, given an order that fits.</summary>
    public (int First, int Last) Days(DateOrder order)
    {
        (int month, int day) = InOrder(order);
        int first = CalendarText.Day(Year, month, day);
        return Months == 0 ? (first, first) : CalendarText.Months(Year, month, Months);
    }

    private (int Month, int Day) InOrder(DateOrder order) =>
        HasOpenOrder && order == DateOrder.MonthFirst ? (Day, Month) : (Month, Day);

    private static DateSpelling Nth(Part year, Part count, Part unit) =>
        In(year, ((count.Value - 1) * unit.Months) + 1, 1, unit.Months);

    private static DateSpelling In(Part year, int month, int day, int months) => year.Digits switch
    {
        4 => new(year.Value, month, day, months),
        2 => new(FullYear(year.Value), month, day, months) { HasShortYear = true },
        _ => default,
    };

    /// <summary>Finds the numbers and words, passing over a weekday and the letters of 31st.</summary>
    private static bool TrySplit(ReadOnlySpan<byte> text, ref Span<Part> parts)
    {
        int count = 0;
        char before = '\0';
        for (int at = 0; at < text.Length;)
        {
            int start = at, value = 0;
            while (at < text.Length && char.IsAsciiDigit((char)text[at]))
            {
                value = (value * 10) + (text[at] - '0');
                at++;
            }

            var part = new Part(value, at - start, 0, before);
            if (at == start)
            {
                while (at < text.Length && char.IsAsciiLetter((char)text[at]))
                {
                    at++;
                }

                ReadOnlySpan<byte> word = text[start..at];
                if (word.IsEmpty)
                {
                    char separator = (char)text[at++];
                    bool isRepeated = before is not ('\0' or ' ') && separator is not (' ' or ',');
                    if (start == 0 || isRepeated || separator is not (' ' or '-' or '/' or '.' or ',' or '\''))
                    {
                        return false;
                    }

                    before = before is '\0' or ' ' ? separator : before;
                    continue;
                }

                if (start == 0 ? Find(word, DayNames) > 0 : before == '\0' && IsOrdinalEnding(word))
                {
                    continue;
                }

                int months = word.Length > 1 ? 0 : (char)(word[0] | 0x20) switch { 'm' => 1, 'q' => 3, 'h' => 6, _ => 0 };
                part = new Part(Find(word, MonthNames), 0, months, before);
            }

            if (count == parts.Length)
            {
                return false;
            }

            parts[count++] = part;
            before = '\0';
        }

        parts = parts[..count];
        return before == '\0';
    }

    private static bool IsOrdinalEnding(ReadOnlySpan<byte> word) =>
        word.SequenceEqual("st"u8) || word.SequenceEqual("nd"u8) || word.SequenceEqual("rd"u8) || word.SequenceEqual("th"u8);

    /// <summary>The position, from 1, of the name that starts with the word of three letters or more; otherwise 0.</summary>
    private static int Find(ReadOnlySpan<byte> word, string[] names)
    {
        if (word.Length < 3)
        {
            return 0;
        }

        for (int i = 0; i < names.Length; i++)
        {
            if (word.Length <= names[i].Length && Ascii.EqualsIgnoreCase(word, names[i].AsSpan(0, word.Length)))
            {
                return i + 1;
            }
        }

        return 0;
    }

    /// <summary>A number, a month's name, or a letter for a number of months, with the separator before it.</summary>
    private readonly record struct Part(int Value, int Digits, int Months, char Before)
    {
        public bool IsSmall => Digits is 1 or 2;

        public bool IsMonth => Digits == 0 && Value > 0;

        public bool IsJoined => Before is '-' or '/' or '.';
    }
}
