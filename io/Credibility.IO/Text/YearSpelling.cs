using System.Globalization;
using System.Text;

namespace Credibility.IO.Text;

/// <summary>A policy or fiscal year, such as 2004/05, 2004-2005, FY2019 or FY19/20.</summary>
/// <param name="Year">The first year that the text names.</param>
/// <param name="MayBeMonth">Whether it might be a month instead, as 2004/05 might.</param>
internal readonly record struct YearSpelling(int Year, bool MayBeMonth)
{
    // Fiscal, policy, accident, calendar and underwriting years.
    private static readonly string[] Labels = ["FY", "PY", "AY", "CY", "UY", "UWY"];

    public static bool TryRead(ReadOnlySpan<byte> text, out YearSpelling spelling)
    {
        spelling = default;
        bool isLabelled = TryRemoveLabel(ref text);
        int digits = text.IndexOfAnyExcept(FieldText.Digits) is >= 0 and int end ? end : text.Length;
        if (digits is not (2 or 4))
        {
            return false;
        }

        int first = int.Parse(text[..digits], CultureInfo.InvariantCulture);
        int year = digits == 4 ? first : DateSpelling.FullYear(first);
        ReadOnlySpan<byte> rest = FieldText.TrimStart(text[digits..]);
        if (rest.IsEmpty)
        {
            spelling = new YearSpelling(year, MayBeMonth: false);
            return isLabelled;
        }

        int joint = rest[0] is (byte)'/' or (byte)'_' ? 1 : FieldText.DashAt(rest);
        rest = FieldText.TrimStart(rest[joint..]);
        if (joint == 0 || rest.Length is not (1 or 2 or 4)
            || !int.TryParse(rest, NumberStyles.None, CultureInfo.InvariantCulture, out int second))
        {
            return false;
        }

        spelling = new YearSpelling(year, MayBeMonth: !isLabelled && (second is >= 1 and <= 12 || first <= 12));
        return year is >= 1900 and < 2200 && second == (rest.Length == 4 ? year + 1 : (year + 1) % 100);
    }

    private static bool TryRemoveLabel(ref ReadOnlySpan<byte> text)
    {
        foreach (string label in Labels)
        {
            if (text.Length > label.Length && Ascii.EqualsIgnoreCase(text[..label.Length], label))
            {
                text = text[label.Length..].TrimStart(" -_'"u8);
                return true;
            }

            if (text.Length > label.Length && Ascii.EqualsIgnoreCase(text[^label.Length..], label))
            {
                text = text[..^label.Length].TrimEnd(" -_"u8);
                return true;
            }
        }

        return false;
    }
}
