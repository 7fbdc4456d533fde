using Credibility.Core.Contracts;
using Credibility.Core.Vectors;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Shared;

internal enum VectorEstimator
{
    Reml,
    Iterative,
    Barycenter,
    Ohlsson,
}

/// <summary>The estimator of a vector model, and the parameters that a job gives. Null stands for one to estimate.</summary>
/// <param name="Levels">The key columns, coarsest first.</param>
/// <param name="Names">What the entries of a risk's vector are called.</param>
/// <param name="Estimator">How the variances are estimated.</param>
/// <param name="Mean">The collective mean.</param>
/// <param name="Within">The variance of a row of weight 1: 1 × 1 where a row has one measure.</param>
/// <param name="Between">For each level.</param>
internal sealed record VectorSettings(
    IReadOnlyList<string> Levels,
    IReadOnlyList<string> Names,
    VectorEstimator Estimator,
    Vector<double>? Mean,
    Matrix<double>? Within,
    IReadOnlyList<Matrix<double>?> Between)
{
    public Remedies Remedies { get; init; } = new();

    /// <summary>As <c>--estimator</c> and <c>parameters.json</c> spell it.</summary>
    public string EstimatorName => NameOf(Estimator);

    public RemlLevels RemlLevels => new(Levels, [.. Between.Select(given => given is null)], Remedies);

    public static string NameOf(VectorEstimator estimator) => estimator.ToString().ToLowerInvariant();
}
