using System.Globalization;
using Credibility.Core;
using Credibility.Core.Vectors;
using Credibility.Models.Shared;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Multivariate;

/// <summary>The moment estimate of the between matrix of a book of one level.</summary>
internal static class Ohlsson
{
    /// <summary>A negative eigenvalue of the correlations that is smaller than this is rounding, and worth no warning.</summary>
    private const double Rounding = 1e-12;

    /// <summary>Unbiased entry by entry, and so not always a variance matrix. 0 for a pair that no two risks have.</summary>
    public static Matrix<double> Raw(Census census, Spread spread, Matrix<double> within) => spread.Products.MapIndexed(
        (j, k, product) =>
            census.Risks(j, k) < 2 ? 0 : (product - ((census.Risks(j, k) - 1) * within[j, k])) / spread.Volumes[j, k]);

    /// <summary>The raw estimate made a variance matrix, with a warning for each thing that had to change.</summary>
    public static Matrix<double> Repair(Matrix<double> raw, VectorSettings settings, List<Finding> warnings)
    {
        for (int j = 0; j < raw.RowCount; j++)
        {
            if (raw[j, j] < 0)
            {
                warnings.Add(new Finding(
                    ModelCodes.BetweenZero,
                    string.Create(CultureInfo.InvariantCulture, $"The between variance of '{settings.Names[j]}' was "
                    + $"estimated at {raw[j, j]:G6} and is set to 0: its differences from one '{settings.Levels[^1]}' to another "
                    + $"are no more than chance would give, so they get no credibility.")
                    + settings.Remedies.ForRisks));
            }
        }

        Vector<double> spreads = raw.Diagonal().PointwiseMaximum(0).PointwiseSqrt();
        Matrix<double> correlations = raw.MapIndexed(
            (j, k, entry) => spreads[j] > 0 && spreads[k] > 0 ? entry / (spreads[j] * spreads[k]) : 0);
        correlations.SetDiagonal(Vector<double>.Build.Dense(raw.RowCount, 1));
        (double[] values, Matrix<double> vectors) = Symmetric.Eigen(correlations);
        double least = values[^1];
        if (least < 0)
        {
            Matrix<double> clipped = Symmetric.Compose(vectors, values.Select(value => Math.Max(value, 0)));
            correlations = clipped.MapIndexed((j, k, entry) => j == k ? 1 : entry / Math.Sqrt(clipped[j, j] * clipped[k, k]));
        }

        if (least < -Rounding)
        {
            warnings.Add(new Finding(
                ModelCodes.BetweenSingular,
                string.Create(CultureInfo.InvariantCulture, $"The estimated correlations between risks cannot all hold "
                + $"(their least eigenvalue is {least:G3}), so they were clipped, which ties the measures' premiums to each "
                + $"other. Compare with --estimator reml.")));
        }

        return correlations.MapIndexed((j, k, entry) => (entry * (spreads[j] * spreads[k])) + 0.0);
    }
}
