using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Tests.Kernels;

/// <summary>Drives the factor and the solve of <see cref="LaneMatrix{T, TSize}"/>, with a system in each row.</summary>
internal static unsafe class BatchedSolve
{
    /// <param name="matrices">A column for each entry of the lower triangle, row after row.</param>
    /// <param name="rightSides">A column for each equation.</param>
    /// <param name="solutions">A column for each unknown; may be <paramref name="rightSides"/>. NaN in a row that failed.</param>
    /// <param name="failures">One column: 1 where the matrix is not finite and positive definite, else 0.</param>
    public static void Run(Columns matrices, Columns rightSides, Columns solutions, Columns failures)
    {
        int size = rightSides.Width, rows = matrices.Rows;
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
