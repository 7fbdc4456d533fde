using Credibility.Core.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Core.Vectors;

/// <summary>
/// A result column: a linear function of a node's state, which is b, the packed MSE, the parent's b, and Z row by row.
/// </summary>
internal sealed class Reading
{
    private Reading(int first, IEnumerable<double> coefficients, double offset = 0, double floor = double.NegativeInfinity)
    {
        Terms = [.. coefficients.Select((coefficient, i) => (first + i, coefficient)).Where(term => term.coefficient != 0)];
        (Offset, Floor) = (offset, floor);
    }

    public (int Place, double Coefficient)[] Terms { get; }

    public double Offset { get; }

    public double Floor { get; }

    /// <summary>offset + yᵀ b: a coefficient, a premium at y, or a combination of measures.</summary>
    public static Reading Estimate(Vector<double> y, double offset = 0) => new(0, y, offset);

    /// <summary><see cref="Estimate"/> for the node's parent.</summary>
    public static Reading Complement(Vector<double> y, double offset = 0) => new(PosteriorWidth(y.Count), y, offset);

    /// <summary>yᵀ MSE y, which rounding cannot make negative.</summary>
    public static Reading Mse(Vector<double> y) => new(y.Count, PackedProducts(y, y), floor: 0);

    /// <summary>leftᵀ MSE right.</summary>
    public static Reading Covariance(Vector<double> left, Vector<double> right) => new(left.Count, PackedProducts(left, right));

    /// <summary>leftᵀ Z right.</summary>
    public static Reading Factor(Vector<double> left, Vector<double> right) => Factor(left.OuterProduct(right));

    /// <summary>Σ coefficientⱼₖ Zⱼₖ; with the identity, the trace of Z.</summary>
    public static Reading Factor(Matrix<double> coefficients) =>
        new(PosteriorWidth(coefficients.RowCount) + coefficients.RowCount, coefficients.ToRowMajorArray());

    /// <summary>b and the packed MSE as they are: what a node hands to its children.</summary>
    public static Reading[] Posterior(int size) =>
        [.. Enumerable.Range(0, PosteriorWidth(size)).Select(place => new Reading(place, [1]))];

    private static int PosteriorWidth(int size) => size + LaneMatrix.Triangle(size);

    private static double[] PackedProducts(Vector<double> left, Vector<double> right) =>
        Symmetric.Pack(Matrix<double>.Build.Dense(
            left.Count, left.Count, (j, k) => j == k ? left[j] * right[j] : (left[j] * right[k]) + (left[k] * right[j])));
}
