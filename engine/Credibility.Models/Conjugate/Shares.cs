using Credibility.Core;

namespace Credibility.Models.Conjugate;

/// <summary>Probabilities that add up to 1, but for the rounding of those who typed them.</summary>
internal static class Shares
{
    /// <summary>Lets thirds be typed as 0.333.</summary>
    private const double Rounding = 0.002;

    public static double[] RequireWhole(string source, double[] shares) =>
        shares.Min() >= 0 && Math.Abs(shares.Sum() - 1) <= Rounding
            ? shares
            : throw CredibilityException.Usage(FormattableString.Invariant(
                $"{source} takes shares of 0 or more that add up to 1, such as 0.75,0.25. These add up to {shares.Sum():G6}."));

    public static double[] Scaled(double[] shares)
    {
        double total = shares.Sum();
        return Array.ConvertAll(shares, share => share / total);
    }
}
