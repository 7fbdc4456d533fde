using Credibility.Core.Numerics;
using Credibility.Tests.Support;
using MathNet.Numerics.LinearAlgebra;
using static Credibility.Tests.Kernels.SmallMatrices;

namespace Credibility.Tests.Kernels;

public sealed class BatchedSolveTests
{
    /// <summary>Three of the widest vectors, and a tail.</summary>
    private const int Rows = 27;

    [Theory]
    [MemberData(nameof(Sizes), MemberType = typeof(SmallMatrices))]
    public void Every_length_and_width_equals_the_scalar_twin_and_MathNet(int size)
    {
        Equations[] systems = Draw(size);
        double[][] twin = [.. systems.Select(ScalarTwin)];
        for (int row = 0; row < Rows; row++)
        {
            Close.To([.. systems[row].Matrix.Cholesky().Solve(systems[row].RightSide)], twin[row], 1e-12, floor: 1);
        }

        Widths.ForEach(() =>
        {
            for (int length = 0; length <= Rows; length++)
            {
                double[][] solved = Solve(systems, length);
                for (int row = 0; row < Rows; row++)
                {
                    // Rows past the length stay untouched.
                    Close.To(row < length ? [.. twin[row], 0] : new double[size + 1], solved[row], 1e-12, floor: 1);
                }
            }
        });
    }

    [Theory]
    [MemberData(nameof(Sizes), MemberType = typeof(SmallMatrices))]
    public void A_system_gives_the_same_bits_in_any_lane_at_any_width(int size)
    {
        Equations[] systems = Draw(size);
        double[][] straight = Solve(systems);
        int[] order = [.. Enumerable.Range(0, Rows)];
        var random = new Random(size);
        Widths.ForEach(() =>
        {
            random.Shuffle(order);
            Assert.Equal(order.Select(row => straight[row]), Solve([.. order.Select(row => systems[row])]));
        });
    }

    [Theory]
    [MemberData(nameof(Sizes), MemberType = typeof(SmallMatrices))]
    public void A_bad_matrix_fails_in_its_own_lane_only(int size)
    {
        Equations[] systems = Draw(size);
        double[][] expected = Solve(systems);
        int last = size - 1;
        Action<Matrix<double>>[] faults =
        [
            matrix => matrix.Clear(),
            matrix => matrix[0, 0] = -1,
            matrix => matrix[last, last] = 0,
            matrix => matrix[last, 0] = double.NaN,
            matrix => matrix[last, 0] = double.PositiveInfinity,
            matrix => matrix[last, last] = double.PositiveInfinity,
            matrix => matrix[last, 0] = -1e6,
            matrix => matrix.MapInplace(_ => size == 1 ? 0 : 3, Zeros.Include),
        ];
        for (int fault = 0; fault < faults.Length; fault++)
        {
            // Every lane once, and the tail.
            int row = 5 + (3 * fault);
            faults[fault](systems[row].Matrix);
            expected[row] = [.. Enumerable.Repeat(double.NaN, size), 1];
        }

        Widths.ForEach(() => Assert.Equal(expected, Solve(systems)));
    }

    [Fact]
    public void The_units_of_the_unknowns_do_not_matter()
    {
        Matrix<double> units = Matrix<double>.Build.DenseOfDiagonalArray([1e-90, 1, 1e90]);
        Equations[] systems = Draw(3);

        double[][] solved = Solve([.. systems.Select(one => new Equations(units * one.Matrix * units, units * one.RightSide))]);

        for (int row = 0; row < Rows; row++)
        {
            Close.To([.. systems[row].Matrix.Solve(systems[row].RightSide).PointwiseDivide(units.Diagonal()), 0], solved[row]);
        }
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(17, 153)]
    public void Sizes_out_of_range_are_refused(int size, int entries)
    {
        using ColumnBuffer matrices = new(entries, 1), vectors = new(size, 1), failures = new(1, 1);
        Assert.ThrowsAny<ArgumentException>(() => BatchedSolve.Run(matrices.All, vectors.All, vectors.All, failures.All));
    }

    private static Equations[] Draw(int size)
    {
        var random = new Random(size);
        return [.. Enumerable.Range(0, Rows).Select(_ => new Equations(Definite(random, size), Normal(random, 1, size).Row(0)))];
    }

    /// <summary>Each row's solution, followed by its failure flag.</summary>
    private static double[][] Solve(Equations[] systems, int length = Rows)
    {
        int size = systems[0].RightSide.Count;
        using ColumnBuffer matrices = ToColumns(size * (size + 1) / 2, systems.Select(one => Packed(one.Matrix)));
        using ColumnBuffer rightSides = ToColumns(size, systems.Select(one => one.RightSide)), results = new(size + 1, Rows);
        Columns output = results.First(length);
        BatchedSolve.Run(
            matrices.First(length), rightSides.First(length), output.SliceColumns(0, size), output.SliceColumns(size, 1));
        return [.. Enumerable.Range(0, Rows).Select(row => Row(results.All, row))];
    }

    /// <summary>The textbook Cholesky solve, a column at a time.</summary>
    private static double[] ScalarTwin(Equations system)
    {
        (double[,] a, double[] x) = (system.Matrix.ToArray(), [.. system.RightSide]);
        for (int j = 0; j < x.Length; j++)
        {
            a[j, j] = Math.Sqrt(a[j, j]);
            x[j] /= a[j, j];
            for (int i = j + 1; i < x.Length; i++)
            {
                a[i, j] /= a[j, j];
                x[i] -= a[i, j] * x[j];
                for (int k = j + 1; k <= i; k++)
                {
                    a[i, k] -= a[i, j] * a[k, j];
                }
            }
        }

        for (int j = x.Length - 1; j >= 0; j--)
        {
            x[j] = (x[j] - Enumerable.Range(j + 1, x.Length - j - 1).Sum(i => a[i, j] * x[i])) / a[j, j];
        }

        return x;
    }

    private sealed record Equations(Matrix<double> Matrix, Vector<double> RightSide);
}
