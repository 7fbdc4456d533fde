using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Core.Vectors;

/// <summary>The variances of a vector model, in the coordinates of its <see cref="Evidence"/>.</summary>
/// <param name="Within">Positive definite: 1 × 1 for a regression's σ², else a row and a column per entry of b.</param>
/// <param name="Between">For each level, coarsest first; positive semidefinite.</param>
internal sealed record VectorVariances(Matrix<double> Within, IReadOnlyList<Matrix<double>> Between);

/// <summary>A collective mean known beforehand: exactly, or with a variance.</summary>
internal sealed record VectorPrior(Vector<double> Mean, Matrix<double>? Variance = null);
