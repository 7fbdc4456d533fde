namespace Credibility.Models.Reserving;

/// <summary>The column <c>status</c>. From <see cref="NoPremium"/> on, there is no reserve.</summary>
internal enum Status
{
    Ok,
    Partial,
    ShortPattern,
    NoPremium,
    NoLosses,
    NoPattern,
    RepeatedCell,
}

internal static class Statuses
{
    public static IReadOnlyList<string> Labels { get; } =
        ["ok", "partial", "short_pattern", "no_premium", "no_losses", "no_pattern", "repeated_cell"];

    public static bool IsFitted(this Status status) => status < Status.NoPremium;

    /// <summary>Why a triangle cannot be fitted, and the cure.</summary>
    public static string Reason(this Status status) => status switch
    {
        Status.NoPremium => "No origin has a premium above 0. Check --premium, or leave it out.",
        Status.NoLosses => "Every amount is 0, which gives no pattern. Pool or give one with --pattern.",
        Status.NoPattern => "The chain ladder gives no pattern: a lag's amounts add up to less than 0 or fall back to 0, or no "
            + "origin has losses at two lags in a row. Pool or give one with --pattern.",
        _ => "An origin has two rows for one lag. Add the missing key to --levels, or --incremental if the rows are payments.",
    };
}
