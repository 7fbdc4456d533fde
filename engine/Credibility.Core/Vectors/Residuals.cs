using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Core.Vectors;

/// <summary>What the rows leave over when each risk is fitted on its own, summed over the risks.</summary>
/// <param name="Squares">Σ RSS as a 1 × 1 matrix, or the measures' centred products Σ SS.</param>
/// <param name="Observations">For each row of <paramref name="Squares"/>, the full count of observations.</param>
/// <param name="IsDiagonal">Whether the within matrix is diagonal. Then only the diagonal of the squares is read.</param>
internal record Residuals(Matrix<double> Squares, IReadOnlyList<double> Observations, bool IsDiagonal = false)
{
    /// <summary>Their squares under the sweep's within matrix, and the whole deviance's derivatives by that.</summary>
    /// <param name="sweep">At the variances in question.</param>
    /// <param name="precision">The inverse of its within matrix.</param>
    /// <param name="noise">The risks' <see cref="LevelGradient.Noise"/>.</param>
    public virtual (double Squares, Matrix<double> ByWithin) At(VectorSweep sweep, Matrix<double> precision, Matrix<double> noise)
    {
        // Fisher's identity: the gradient is that of the complete data's deviance, at the expected squares of the errors.
        Matrix<double> squares = Kept(Squares);
        Matrix<double> expected = precision.RowCount == 1
            ? precision * noise.Trace()
            : Symmetric.Sandwich(Symmetric.Cholesky(precision) ?? throw Collective.OutOfRange(), Kept(noise));
        return ((precision * squares).Trace(), Counted(precision) - Symmetric.Sandwich(precision, squares) - expected);
    }

    /// <summary>The derivatives of the rows' log-determinants.</summary>
    protected Matrix<double> Counted(Matrix<double> precision) => precision.MapIndexed((j, _, entry) => entry * Observations[j]);

    private Matrix<double> Kept(Matrix<double> matrix) =>
        IsDiagonal ? Matrix<double>.Build.DenseOfDiagonalVector(matrix.Diagonal()) : matrix;
}
