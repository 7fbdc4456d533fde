using Credibility.Core;

namespace Credibility.Models.Crossed.Exact;

/// <summary>The best linear predictor of every effect, with its exact errors.</summary>
/// <param name="Mean">As given, or estimated.</param>
/// <param name="Effects">By factor, then by level; 0 for a level without observations.</param>
/// <param name="LevelMse">By factor, then by level: that of the level's premium, the mean plus its effect.</param>
/// <param name="Complements">Rates any combination of levels.</param>
internal sealed record ExactSolution(double Mean, double[][] Effects, double[][] LevelMse, Complements Complements)
{
    /// <summary>The most that <see cref="Cells.OtherLevels"/> may be.</summary>
    public const int MaxOtherLevels = 2000;

    /// <summary>Fails with a message for the user if the variances leave a cell's mean (next to) no error.</summary>
    /// <param name="cells">At least one.</param>
    /// <param name="variances">Any may be 0.</param>
    /// <param name="mean">Null to estimate it.</param>
    public static ExactSolution Solve(Cells cells, Variances variances, double? mean)
    {
        var equations = new Equations(cells, mean);
        if (!equations.TryFactorise(variances))
        {
            throw NoError();
        }

        double[] largest = new double[equations.Totals.Length];
        double[] dense = equations.Fit(Array.ConvertAll(cells.Means, value => value - equations.Centre), largest);
        dense[^1] += equations.Centre;
        var complements = Complements.From(equations, dense, largest);

        double[][] effects = new double[cells.Factors][], levelMse = new double[cells.Factors][];
        int[] levels = new int[cells.Factors];
        for (int factor = 0; factor < cells.Factors; factor++)
        {
            int count = cells.LevelCounts[factor];
            effects[factor] = factor == cells.Largest ? largest : dense.AsSpan(equations.Offsets[factor], count).ToArray();
            levelMse[factor] = new double[count];
            Array.Fill(levels, -1);
            for (int level = 0; level < count; level++)
            {
                levels[factor] = level;
                levelMse[factor][level] = complements.Of(levels).Mse;
            }
        }

        return new ExactSolution(dense[^1], effects, levelMse, complements);
    }

    public static CredibilityException NoError() => CredibilityException.Model(
        "The variance within cells is 0, or next to nothing beside the factors' variances, so the factors' effects cannot be "
        + "told apart. Give a larger within variance, or an interaction variance above 0.");
}
