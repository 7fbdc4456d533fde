using System.Buffers;
using System.Collections.Concurrent;
using System.Globalization;
using System.Text;

namespace Credibility.IO.Text;

/// <summary>The zone after a time: Z, +01:00, CET, Europe/Berlin, or an offset and then a name.</summary>
internal static class ZoneText
{
    private const int LongestName = 64;

    private static readonly SearchValues<byte> NameLetters =
        SearchValues.Create("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789/_+-"u8);

    private static readonly ConcurrentDictionary<string, TimeZoneInfo?> Named = new(StringComparer.OrdinalIgnoreCase);

    public static bool IsZone(ReadOnlySpan<byte> text)
    {
        Split(text, out TimeSpan? offset, out ReadOnlySpan<byte> name);
        return name.IsEmpty ? offset is not null : IsName(name);
    }

    public static bool IsUtc(ReadOnlySpan<byte> text)
    {
        Split(text, out TimeSpan? offset, out ReadOnlySpan<byte> name);
        return offset == TimeSpan.Zero || name.SequenceEqual("Etc/UTC"u8);
    }

    /// <summary>How far the zone is ahead of UTC when its clocks show a time. Null if the name does not tell.</summary>
    public static TimeSpan? OffsetOf(ReadOnlySpan<byte> text, DateTime shown)
    {
        Split(text, out TimeSpan? offset, out ReadOnlySpan<byte> name);
        if (offset is not null)
        {
            return offset;
        }

        Span<char> letters = stackalloc char[LongestName];
        letters = letters[..Encoding.ASCII.GetChars(name, letters)];
        return letters.Contains('/') ? Find(letters)?.GetUtcOffset(shown) : OffsetOfAbbreviation(letters);
    }

    // CST, IST and BST each stand for several zones.
    private static TimeSpan? OffsetOfAbbreviation(ReadOnlySpan<char> name) => name switch
    {
        "WET" => TimeSpan.Zero,
        "CET" or "MEZ" or "WEST" => TimeSpan.FromHours(1),
        "CEST" or "MESZ" or "EET" or "SAST" => TimeSpan.FromHours(2),
        "EEST" or "MSK" => TimeSpan.FromHours(3),
        "HKT" or "SGT" or "AWST" => TimeSpan.FromHours(8),
        "JST" or "KST" => TimeSpan.FromHours(9),
        "AEST" => TimeSpan.FromHours(10),
        "AEDT" => TimeSpan.FromHours(11),
        "NZST" => TimeSpan.FromHours(12),
        "NZDT" => TimeSpan.FromHours(13),
        "EDT" => TimeSpan.FromHours(-4),
        "EST" => TimeSpan.FromHours(-5),
        "MDT" => TimeSpan.FromHours(-6),
        "MST" or "PDT" => TimeSpan.FromHours(-7),
        "PST" => TimeSpan.FromHours(-8),
        _ => null,
    };

    private static TimeZoneInfo? Find(ReadOnlySpan<char> name) =>
        Named.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(name, out TimeZoneInfo? known)
            ? known
            : Named.GetOrAdd(name.ToString(), Load);

    // Oracle writes names in capitals, and the zone database's files are not named so.
    private static TimeZoneInfo? Load(string name) => TimeZones.Find(name)
        ?? TimeZoneInfo.GetSystemTimeZones().FirstOrDefault(each => each.Id.Equals(name, StringComparison.OrdinalIgnoreCase));

    private static bool IsName(ReadOnlySpan<byte> name)
    {
        if (name.Contains((byte)'/'))
        {
            return name.Length <= LongestName && char.IsAsciiLetter((char)name[0]) && !name.ContainsAnyExcept(NameLetters);
        }

        bool isCapitals = name.Length is >= 3 and <= 5 && !name.ContainsAnyExceptInRange((byte)'A', (byte)'Z');
        return isCapitals && (name[^1] is (byte)'T' or (byte)'Z' || name.SequenceEqual("UTC"u8) || name.SequenceEqual("MSK"u8));
    }

    private static void Split(ReadOnlySpan<byte> text, out TimeSpan? offset, out ReadOnlySpan<byte> name)
    {
        offset = null;
        if (text.Length >= 3 && (Ascii.EqualsIgnoreCase(text[..3], "UTC"u8) || Ascii.EqualsIgnoreCase(text[..3], "GMT"u8)))
        {
            offset = TimeSpan.Zero;
            text = text[3..];
        }

        if (text is [(byte)'Z'] or [(byte)'Z', (byte)'[', ..])
        {
            offset = TimeSpan.Zero;
            text = text[1..];
        }
        else if (text is [(byte)'+' or (byte)'-', .. var rest])
        {
            ReadOnlySpan<byte> after = rest.TrimStart(":0123456789"u8);
            offset = Duration(rest[..^after.Length]) * (text[0] == '-' ? -1 : 1);
            text = offset is null ? text : after;
        }

        name = text.Trim(" []()"u8);
    }

    /// <summary>Reads 1, 01, 0130, 01:30 and 01:30:00.</summary>
    private static TimeSpan? Duration(ReadOnlySpan<byte> text)
    {
        int colon = text.IndexOf((byte)':');
        int hourDigits = colon;
        if (colon < 0)
        {
            hourDigits = text.Length == 3 ? 1 : Math.Min(text.Length, 2);
        }

        ReadOnlySpan<byte> rest = text[hourDigits..].TrimStart((byte)':');
        int minutes = 0;
        bool isRead = int.TryParse(text[..hourDigits], CultureInfo.InvariantCulture, out int hours)
            && (rest.IsEmpty || int.TryParse(rest[..Math.Min(rest.Length, 2)], CultureInfo.InvariantCulture, out minutes));
        return isRead && hours < 24 ? new TimeSpan(hours, minutes, 0) : null;
    }
}
