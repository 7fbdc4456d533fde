using System.Runtime.CompilerServices;

namespace Credibility.Core.Numerics;

/// <summary>Solves one small positive definite system for each row of some columns.</summary>
internal static unsafe class BatchedSolve
{
    /// <param name="matrices">A column for each entry of the lower triangle, row after row.</param>
    /// <param name="rightSides">A column for each equation.</param>
    /// <param name="solutions">A column for each unknown; may be <paramref name="rightSides"/>. NaN in a row that failed.</param>
    /// <param name="failures">One column: 1 where the matrix is not finite and positive definite, else 0.</param>
    public static void Run(Columns matrices, Columns rightSides, Columns solutions, Columns failures)
    {
        int size = rightSides.Width, rows = matrices.Rows;
        if (matrices.Width != LaneMatrix.Triangle(size) || solutions.Width != size || failures.Width != 1
            || rightSides.Rows != rows || solutions.Rows != rows || failures.Rows != rows)
        {
            throw new ArgumentException("The columns' shapes do not match.");
        }

        LaneMatrix.ForRows(size, rows, matrices.Width + size, new Kernel(matrices, rightSides, solutions, failures));
    }

    private readonly struct Kernel(Columns matrices, Columns rightSides, Columns solutions, Columns failures) : IMatrixRows
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T, TSize>(LaneMatrix<T, TSize> matrix, int start, int end, T* scratch)
            where T : unmanaged, ILanes<T>
            where TSize : struct, IMatrixSize
        {
            T* factor = scratch, vector = factor + matrix.Triangle;
            for (int row = start; row < end; row += T.Count)
            {
                matrix.Load(matrices, 0, row, matrix.Triangle, factor);
                matrix.Load(rightSides, 0, row, matrix.Size, vector);
                T failed = matrix.Factor(factor);
                matrix.Solve(factor, vector);
                for (int i = 0; i < matrix.Size; i++)
                {
                    T.Select(failed, double.NaN, vector[i]).Store(solutions.Start(i) + row);
                }

                (failed & 1).Store(failures.Start(0) + row);
            }
        }
    }
}
