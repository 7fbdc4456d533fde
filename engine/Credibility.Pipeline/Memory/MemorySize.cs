using System.Globalization;
using Credibility.Core;

namespace Credibility.Pipeline.Memory;

/// <summary>Sizes such as 512MB and 2GB. The units are powers of 1,024, as they are for Slurm and Docker.</summary>
internal static class MemorySize
{
    public const long Largest = 1L << 50;

    private const string Units = "KMGT";

    /// <exception cref="CredibilityException">The text is not a size.</exception>
    public static long Parse(string text)
    {
        string spelt = text.Trim().ToUpperInvariant();
        string number = spelt.TrimEnd([.. Units, 'I', 'B']), unit = spelt[number.Length..];
        int power = unit is [char prefix, .. "" or "B" or "IB"] ? Units.IndexOf(prefix) + 1 : 0;
        bool isNumber = double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out double count);
        double bytes = Math.ScaleB(count, 10 * power);
        if (!isNumber || (power == 0 && unit != "B") || bytes is not (>= 1 and <= Largest))
        {
            throw CredibilityException.Usage($"--memory needs a size such as 512MB or 2GB, not '{text}'.");
        }

        return (long)bytes;
    }

    /// <summary>In the largest unit that leaves a whole number, or else rounded up to megabytes.</summary>
    public static string Format(long bytes) => bytes switch
    {
        _ when bytes % (1L << 30) == 0 => $"{bytes >> 30}GB",
        < 1 << 20 => $"{(bytes + 1023) >> 10}KB",
        _ => $"{(bytes + (1 << 20) - 1) >> 20}MB",
    };
}
