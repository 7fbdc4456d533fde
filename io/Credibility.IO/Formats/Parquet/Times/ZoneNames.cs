using System.Globalization;
using Credibility.IO.Text;

namespace Credibility.IO.Formats.Parquet.Times;

/// <summary>The zones that files record, by a name such as Europe/Berlin or by an offset such as +05:30.</summary>
internal static class ZoneNames
{
    private static readonly TimeSpan s_largestOffset = TimeSpan.FromHours(14);

    /// <summary>Needs no zone database, so that it costs nothing when a file is opened.</summary>
    public static bool IsUtc(string name) =>
        name.ToUpperInvariant().Replace("ETC/", "", StringComparison.Ordinal)
            is "UTC" or "UCT" or "GMT" or "GMT0" or "Z" or "ZULU" or "UNIVERSAL" or "GREENWICH" or "TZUTC()"
        || Offset(name) == TimeSpan.Zero;

    /// <exception cref="NotSupportedException">This machine does not know it.</exception>
    public static TimeZoneInfo Find(string name)
    {
        if (Offset(name) is { } offset)
        {
            return TimeZoneInfo.CreateCustomTimeZone(name, offset, name, name);
        }

        bool isName = name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '/' or '_' or '+' or '-');
        return isName && TimeZones.Find(name) is { } zone
            ? zone
            : throw new NotSupportedException(
                $"its time zone, '{name}', is not known on this machine. Install tzdata, or name the zone with --time-zone");
    }

    private static TimeSpan? Offset(string name)
    {
        ReadOnlySpan<char> text = name.AsSpan(name.StartsWith("UTC", StringComparison.Ordinal) ? 3 : 0);
        if (text is not ['+' or '-', ..]
            || !TimeSpan.TryParseExact(text[1..], [@"hh\:mm", "hhmm", "hh"], CultureInfo.InvariantCulture, out TimeSpan size)
            || size > s_largestOffset)
        {
            return null;
        }

        return text[0] == '-' ? -size : size;
    }
}
