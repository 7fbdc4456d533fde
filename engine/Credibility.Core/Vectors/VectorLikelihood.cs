using Credibility.Core.Passes;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Core.Vectors;

/// <summary>−2 log of the likelihood but for a constant, and its derivatives by the entries of each matrix.</summary>
internal sealed record VectorDeviance(VectorSweep Sweep, double Value, Matrix<double>? ByWithin, Matrix<double>[] ByBetween);

/// <summary>The normal likelihood of a vector model, restricted if the mean is estimated.</summary>
/// <param name="Book">The risks and the levels above them.</param>
/// <param name="Evidence">Reads the risks' statistics.</param>
/// <param name="Prior">Null if the collective mean is estimated.</param>
/// <param name="Residuals">Null if the within variance is held fixed.</param>
internal sealed record VectorLikelihood(Book Book, Evidence Evidence, VectorPrior? Prior, Residuals? Residuals)
{
    public VectorSweep Sweep(VectorVariances variances) => new(Book, Evidence, variances, Prior);

    /// <summary>Two passes over the risks.</summary>
    public VectorDeviance At(VectorVariances variances)
    {
        VectorSweep sweep = Sweep(variances);
        LevelGradient[] gradients = [.. Enumerable.Range(0, sweep.Levels.Count).Select(sweep.Gradient)];
        Matrix<double>[] byBetween = Array.ConvertAll(gradients, level => level.ByBetween);
        if (Residuals is null)
        {
            return new VectorDeviance(sweep, sweep.Deviance, null, byBetween);
        }

        Matrix<double> factor = Symmetric.Cholesky(variances.Within)!, precision = Symmetric.InverseFrom(factor);
        Matrix<double> squares = Kept(Residuals.Squares), noise = gradients[^1].Noise;
        int size = factor.RowCount;
        double value = sweep.Deviance + (precision * squares).Trace()
            + Enumerable.Range(0, size).Sum(j => 2 * Residuals.Observations[j] * Math.Log(factor[j, j]));

        // Fisher's identity: the gradient is that of the complete data's deviance, at the expected squares of the errors.
        Matrix<double> expected = size == 1
            ? precision * noise.Trace()
            : Symmetric.Sandwich(Symmetric.Cholesky(precision) ?? throw Collective.OutOfRange(), Kept(noise));
        Matrix<double> counted = precision.MapIndexed((j, _, entry) => entry * Residuals.Observations[j]);
        return new VectorDeviance(sweep, value, counted - Symmetric.Sandwich(precision, squares) - expected, byBetween);
    }

    /// <summary>The likelihood of the levels above the risks, with the risks' variances held as in the sweep.</summary>
    public VectorLikelihood OfGroups(VectorSweep sweep) => new(
        new Book(new Hierarchy(Book.Hierarchy.Parents[..^1]), sweep.Levels[^2].Nodes),
        new StoredEvidence(Evidence.Size),
        Prior,
        Residuals: null);

    private Matrix<double> Kept(Matrix<double> matrix) =>
        Residuals!.IsDiagonal ? Matrix<double>.Build.DenseOfDiagonalVector(matrix.Diagonal()) : matrix;
}
