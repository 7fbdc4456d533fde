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
    /// <summary>The variance of a given mean that the book is to update. Null if that is 0.</summary>
    public Matrix<double>? MeanVariance { get; init; }

    public Remedies Remedies { get; init; } = new();

    /// <summary>As <c>--estimator</c> and <c>parameters.json</c> spell it.</summary>
    public string EstimatorName => NameOf(Estimator);

    public RemlLevels RemlLevels => new(Levels, [.. Between.Select(given => given is null)], Remedies);

    /// <summary>The given mean and its variance, in the coordinates that a model computes with.</summary>
    public VectorPrior? PriorIn(Basis basis) => Mean is null
        ? null
        : new(basis.MeanFromUser(Mean), MeanVariance is null ? null : basis.VarianceFromUser(MeanVariance));

    /// <summary>The collective mean in the user's units. One that the book cannot move keeps its digits.</summary>
    public Vector<double> CollectiveIn(Basis basis, VectorSweep sweep) =>
        Mean is not null && MeanVariance is null ? Mean : basis.MeanToUser(sweep.Collective.Mean);

    public static string NameOf(VectorEstimator estimator) => estimator.ToString().ToLowerInvariant();
}
