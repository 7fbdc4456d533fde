using System.Globalization;
using Credibility.Core;

namespace Credibility.Models.Reserving;

/// <summary>Signs that the options do not describe the book. Each can also be innocent, so each is a warning.</summary>
internal static class Misreadings
{
    /// <summary>Payments may well rise for the first few lags.</summary>
    private const int MinLags = 5;

    /// <summary>Incurred totals may fall as case reserves are released, but seldom as far as payments do.</summary>
    private const double MinShareKept = 0.6;

    private const int MinMoves = 10, Far = 10, MaxLagsShown = 12;

    public static IEnumerable<Finding> Of(ReserveSettings settings, Development development, Triangles triangles, Totals totals)
    {
        if (OfAmounts(development, triangles) is { } doubt)
        {
            yield return new Finding(ModelCodes.IncrementalOrTotal, doubt);
        }

        if (OfShares(settings, development.Lags) is { } ofShares)
        {
            yield return ofShares;
        }

        if (OfMean(settings.Hierarchical.Prior?.Mean, totals.Book) is { } ofMean)
        {
            yield return ofMean;
        }

        if (development.HasLeaps)
        {
            yield return new Finding(
                ModelCodes.UnevenLags,
                $"The lags, which are --period less the origin, are not evenly spaced: {Format(development.Lags)}. "
                + "If the periods are codes such as 2024.3 for a quarter, spell them as dates, or name the lags with --lag.");
        }

        if (!settings.HasPremium && triangles.Statuses.Length > 1)
        {
            yield return new Finding(
                ModelCodes.NoPremium,
                "Without --premium, all triangles count as equally large, so a small one's reserves are drawn towards a "
                + "large one's. Name a premium or another measure of size with --premium.");
        }
    }

    /// <summary>Running totals seldom fall far, and payments mostly do.</summary>
    public static string? OfAmounts(Development development, Triangles triangles)
    {
        double falls = triangles.Counts[LinkMap.Falls].Sum(), moves = falls + triangles.Counts[LinkMap.Rises].Sum();
        if (moves < MinMoves)
        {
            return null;
        }

        if (development.IsIncremental)
        {
            return development.Lags.Length >= MinLags && falls < 0.15 * moves
                ? "The amounts nearly always rise from lag to lag, as running totals do. If they are, leave out --incremental."
                : null;
        }

        return falls > 0.5 * moves && triangles.ShareOfPeak < MinShareKept
            ? "The amounts mostly fall from lag to lag, as each period's payments do. If they are, add --incremental."
            : null;
    }

    /// <summary>Why a book whose patterns fall leaves nothing to estimate the within variance from.</summary>
    public static string OfFalling(Development development, Triangles triangles) =>
        FormattableString.Invariant($"The running totals fall with the lag, to {triangles.ShareOfPeak * 100:F1}% of their peak, ")
        + "as incurred amounts can. Credibility cannot be fitted to falling triangles: it weighs each step by the "
        + "share that emerges in it, and too few shares are above 0. Add --within 0 for the chain ladder's reserves beside the "
        + "other classical ones, without a standard error; or give --within its known value, or use paid amounts."
        + (triangles.ShareOfPeak < MinShareKept && OfAmounts(development, triangles) is null && !development.IsIncremental
            ? " If the amounts are each period's payments, add --incremental."
            : "");

    /// <summary>A book in run-off lacks the first lags, and a pattern from elsewhere has them.</summary>
    private static Finding? OfShares(ReserveSettings settings, double[] lags)
    {
        double step = lags.Length > 1 ? lags[1] - lags[0] : 1;
        bool startsLate = settings.HasLag ? lags[0] > step * 1.001 : lags[0] > step * 0.999;
        return startsLate && settings.Pattern.Shares?.Length > lags.Length
            ? new Finding(
                ModelCodes.PatternStart,
                $"The first share of --pattern is taken for the book's earliest lag, which is {Format(lags[..1])}. "
                + "If the shares start at an earlier lag, add up those to this lag and give their sum first.")
            : null;
    }

    private static Finding? OfMean(double? mean, double[] book)
    {
        double own = book[ReserveMap.Paid] / (book[ReserveMap.Developed] * book[ReserveMap.Exposure]);
        return mean is { } given && own > 0 && (given > Far * own || own > Far * given)
            ? new Finding(
                ModelCodes.OffBalance,
                $"The given mean is {Format([given])}, but the book's own loss ratio is about {Format([own])}. "
                + "Check that the mean is not a percentage, and that losses and premiums are in the units that it assumes.")
            : null;
    }

    private static string Format(double[] lags) =>
        string.Join(", ", lags.Take(MaxLagsShown).Select(lag => lag.ToString("G6", CultureInfo.InvariantCulture)))
        + (lags.Length > MaxLagsShown ? " and more" : "");
}
