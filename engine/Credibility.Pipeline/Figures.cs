using System.Globalization;

namespace Credibility.Pipeline;

/// <summary>Numbers as a page shows them.</summary>
internal static class Figures
{
    /// <summary>About five significant digits, and every digit before the point.</summary>
    public static string Number(double value)
    {
        double size = Math.Abs(value);
        return size switch
        {
            double.NaN or double.PositiveInfinity => "",
            0 => "0",
            >= 1e15 or < 1e-6 => Format(value, "0.####e0"),
            _ when double.IsInteger(size) => Whole(value),
            _ => Format(value, "N" + (char)('0' + Math.Clamp(4 - (int)Math.Floor(Math.Log10(size)), 0, 9))),
        };
    }

    /// <summary>About three significant digits, for a sentence.</summary>
    public static string Rough(double value) => Math.Abs(value) is >= 1000 and < 1e15 ? Whole(value) : Format(value, "G3");

    public static string Whole(double value) => Format(value, "N0");

    public static string Percent(double share) => Format(share, "#,0.0%");

    /// <summary>A percentage with its sign.</summary>
    public static string Change(double share) => Format(share, "+#,0.00%;-#,0.00%;0.00%");

    /// <summary>A round number, as short as it can be. Years get no comma.</summary>
    public static string Tick(double value) => Math.Abs(value) switch
    {
        0 => "0",
        >= 1e12 or < 1e-5 => Format(value, "0.###e0"),
        >= 1e9 => Format(value / 1e9, "0.######") + "bn",
        >= 1e6 => Format(value / 1e6, "0.######") + "M",
        >= 1e4 => Format(value, "#,0.########"),
        _ => Format(value, "0.########"),
    };

    private static string Format(double value, string format) =>
        double.IsFinite(value) ? value.ToString(format, CultureInfo.InvariantCulture) : "";
}
