using Credibility.Core.Numerics;
using Credibility.Tests.Support;
using MathNet.Numerics.LinearAlgebra;
using static Credibility.Tests.Kernels.SmallMatrices;

namespace Credibility.Tests.Kernels;

public sealed unsafe class LaneMatrixTests
{
    /// <summary>Enough for every rank up to 16, two of the widest vectors, and a tail.</summary>
    private const int Rows = 19;

    private interface IStep
    {
        static abstract void Run<T, TSize>(LaneMatrix<T, TSize> m, T* input, T* output, T* work)
            where T : unmanaged, ILanes<T>
            where TSize : struct, IMatrixSize;
    }

    [Theory]
    [MemberData(nameof(Sizes), MemberType = typeof(SmallMatrices))]
    public void The_recursion_equals_its_dense_formulas_for_singular_matrices_too(int size) =>
        Check<Recursion>(size, (random, row) =>
        {
            Matrix<double> g = OfRank(random, size, row % (size + 1)), parent = Definite(random, size);
            Matrix<double> l = Normal(random, size, size).LowerTriangle();
            l.ClearColumns([.. Enumerable.Range(0, size).Where(_ => random.Next(4) == 0), size - 1]);
            l[size - 1, size - 1] = row % 2;
            Vector<double> h = Normal(random, 1, size).Row(0);

            Matrix<double> between = l * l.Transpose(), inflation = Identity(size) + (g * between);
            Matrix<double> p = between * inflation.Inverse(), z = p * g, rest = Identity(size) - z;
            Matrix<double> mse = p + (rest * parent * rest.Transpose());
            return (
                [.. Packed(l), .. Packed(g), .. Packed(parent), .. h],
                [0, Math.Log(inflation.Determinant()), h * p * h, .. p * h, .. p * h, .. z * h, .. Packed(mse)]);
        });

    [Theory]
    [MemberData(nameof(Sizes), MemberType = typeof(SmallMatrices))]
    public void Dependent_variables_are_left_out_of_a_least_squares_fit(int size) =>
        Check<LeastSquares>(size, (random, row) =>
        {
            // Each variable that is not kept is a combination of those before it, which for the first means 0.
            int[] kept = [.. Enumerable.Range(0, size).OrderBy(_ => random.Next()).Take(row % (size + 1)).Order()];
            Matrix<double> design = Normal(random, 40, size);
            foreach (int j in Enumerable.Range(0, size).Except(kept))
            {
                design.SetColumn(j, design * Vector<double>.Build.Dense(size, k => k < j ? random.NextDouble() - 0.5 : 0));
            }

            Vector<double> x = Normal(random, 1, 40).Row(0), fit = Vector<double>.Build.Dense(size);
            Matrix<double> g = design.TransposeThisAndMultiply(design);
            double logDeterminant = 0;
            if (kept.Length > 0)
            {
                var qr = Matrix<double>.Build.DenseOfColumnVectors(kept.Select(design.Column)).QR();
                logDeterminant = qr.R.Diagonal().Sum(entry => Math.Log(entry * entry));
                kept.Zip(qr.Solve(x)).ToList().ForEach(pair => fit[pair.First] = pair.Second);
            }

            return ([.. Packed(g), .. x * design], [kept.Length, logDeterminant, x * design * fit, .. fit, .. g * fit]);
        });

    private static void Check<TStep>(int size, Func<Random, int, (double[] Input, double[] Expected)> draw)
        where TStep : IStep
    {
        var random = new Random(size);
        (double[] Input, double[] Expected)[] cases = [.. Enumerable.Range(0, Rows).Select(row => draw(random, row))];
        using ColumnBuffer input = ToColumns(cases[0].Input.Length, cases.Select(one => one.Input));
        Widths.ForEach(() =>
        {
            using var output = new ColumnBuffer(cases[0].Expected.Length, Rows);
            int scratch = input.All.Width + output.All.Width + (4 * size * size);
            LaneMatrix.ForRows(size, Rows, scratch, new Kernel<TStep>(input.All, output.All));
            for (int row = 0; row < Rows; row++)
            {
                Close.To(cases[row].Expected, Row(output.All, row), 1e-9, floor: 1, $"row {row}");
            }
        });
    }

    private readonly struct Kernel<TStep>(Columns input, Columns output) : IMatrixRows
        where TStep : IStep
    {
        public void Run<T, TSize>(LaneMatrix<T, TSize> matrix, int start, int end, T* scratch)
            where T : unmanaged, ILanes<T>
            where TSize : struct, IMatrixSize
        {
            T* results = scratch + input.Width;
            for (int row = start; row < end; row += T.Count)
            {
                // No step may rely on what its results or its workspace held before.
                new Span<T>(results, output.Width + (4 * matrix.Square)).Fill(double.NaN);
                matrix.Load(input, 0, row, input.Width, scratch);
                TStep.Run(matrix, scratch, results, results + output.Width);
                matrix.Store(results, output.Width, output, 0, row);
            }
        }
    }

    private readonly struct Recursion : IStep
    {
        public static void Run<T, TSize>(LaneMatrix<T, TSize> m, T* input, T* output, T* work)
            where T : unmanaged, ILanes<T>
            where TSize : struct, IMatrixSize
        {
            T* l = input, g = l + m.Triangle, parent = g + m.Triangle, h = parent + m.Triangle;
            T* factor = work + m.Size, square = factor + m.Triangle, z = square + m.Square;
            T* vectors = output + 3, p = vectors + (3 * m.Size);
            output[0] = m.FactorShrinkage(l, g, factor, work) & 1;
            output[1] = m.LogDeterminant(factor);
            m.Shrinkage(l, factor, p, square);
            m.SymmetricTimes(p, h, vectors);
            output[2] = m.Dot(vectors, h);
            m.LowerTransposedTimes(l, h, work);
            m.Solve(factor, work);
            m.LowerTimes(l, work, vectors + m.Size);
            m.Unpack(p, square);
            m.TimesSymmetric(square, g, z);
            m.SquareTimes(z, h, vectors + (2 * m.Size));
            m.SubtractFromIdentity(z);
            m.AddSandwich(z, parent, p, work);
        }
    }

    private readonly struct LeastSquares : IStep
    {
        public static void Run<T, TSize>(LaneMatrix<T, TSize> m, T* input, T* output, T* work)
            where T : unmanaged, ILanes<T>
            where TSize : struct, IMatrixSize
        {
            T* g = input, h = g + m.Triangle, fit = output + 3;
            output[0] = m.FactorRevealingRank(g, 1e-10);
            output[1] = m.LogDeterminant(g);
            m.SolveForward(g, h);
            output[2] = m.Dot(h, h);
            m.SolveBack(g, h);
            new Span<T>(h, m.Size).CopyTo(new Span<T>(fit, m.Size));
            m.FactorToRoot(g);
            m.LowerTransposedTimes(g, fit, work);
            m.LowerTimes(g, work, fit + m.Size);
        }
    }
}
