using Credibility.Core.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Credibility.Core.Vectors;

/// <summary>Algebra on the few symmetric matrices of a whole book. None of it depends on the entries' units.</summary>
internal static class Symmetric
{
    /// <summary>A pivot below this share of its diagonal entry is taken for rounding error.</summary>
    public const double Rounding = 1e-13;

    public static Matrix<double> Identity(int size) => Matrix<double>.Build.DenseIdentity(size);

    public static Matrix<double> Zero(int size) => Matrix<double>.Build.Dense(size, size);

    /// <summary>The lower triangle, row after row.</summary>
    public static double[] Pack(Matrix<double> matrix)
    {
        double[] packed = new double[LaneMatrix.Triangle(matrix.RowCount)];
        for (int j = 0; j < matrix.RowCount; j++)
        {
            for (int k = 0; k <= j; k++)
            {
                packed[LaneMatrix.At(j, k)] = matrix[j, k];
            }
        }

        return packed;
    }

    public static Matrix<double> Unpack(int size, IReadOnlyList<double> packed, int first = 0) =>
        Matrix<double>.Build.Dense(size, size, (j, k) => packed[first + LaneMatrix.At(j, k)]);

    /// <summary>A S Aᵀ, symmetric to the last bit.</summary>
    public static Matrix<double> Sandwich(Matrix<double> outer, Matrix<double> inner) =>
        Unpack(outer.RowCount, Pack(outer * inner * outer.Transpose()));

    public static bool IsFinite(Matrix<double> matrix) => Array.TrueForAll(matrix.ToColumnMajorArray(), double.IsFinite);

    /// <summary>The Cholesky factor; null unless the matrix is finite and positive definite beyond rounding.</summary>
    public static Matrix<double>? Cholesky(Matrix<double> matrix)
    {
        Matrix<double> root = Zero(matrix.RowCount);
        for (int j = 0; j < matrix.RowCount; j++)
        {
            for (int k = 0; k <= j; k++)
            {
                double entry = matrix[j, k];
                for (int i = 0; i < k; i++)
                {
                    entry -= root[j, i] * root[k, i];
                }

                if (k == j && !(entry > Rounding * Math.Abs(matrix[j, j])))
                {
                    return null;
                }

                root[j, k] = k == j ? Math.Sqrt(entry) : entry / root[k, k];
            }
        }

        return root;
    }

    /// <summary>C⁻ᵀ for a Cholesky factor C: a root of the matrix's inverse, and what whitens the matrix.</summary>
    public static Matrix<double> InverseRoot(Matrix<double> factor)
    {
        Matrix<double> result = Zero(factor.RowCount);
        for (int j = 0; j < factor.RowCount; j++)
        {
            for (int k = j; k < factor.RowCount; k++)
            {
                double entry = j == k ? 1 : 0;
                for (int i = j; i < k; i++)
                {
                    entry -= factor[k, i] * result[j, i];
                }

                result[j, k] = entry / factor[k, k];
            }
        }

        return result;
    }

    /// <summary>The inverse of the matrix with this Cholesky factor.</summary>
    public static Matrix<double> InverseFrom(Matrix<double> factor) => Sandwich(InverseRoot(factor), Identity(factor.RowCount));

    public static double LogDeterminantFrom(Matrix<double> factor) => 2 * factor.Diagonal().Sum(Math.Log);

    /// <summary>A lower triangular L with L Lᵀ = the matrix, which may be singular.</summary>
    public static Matrix<double> LowerRoot(Matrix<double> matrix)
    {
        if (Cholesky(matrix) is { } definite)
        {
            return definite;
        }

        // Elimination loses half the digits at a vanishing pivot; a root from eigenvectors, made triangular, loses none.
        int size = matrix.RowCount;
        Vector<double> spreads = matrix.Diagonal().Map(variance => Math.Sqrt(Math.Max(variance, 0)));
        (double[] values, Matrix<double> vectors) = Eigen(Matrix<double>.Build.Dense(
            size, size, (j, k) => spreads[j] > 0 && spreads[k] > 0 ? matrix[j, k] / spreads[j] / spreads[k] : 0));
        Matrix<double> upper =
            Matrix<double>.Build.Dense(size, size, (k, j) => vectors[j, k] * Math.Sqrt(Math.Max(values[k], 0))).QR().R;
        return Matrix<double>.Build.Dense(size, size, (j, k) => spreads[j] * upper[k, j]);
    }

    /// <summary>The eigenvalues from the largest down, and their vectors as columns.</summary>
    public static (double[] Values, Matrix<double> Vectors) Eigen(Matrix<double> matrix)
    {
        Evd<double> parts = matrix.Evd(Symmetricity.Symmetric);
        int last = matrix.RowCount - 1;
        return (
            [.. Enumerable.Range(0, last + 1).Select(k => parts.D[last - k, last - k])],
            Matrix<double>.Build.Dense(last + 1, last + 1, (j, k) => parts.EigenVectors[j, last - k]));
    }

    /// <summary>The symmetric matrix with these eigenvalues along these columns.</summary>
    public static Matrix<double> Compose(Matrix<double> vectors, IEnumerable<double> values) =>
        Sandwich(vectors, Matrix<double>.Build.DenseOfDiagonalArray([.. values]));
}
