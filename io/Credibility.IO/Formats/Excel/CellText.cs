using System.Globalization;
using System.Text.RegularExpressions;

namespace Credibility.IO.Formats.Excel;

/// <summary>Spells cells as their user knows them, so that a workbook and a CSV of one book have the same keys.</summary>
internal static partial class CellText
{
    /// <summary>Empty for an error, which names no risk.</summary>
    public static string Of(object? value) => value switch
    {
        string text => text,
        MalformedValue malformed => malformed.Text,
        double number => Of(number, null),
        bool truth => truth ? "TRUE" : "FALSE",
        DateTime date => date.ToString(
            date.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture),
        TimeSpan time => time.ToString("c", CultureInfo.InvariantCulture),
        _ => "",
    };

    /// <summary>A format counts only where it pads or labels a whole number. One that rounds would join different keys.</summary>
    public static string Of(double number, string? format)
    {
        if (!double.IsInteger(number))
        {
            return number.ToString("G15", CultureInfo.InvariantCulture);
        }

        bool pads = format is not (null or "General") && Padding().IsMatch(format);
        return number.ToString(pads ? format : "F0", CultureInfo.InvariantCulture);
    }

    // These mean the same in Excel's formats and in .NET's.
    [GeneratedRegex("""^(?=.*0)([0#\- ]|\\.|"[^"]*")+$""")]
    private static partial Regex Padding();
}
