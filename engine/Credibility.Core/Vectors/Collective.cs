using Credibility.Core.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Core.Vectors;

/// <summary>The root of the recursion: the collective mean, its error matrix, and its share of the deviance.</summary>
internal sealed record Collective(Vector<double> Mean, Matrix<double> Mse, double Deviance)
{
    /// <param name="size">The number of entries of b.</param>
    /// <param name="evidence">The packed G, then h.</param>
    /// <param name="prior">Null to estimate the mean.</param>
    /// <exception cref="CredibilityException">The evidence does not determine the mean.</exception>
    public static Collective Of(int size, double[] evidence, VectorPrior? prior)
    {
        if (!Array.TrueForAll(evidence, double.IsFinite))
        {
            throw OutOfRange();
        }

        Matrix<double> information = Symmetric.Unpack(size, evidence);
        Vector<double> score = Vector<double>.Build.Dense(evidence[LaneMatrix.Triangle(size)..]);
        if (prior is null)
        {
            Matrix<double> factor = Symmetric.Cholesky(information) ?? throw CredibilityException.Model(
                "The observations do not determine the collective mean: some covariates or measures are unobserved or "
                + "depend on one another. Leave one out, or give the mean with --mean.");
            Matrix<double> error = Symmetric.InverseFrom(factor);
            Vector<double> mean = error * score;
            return new Collective(mean, error, Symmetric.LogDeterminantFrom(factor) - (mean * score));
        }

        Vector<double> surprise = score - (information * prior.Mean);
        double atPrior = -(prior.Mean * (score + surprise));
        if (prior.Variance is null)
        {
            return new Collective(prior.Mean, Symmetric.Zero(size), atPrior);
        }

        Matrix<double> root = Symmetric.LowerRoot(prior.Variance);
        Matrix<double> inner = Symmetric.Cholesky(Symmetric.Identity(size) + Symmetric.Sandwich(root.Transpose(), information))
            ?? throw OutOfRange();
        Matrix<double> mse = Symmetric.Sandwich(root, Symmetric.InverseFrom(inner));
        Vector<double> shift = mse * surprise;
        return new Collective(prior.Mean + shift, mse, atPrior + Symmetric.LogDeterminantFrom(inner) - (shift * surprise));
    }

    public static CredibilityException OutOfRange() => CredibilityException.Model(
        "The ratios, weights or variances are too large or too small for the premiums to be computed. "
        + "Look for placeholder values, such as a weight that dwarfs all others, or change their units.");
}
