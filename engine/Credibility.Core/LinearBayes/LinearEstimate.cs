using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Core.LinearBayes;

/// <summary>The best linear estimate: <c>Values = Constant + Weights · observed</c>.</summary>
internal sealed record LinearEstimate(LinearProblem Problem, bool IsHomogeneous)
{
    public required Vector<double> Values { get; init; }

    public required Vector<double> Constant { get; init; }

    public required Matrix<double> Weights { get; init; }

    /// <summary>Times its transpose, the matrix of mean squared errors.</summary>
    public required Matrix<double> ErrorRoot { get; init; }

    /// <summary>The observations that the others and the prior fix exactly. They get no weight.</summary>
    public required IReadOnlyList<string> Redundant { get; init; }

    public required IReadOnlyList<Finding> Warnings { get; init; }

    public Vector<double> StandardErrors => ErrorRoot.RowNorms(2);

    public Matrix<double> ErrorCovariance => ErrorRoot.TransposeAndMultiply(ErrorRoot);
}
