namespace Credibility.Models.Evolutionary.Pooling;

/// <summary>The places of the variances in one list. Levels count from the coarsest, and the last is that of the risks.</summary>
internal static class Variances
{
    public const int Within = 0, BookDrift = 1, BookShock = 2;

    public static int Count(int levels) => Between(levels);

    public static int Between(int level) => BookShock + 1 + (2 * level);

    public static int Drift(int level) => Between(level) + 1;

    public static Walk WalkOf(double[] values, int level) => new(values[Between(level)], values[Drift(level)]);

    public static Walk OfRisks(double[] values) => new(values[^2], values[^1]);

    /// <summary>The places of those that a pass over the risks depends on: within, between and drift.</summary>
    public static int[] PlacesOfRisks(int count) => [Within, count - 2, count - 1];
}
