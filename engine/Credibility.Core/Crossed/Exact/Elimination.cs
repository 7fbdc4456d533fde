using System.Runtime.CompilerServices;
using Credibility.Core.Kernels;

namespace Credibility.Core.Crossed.Exact;

/// <summary>What the cells say about the dense unknowns once the largest factor's effects are integrated out.</summary>
internal static class Elimination
{
    /// <summary>A level that keeps less than this of its precision has lost all but five digits to cancellation.</summary>
    private const double LeastKept = 1e-11;

    /// <summary>Writes the information matrix, row after row, with each row and column multiplied by its scale.</summary>
    [MethodImpl(Simd.Hot)]
    public static bool TryFill(Equations equations, double[] scales, double[] matrix)
    {
        // A pair is added on either side of the diagonal, as it comes, and the sides are joined at the end.
        int size = equations.Size;
        Array.Clear(matrix);
        AddCells(equations, matrix);
        Span<double> ofMean = matrix.AsSpan((size - 1) * size);
        var margin = new Margin(equations);
        for (int level = 0; level < equations.Totals.Length; level++)
        {
            margin.Gather(level);
            if (!(margin.Kept > LeastKept))
            {
                return false;
            }

            ReadOnlySpan<int> positions = margin.Positions;
            ReadOnlySpan<double> values = margin.Values;
            ofMean[^1] += margin.Kept * margin.Total;
            for (int i = 0; i < positions.Length; i++)
            {
                ofMean[positions[i]] += margin.Kept * values[i];
                Span<double> row = matrix.AsSpan(positions[i] * size, size);
                double share = margin.Variance * values[i];
                for (int j = i; j < positions.Length; j++)
                {
                    row[positions[j]] -= share * values[j];
                }
            }
        }

        for (int i = 0; i < size; i++)
        {
            matrix[(i * size) + i] *= scales[i] * scales[i];
            for (int j = 0; j < i; j++)
            {
                ref double below = ref matrix[(i * size) + j], above = ref matrix[(j * size) + i];
                below = above = (below + above) * scales[i] * scales[j];
            }
        }

        return true;
    }

    [MethodImpl(Simd.Hot)]
    private static void AddCells(Equations equations, double[] matrix)
    {
        double[] precisions = equations.Precisions;
        for (int factor = 0; factor < equations.Others.Length; factor++)
        {
            (int[] rows, int firstRow) = equations.Others[factor];
            foreach ((int[] columns, int firstColumn) in equations.Others.AsSpan(factor))
            {
                for (int cell = 0; cell < precisions.Length; cell++)
                {
                    matrix[((firstRow + rows[cell]) * equations.Size) + firstColumn + columns[cell]] += precisions[cell];
                }
            }
        }
    }
}
