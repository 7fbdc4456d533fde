using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml;

namespace Credibility.IO.Formats.Excel;

/// <summary>What a cell of numbers or truth values holds, where that is neither, such as <c>1,2</c>.</summary>
internal sealed record MalformedValue(string Text);

/// <summary>The right values of the cells that ExcelDataReader misreads.</summary>
internal sealed partial class CellRepairs
{
    public const int DaysFrom1900To1904 = 1462;

    // Excel counts a 29 February 1900, and its calendar ends with the year 9999.
    private const int FalseLeapDay = 60;
    private const int DayAfterLast = 2_958_466;

    private readonly HashSet<string> _missedDateStyles = [];
    private readonly bool _from1904;

    public CellRepairs(WorkbookPackage package, bool from1904)
    {
        _from1904 = from1904;
        if (package.HasStyles)
        {
            FindMissedDateStyles(package);
        }
    }

    /// <summary>Null if the cell is read rightly as it is.</summary>
    /// <param name="type">The cell's attribute <c>t</c>.</param>
    /// <param name="style">Its attribute <c>s</c>.</param>
    /// <param name="text">Its stored value.</param>
    public object? Of(string? type, string? style, string text) => type switch
    {
        "b" => Truth(text),
        null or "n" => Number(style ?? "0", text),
        _ => null,
    };

    private static object? Truth(string text) => text == "1" ? null : text.Trim().ToUpperInvariant() switch
    {
        "0" or "FALSE" => null,
        "1" or "TRUE" => true,
        _ => new MalformedValue(text),
    };

    /// <summary>The built-in formats of dates in Chinese, Japanese, Korean and Thai.</summary>
    private static bool IsAsianDate(int format) => format is (>= 27 and <= 36) or (>= 50 and <= 58) or (>= 71 and <= 78) or 81;

    private static bool IsDate(string code) => DateParts().IsMatch(Literals().Replace(code.Split(';')[0], ""));

    [GeneratedRegex("""\\.|"[^"]*"|\[\$[^\]]*\]|AM/PM""")]
    private static partial Regex Literals();

    // A year, month or day, and no other letters than those of eras and times, nor a place for a digit.
    [GeneratedRegex(@"^(?=.*[ymd])([ymdeghs]|[^a-z0#?@\[])+$", RegexOptions.IgnoreCase)]
    private static partial Regex DateParts();

    private object? Number(string style, string text)
    {
        bool isDate = _missedDateStyles.Contains(style);
        if (!isDate && !text.AsSpan().ContainsAnyExceptInRange('.', '9'))
        {
            return null;
        }

        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number))
        {
            return isDate ? Date(number) : null;
        }

        // ExcelDataReader drops commas wherever they stand. What it cannot parse at all, it passes on as text.
        return text.Contains(',') && double.TryParse(text, NumberStyles.Any, CultureInfo.InvariantCulture, out _)
            ? new MalformedValue(text)
            : null;
    }

    private DateTime? Date(double serial)
    {
        double days = serial + (_from1904 ? DaysFrom1900To1904 : 0);
        days += days is > 0 and < FalseLeapDay ? 1 : 0;
        return serial >= 0 && days < DayAfterLast - 1e-6 ? DateTime.FromOADate(days) : null;
    }

    /// <summary>Excel shows a cell in its style's format whatever <c>applyNumberFormat</c> says.</summary>
    private void FindMissedDateStyles(WorkbookPackage package)
    {
        using XmlReader xml = package.OpenPart("xl/styles.xml");
        Dictionary<int, string> codes = [];
        string section = "";
        int style = 0;
        while (xml.Read())
        {
            if (xml.NodeType != XmlNodeType.Element)
            {
                continue;
            }

            if (xml.Depth == 1)
            {
                section = xml.LocalName;
            }

            int format = int.TryParse(xml.GetAttribute("numFmtId"), CultureInfo.InvariantCulture, out int id) ? id : 0;
            if ((section, xml.LocalName) is ("numFmts", "numFmt"))
            {
                codes[format] = xml.GetAttribute("formatCode") ?? "";
            }
            else if ((section, xml.LocalName) is ("cellXfs", "xf"))
            {
                bool isIgnored = xml.GetAttribute("applyNumberFormat") == "0";
                bool isMissed = codes.TryGetValue(format, out string? code)
                    ? isIgnored && IsDate(code)
                    : IsAsianDate(format) || (isIgnored && format is (>= 14 and <= 17) or 22);
                if (isMissed)
                {
                    _missedDateStyles.Add(style.ToString(CultureInfo.InvariantCulture));
                }

                style++;
            }
        }
    }
}
