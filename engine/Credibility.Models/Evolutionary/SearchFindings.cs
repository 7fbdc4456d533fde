using Credibility.Core;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Credibility.Models.Evolutionary;

/// <summary>What the end of a search by <see cref="Scoring"/> may warn of.</summary>
internal static class SearchFindings
{
    private const double FlatCurvature = 1e-9, LeastPart = 0.01;

    public static Finding NotConverged(string sought, int steps) => new(
        ModelCodes.NotConverged,
        $"The search for the {sought} did not converge in {steps} steps, and the premiums use the best "
        + $"that it found. Look for repeated rows, or give some of the {sought}.");

    /// <summary>Nothing, unless the likelihood is flat in some direction. The finding names the parameters along it.</summary>
    public static IEnumerable<Finding> NotDetermined(Score score, int[] open, Func<int[], string> options)
    {
        Vector<double> units = score.Units;
        Evd<double> directions =
            score.Information.MapIndexed((i, j, entry) => entry * units[i] * units[j]).Evd(Symmetricity.Symmetric);
        if (directions.EigenValues[0].Real < FlatCurvature)
        {
            int[] tied = [.. open.Where((_, i) => Math.Abs(directions.EigenVectors[i, 0]) > LeastPart)];
            yield return new Finding(
                ModelCodes.NotDetermined,
                $"The book does not determine {options(tied)}: other values fit it as well, and may give other "
                + $"premiums. Give {(tied.Length > 1 ? "one of them" : "it")}.");
        }
    }
}
