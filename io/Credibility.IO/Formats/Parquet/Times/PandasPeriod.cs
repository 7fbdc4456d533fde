using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text.Unicode;
using Credibility.IO.Tables;
using Credibility.IO.Text;

namespace Credibility.IO.Formats.Parquet.Times;

internal enum PeriodUnit
{
    Year,
    Quarter,
    Month,
    Week,
    BusinessDay,
    Day,
    PartOfDay,
}

/// <summary>The frequency of a column of pandas periods, which are stored as counts of their unit from 1970.</summary>
/// <param name="Name">As pandas spells it, such as <c>Q-MAR</c>.</param>
/// <param name="Unit">What is counted. A multiple, as in <c>3M</c>, does not change that.</param>
internal sealed record PandasPeriod(string Name, PeriodUnit Unit)
{
    /// <summary>How pandas stores a missing period or duration, where the writer does not make it a null.</summary>
    public const long NotATime = long.MinValue;

    private const int FirstYear = 1970;
    private const long NanosecondsPerDay = StoredValues.SecondsPerDay * 1_000_000_000;

    // Week 0 of those that end on a Sunday starts on 22 December 1969, and 1 January 1970 is 3 days after a Monday.
    private const int FirstWeekStart = -10;
    private const int DaysAfterMonday = 3;

    private static readonly string[] s_months =
        ["DEC", "NOV", "OCT", "SEP", "AUG", "JUL", "JUN", "MAY", "APR", "MAR", "FEB", "JAN"];

    private static readonly string[] s_weekdays = ["SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT"];

    /// <summary>The months by which a fiscal year ends before December, or the days by which a week ends after Sunday.</summary>
    public int Shift { get; private init; }

    /// <summary>A year is read as the number that names it, so that a fiscal year keeps its name.</summary>
    public bool IsDated => Unit != PeriodUnit.Year;

    public KeyKind KeyKind => Unit switch
    {
        PeriodUnit.Year => KeyKind.Number,
        PeriodUnit.Day or PeriodUnit.BusinessDay => KeyKind.Date,
        PeriodUnit.PartOfDay => KeyKind.Timestamp,
        _ => KeyKind.Text,
    };

    private long PerDay { get; init; } = 1;

    /// <summary>Takes the spellings of pandas 1 to 3. Null for any other.</summary>
    public static PandasPeriod? Parse(string name)
    {
        string[] parts = name.TrimStart("0123456789".ToCharArray()).Split('-', 2);
        string? end = parts.ElementAtOrDefault(1);
        PandasPeriod? period = parts[0] switch
        {
            "Y" or "A" or "YE" => new(name, PeriodUnit.Year) { Shift = Array.IndexOf(s_months, end ?? "DEC") },
            "Q" or "QE" => new(name, PeriodUnit.Quarter) { Shift = Array.IndexOf(s_months, end ?? "DEC") },
            "M" or "ME" => new(name, PeriodUnit.Month),
            "W" => new(name, PeriodUnit.Week) { Shift = Array.IndexOf(s_weekdays, end ?? "SUN") },
            "B" => new(name, PeriodUnit.BusinessDay),
            "D" => new(name, PeriodUnit.Day),
            "h" or "H" => new(name, PeriodUnit.PartOfDay) { PerDay = 24 },
            "min" or "T" => new(name, PeriodUnit.PartOfDay) { PerDay = 24 * 60 },
            "s" or "S" => new(name, PeriodUnit.PartOfDay) { PerDay = StoredValues.SecondsPerDay },
            "ms" or "L" => new(name, PeriodUnit.PartOfDay) { PerDay = StoredValues.SecondsPerDay * 1000 },
            "us" or "U" => new(name, PeriodUnit.PartOfDay) { PerDay = StoredValues.SecondsPerDay * 1_000_000 },
            "ns" or "N" => new(name, PeriodUnit.PartOfDay) { PerDay = NanosecondsPerDay },
            _ => null,
        };
        return period is { Shift: >= 0 } ? period : null;
    }

    /// <summary>Each period's year or, if it <see cref="IsDated"/>, its first day.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ToNumbers(ReadOnlySpan<long> ordinals, Span<double> values, TextArena _)
    {
        for (int i = 0; i < ordinals.Length; i++)
        {
            values[i] = ordinals[i] == NotATime ? double.NaN : Number(ordinals[i]);
        }
    }

    /// <summary>As pandas prints it, but that a part of a day is spelt as a timestamp.</summary>
    public int Format(long ordinal, Span<byte> text)
    {
        if (ordinal == NotATime)
        {
            return 0;
        }

        long number = Number(ordinal);
        int length;
        switch (Unit)
        {
            case PeriodUnit.Year:
                return KeyText.Format(Key.FromInteger(number), KeyType.Int64, text);
            case PeriodUnit.Quarter:
                (long year, long quarter) = Divide(ordinal, 4);
                Utf8.TryWrite(text, CultureInfo.InvariantCulture, $"{FirstYear + year}Q{quarter + 1}", out length);
                return length;
            case PeriodUnit.Month:
                return FormatDay(number, text) - "-01".Length;
            case PeriodUnit.Week:
                length = FormatDay(number, text);
                text[length++] = (byte)'/';
                return length + FormatDay(number + 6, text[length..]);
            case PeriodUnit.PartOfDay:
                return KeySources.FormatInstant((number, Divide(ordinal, PerDay).Remainder * (NanosecondsPerDay / PerDay)), text);
            default:
                return FormatDay(number, text);
        }
    }

    private static int FormatDay(long day, Span<byte> text) => KeyText.Format(Key.FromInteger(day), KeyType.Date, text);

    private static (long Whole, long Remainder) Divide(long count, long divisor)
    {
        (long whole, long rest) = Math.DivRem(count, divisor);
        return rest < 0 ? (whole - 1, rest + divisor) : (whole, rest);
    }

    private static long FirstDayOfMonth(long months)
    {
        (long years, long month) = Divide(months, 12);
        return FirstYear + years is >= 1 and <= 9999 and long year
            ? CalendarText.Day((int)year, (int)month + 1, 1)
            : throw new NotSupportedException("a period lies outside the years 1 to 9999. Mend it, or export the column as text");
    }

    private static long BusinessDay(long ordinal)
    {
        (long weeks, long weekday) = Divide(ordinal + DaysAfterMonday, 5);
        return (7 * weeks) + weekday - DaysAfterMonday;
    }

    private long Number(long ordinal) => Unit switch
    {
        PeriodUnit.Year => FirstYear + ordinal,
        PeriodUnit.Quarter => FirstDayOfMonth((3 * ordinal) - Shift),
        PeriodUnit.Month => FirstDayOfMonth(ordinal),
        PeriodUnit.Week => FirstWeekStart + Shift + (7 * ordinal),
        PeriodUnit.BusinessDay => BusinessDay(ordinal),
        _ => Divide(ordinal, PerDay).Whole,
    };
}
