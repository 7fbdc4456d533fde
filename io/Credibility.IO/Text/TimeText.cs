using System.Text;

namespace Credibility.IO.Text;

/// <summary>The time of day and zone that may follow a date.</summary>
internal static class TimeText
{
    /// <summary>Gives what comes before the time, or all the text if it has none. False if the time is not one.</summary>
    public static bool TryRemove(ReadOnlySpan<byte> text, out ReadOnlySpan<byte> date)
    {
        date = text;
        int colon = text.IndexOf((byte)':');
        if (colon < 0)
        {
            return true;
        }

        int gap = text[..colon].LastIndexOfAnyExcept(FieldText.Digits);
        if (gap < 0 || text[gap] is not ((byte)'T' or (byte)' '))
        {
            return false;
        }

        date = text[..gap].TrimEnd(", "u8);
        ReadOnlySpan<byte> hour = text[(gap + 1)..colon];
        return hour is [_] or [<= (byte)'1', _] or [(byte)'2', <= (byte)'3']
            && text[(colon + 1)..] is [>= (byte)'0' and <= (byte)'5', >= (byte)'0' and <= (byte)'9', .. var rest]
            && IsZone(SkipHalfOfDay(FieldText.TrimStart(rest.TrimStart(":.,0123456789"u8))));
    }

    private static ReadOnlySpan<byte> SkipHalfOfDay(ReadOnlySpan<byte> text) =>
        StartsWith(text, "AM") || StartsWith(text, "PM") ? FieldText.TrimStart(text[2..])
        : StartsWith(text, "a.m.") || StartsWith(text, "p.m.") ? FieldText.TrimStart(text[4..])
        : text;

    private static bool IsZone(ReadOnlySpan<byte> text)
    {
        ReadOnlySpan<byte> offset = StartsWith(text, "UTC") || StartsWith(text, "GMT") ? text[3..] : text;
        return offset is [] or [(byte)'Z']
            || (offset is [(byte)'+' or (byte)'-', _, ..] && offset[1..].TrimStart(":0123456789"u8).IsEmpty);
    }

    private static bool StartsWith(ReadOnlySpan<byte> text, string word) =>
        text.Length >= word.Length && Ascii.EqualsIgnoreCase(text[..word.Length], word);
}
