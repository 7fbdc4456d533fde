using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Multivariate;

/// <summary>Finds a measure that others determine.</summary>
internal static class Collinearity
{
    /// <summary>The least share of a measure's variance that must be its own. A total rounded to cents has less.</summary>
    private const double OwnShare = 1e-9;

    /// <summary>A standardised coefficient below this is what that rounding leaves of 0.</summary>
    private const double Involved = 1e-4;

    /// <summary>Words that name the first such measure and those it follows from; null if there is none.</summary>
    /// <param name="products">A variance matrix with a positive diagonal.</param>
    /// <param name="names">The measures.</param>
    public static string? Find(Matrix<double> products, IReadOnlyList<string> names)
    {
        Vector<double> spreads = products.Diagonal().PointwiseSqrt();
        Matrix<double> correlations = products.MapIndexed((j, k, entry) => entry / spreads[j] / spreads[k]);
        for (int j = 1; j < names.Count; j++)
        {
            Vector<double> shared = correlations.Column(j, 0, j);
            Vector<double> coefficients = correlations.SubMatrix(0, j, 0, j).Cholesky().Solve(shared);
            if (1 - (coefficients * shared) < OwnShare)
            {
                IEnumerable<string> others = names.Take(j).Where((_, k) => Math.Abs(coefficients[k]) > Involved);
                return $"'{names[j]}' is a linear function of {string.Join(" and ", others.Select(name => $"'{name}'"))}";
            }
        }

        return null;
    }
}
