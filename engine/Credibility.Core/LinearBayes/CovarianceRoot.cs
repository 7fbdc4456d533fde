using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Core.LinearBayes;

/// <summary>A square root <c>L</c> of a covariance <c>L Lᵀ</c> that may be singular.</summary>
/// <param name="Factor">Square, with a column of zeros for each rank that is lacking.</param>
/// <param name="IsNearlySingular">Some variance is so nearly explained by the others that few of its digits are left.</param>
internal sealed record CovarianceRoot(Matrix<double> Factor, bool IsNearlySingular)
{
    private const double Rounding = 1e-14;
    private const double FewDigits = 1e-10;

    /// <summary>
    /// Cholesky's method with pivoting, on the correlations so that units do not matter. Null if the matrix is indefinite.
    /// </summary>
    public static CovarianceRoot? Of(Matrix<double> covariance)
    {
        int size = covariance.RowCount;
        double[] deviations = [.. covariance.Diagonal().Select(Math.Sqrt)];
        double[][] rest = covariance.MapIndexed((i, j, value) => value == 0 ? 0 : value / deviations[i] / deviations[j])
            .ToRowArrays();
        if (!rest.All(row => row.All(double.IsFinite)))
        {
            return null;
        }

        Matrix<double> factor = Matrix<double>.Build.Dense(size, size);
        List<int> open = [.. Enumerable.Range(0, size)];
        double smallest = 1;
        while (open.Count > 0)
        {
            int pivot = open.MaxBy(i => rest[i][i]);
            if (rest[pivot][pivot] <= Rounding)
            {
                break;
            }

            smallest = rest[pivot][pivot];
            double root = Math.Sqrt(smallest);
            double[] column = [.. rest[pivot].Select(value => value / root)];
            open.ForEach(i => factor[i, pivot] = column[i] * deviations[i]);
            open.Remove(pivot);
            foreach (int i in open)
            {
                TensorPrimitives.MultiplyAdd<double>(column, -column[i], rest[i], rest[i]);
            }
        }

        return open.All(i => open.All(j => Math.Abs(rest[i][j]) <= FewDigits)) ? new(factor, smallest < FewDigits) : null;
    }
}
