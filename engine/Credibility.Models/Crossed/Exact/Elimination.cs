using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using static Credibility.Core.Numerics.Strips;

namespace Credibility.Models.Crossed.Exact;

/// <summary>What the cells say about the dense unknowns once the largest factor's effects are integrated out.</summary>
internal static class Elimination
{
    /// <summary>A level that keeps less than this of its precision has lost all but five digits to cancellation.</summary>
    private const double MinKept = 1e-11;

    /// <summary>Crowded levels wait until there are so many, and are then eliminated by one product of strips.</summary>
    private const int PanelRows = 256;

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
        var panel = new Strips(PanelRows, Covering(size));
        int waiting = 0;
        for (int level = 0; level < equations.Totals.Length; level++)
        {
            margin.Gather(level);
            if (!(margin.Kept > MinKept))
            {
                return false;
            }

            ReadOnlySpan<int> positions = margin.Positions;
            ReadOnlySpan<double> values = margin.Values;
            ofMean[^1] += margin.Kept * margin.Total;
            bool crowded = margin.IsCrowded(level);
            double root = Math.Sqrt(margin.Variance);
            for (int i = 0; i < positions.Length; i++)
            {
                ofMean[positions[i]] += margin.Kept * values[i];
                if (crowded)
                {
                    panel.Rows(positions[i] / Width, waiting, 1)[positions[i] % Width] = root * values[i];
                    continue;
                }

                Span<double> row = matrix.AsSpan(positions[i] * size, size);
                double share = margin.Variance * values[i];
                for (int j = i; j < positions.Length; j++)
                {
                    row[positions[j]] -= share * values[j];
                }
            }

            waiting += crowded ? 1 : 0;
            if (waiting == PanelRows)
            {
                Subtract(panel, waiting, matrix, size);
                waiting = 0;
            }
        }

        Subtract(panel, waiting, matrix, size);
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

    /// <summary>Takes panelᵀ panel from the upper triangle, and empties the panel.</summary>
    [MethodImpl(Simd.Hot)]
    private static void Subtract(Strips panel, int rows, double[] matrix, int size)
    {
        if (rows == 0)
        {
            return;
        }

        Span<double> tile = stackalloc double[Tile];
        for (int top = 0; top < size; top += Width)
        {
            for (int left = top; left < size; left += Width)
            {
                tile.Clear();
                SubtractProduct(tile, panel.Rows(top / Width, 0, rows), panel.Rows(left / Width, 0, rows));
                for (int row = top; row < Math.Min(top + Width, size); row++)
                {
                    for (int column = Math.Max(left, row); column < Math.Min(left + Width, size); column++)
                    {
                        matrix[(row * size) + column] += tile[((row - top) * Width) + column - left];
                    }
                }
            }
        }

        panel.Clear();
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
