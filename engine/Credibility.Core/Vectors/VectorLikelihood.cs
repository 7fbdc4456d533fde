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
        (double squares, Matrix<double> byWithin) = Residuals.At(sweep, precision, gradients[^1].Noise);
        double determinants =
            Enumerable.Range(0, factor.RowCount).Sum(j => 2 * Residuals.Observations[j] * Math.Log(factor[j, j]));
        return new VectorDeviance(sweep, sweep.Deviance + squares + determinants, byWithin, byBetween);
    }

    /// <summary>The likelihood of the levels above the risks, with the risks' variances held as in the sweep.</summary>
    public VectorLikelihood OfGroups(VectorSweep sweep) => new(
        new Book(new Hierarchy(Book.Hierarchy.Parents[..^1]), sweep.Levels[^2].Nodes),
        new StoredEvidence(Evidence.Size),
        Prior,
        Residuals: null);
}
