namespace Credibility.Core.Crossed.Exact;

/// <summary>The best linear predictor of every effect, with its exact errors.</summary>
/// <param name="Mean">As given, or estimated.</param>
/// <param name="Effects">By factor, then by level; 0 for a level without observations.</param>
/// <param name="LevelMse">By factor, then by level: that of the level's premium, the mean plus its effect.</param>
/// <param name="Numbers">All that <see cref="Complements"/> needs.</param>
internal sealed record ExactSolution(double Mean, double[][] Effects, double[][] LevelMse, double[] Numbers)
{
    /// <summary>The most that <see cref="Cells.OtherLevels"/> may be.</summary>
    public const int MostOtherLevels = 2000;

    /// <summary>Fails with a message for the user if the variances leave a cell's mean (next to) no error.</summary>
    /// <param name="cells">At least one.</param>
    /// <param name="variances">Any may be 0.</param>
    /// <param name="mean">Null to estimate it.</param>
    public static ExactSolution Solve(Cells cells, Variances variances, double? mean) => throw new NotImplementedException();
}
