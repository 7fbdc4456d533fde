using Credibility.Core.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Tests.Kernels;

/// <summary>Random matrices, and their way into columns and back.</summary>
internal static class SmallMatrices
{
    public static TheoryData<int> Sizes => [.. Enumerable.Range(1, LaneMatrix.MaxSize)];

    public static Matrix<double> Identity(int size) => Matrix<double>.Build.DenseIdentity(size);

    public static Matrix<double> Normal(Random random, int rows, int columns) =>
        Matrix<double>.Build.Random(rows, columns, new Normal(random));

    public static Matrix<double> OfRank(Random random, int size, int rank)
    {
        Matrix<double> root = Normal(random, size, rank + 1);
        root.ClearColumn(rank);
        return root.TransposeAndMultiply(root);
    }

    public static Matrix<double> Definite(Random random, int size) => OfRank(random, size, size) + Identity(size);

    public static double[] Packed(Matrix<double> matrix) =>
        [.. Enumerable.Range(0, matrix.RowCount).SelectMany(i => matrix.Row(i).Take(i + 1))];

    public static ColumnBuffer ToColumns(int width, IEnumerable<IEnumerable<double>> rows)
    {
        double[][] all = [.. rows.Select(row => row.ToArray())];
        var buffer = new ColumnBuffer(width, all.Length);
        for (int row = 0; row < all.Length; row++)
        {
            for (int column = 0; column < width; column++)
            {
                buffer[column][row] = all[row][column];
            }
        }

        return buffer;
    }

    public static double[] Row(Columns columns, int row) => [.. Enumerable.Range(0, columns.Width).Select(i => columns[i][row])];
}
