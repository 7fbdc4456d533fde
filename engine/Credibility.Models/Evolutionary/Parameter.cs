namespace Credibility.Models.Evolutionary;

/// <summary>
/// Positions in a list of the model's parameters. Under Gerber and Jones's shocks, the persistence is the mean of the scale
/// and the drift is the variance of the shift.
/// </summary>
internal static class Parameter
{
    public const int Mean = 0, Within = 1, Between = 2, Drift = 3, Persistence = 4, ScaleVariance = 5, ShiftMean = 6, Count = 7;

    /// <summary>What a fit calls each.</summary>
    public static IReadOnlyList<string> Columns { get; } =
        ["mean", "within", "between", "drift", "persistence", "scale_variance", "shift_mean"];

    public static bool IsVariance(int parameter) => parameter is Within or Between or Drift or ScaleVariance;
}
