using System.Text;

namespace Credibility.IO.Text;

/// <summary>The time of day and zone that may follow a date. Seconds never move a day, and are dropped.</summary>
internal readonly ref struct TimeText
{
    private const int IsoDayLength = 10;

    /// <summary>From midnight.</summary>
    public int Minutes { get; private init; }

    public bool HasSeconds { get; private init; }

    /// <summary>As it is spelt; empty if there is none.</summary>
    public ReadOnlySpan<byte> Zone { get; private init; }

    /// <summary>Gives what comes before the time, or all the text if it has none. False if the time is not one.</summary>
    public static bool TryRemove(ReadOnlySpan<byte> text, out ReadOnlySpan<byte> date, out TimeText time)
    {
        date = text;
        time = default;
        int start = StartOf(text);
        if (start < 0)
        {
            return true;
        }

        date = text[..(start - 1)].TrimEnd(", "u8);
        int mark = start + text[start..].IndexOfAnyExcept(FieldText.Digits);
        (int hour, int minute) = (Number(text[start..mark]), Number(text.Slice(mark + 1, 2)));
        ReadOnlySpan<byte> seconds = text[(mark + 3)..];
        ReadOnlySpan<byte> rest = seconds.TrimStart(":.,0123456789"u8);
        seconds = seconds[..^rest.Length];
        rest = FieldText.TrimStart(rest);
        bool isOnClock = hour < 24 && minute < 60;
        if (HalfOfDayAt(rest) is > 0 and int length)
        {
            hour = (hour % 12) + (hour > 12 || (rest[0] | 0x20) == 'p' ? 12 : 0);
            rest = FieldText.TrimStart(rest[length..]);
        }

        time = new TimeText
        {
            Minutes = (hour * 60) + minute,
            HasSeconds = seconds.ContainsAny(FieldText.NonzeroDigits),
            Zone = rest,
        };
        return isOnClock && (rest.IsEmpty || ZoneText.IsZone(rest));
    }

    /// <summary>The day in another zone, given the day that the text shows. False if the text's zone is unknown.</summary>
    public bool TryMove(ref int day, TimeZoneInfo zone)
    {
        // The calendar's ends stand for "always" and "never", and moving them would overflow.
        DateTime shown = DateTime.UnixEpoch.AddDays(day).AddMinutes(Minutes);
        if (Zone.IsEmpty || shown.Year is 1 or 9999)
        {
            return true;
        }

        if (ZoneText.OffsetOf(Zone, DateTime.SpecifyKind(shown, DateTimeKind.Unspecified)) is not { } offset)
        {
            return false;
        }

        DateTime there = TimeZoneInfo.ConvertTimeFromUtc(shown - offset, zone);
        day = CalendarText.Day(there.Year, there.Month, there.Day);
        return true;
    }

    /// <summary>Where the hour stands, or -1. SAS puts a colon before it and Db2 a dash.</summary>
    private static int StartOf(ReadOnlySpan<byte> text)
    {
        for (int gap = "1JAN24".Length; gap < text.Length - "0:00".Length; gap++)
        {
            bool isGap = (char)text[gap] switch
            {
                ' ' or ':' => true,
                'T' => char.IsAsciiDigit((char)text[gap - 1]),
                '-' => gap == IsoDayLength && text[4] == '-',
                _ => false,
            };
            if (isGap && StartsWithClock(text[(gap + 1)..]) && text[..gap].ContainsAny(FieldText.Digits))
            {
                return gap + 1;
            }
        }

        return -1;
    }

    private static bool StartsWithClock(ReadOnlySpan<byte> text)
    {
        int digits = text.IndexOfAnyExcept(FieldText.Digits);
        return digits is 1 or 2
            && text[digits..] is [(byte)':', _, _, ..] or [(byte)'.', _, _, (byte)'.', _, _, ..]
            && !text.Slice(digits + 1, 2).ContainsAnyExcept(FieldText.Digits);
    }

    private static int Number(ReadOnlySpan<byte> digits) =>
        digits.Length == 1 ? digits[0] - '0' : ((digits[0] - '0') * 10) + (digits[1] - '0');

    private static int HalfOfDayAt(ReadOnlySpan<byte> text)
    {
        if (StartsWith(text, "a.m.") || StartsWith(text, "p.m."))
        {
            return 4;
        }

        // America/Lima is a zone.
        bool isWord = text.Length == 2 || (text.Length > 2 && (text[2] == 'Z' || !char.IsAsciiLetter((char)text[2])));
        return isWord && (StartsWith(text, "AM") || StartsWith(text, "PM")) ? 2 : 0;
    }

    private static bool StartsWith(ReadOnlySpan<byte> text, string word) =>
        text.Length >= word.Length && Ascii.EqualsIgnoreCase(text[..word.Length], word);
}
