using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Vectors;

namespace Credibility.Models.Regression;

/// <summary>Σ w y yᵀ and Σ w y x for each risk, in the coordinates of a design.</summary>
internal sealed unsafe class LineEvidence(Design design) : Evidence(design.Size)
{
    public override void Write(Columns statistics, Columns information, Columns score) => LaneMatrix.ForRows(
        Size, statistics.Rows, LaneMatrix.Triangle(Size) + (2 * Size), new Kernel(design, statistics, information, score));

    private readonly struct Kernel(Design design, Columns statistics, Columns information, Columns score) : IMatrixRows
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T, TSize>(LaneMatrix<T, TSize> matrix, int start, int end, T* scratch)
            where T : unmanaged, ILanes<T>
            where TSize : struct, IMatrixSize
        {
            Debug.Assert(information.Holds(matrix.Triangle, end) && score.Holds(matrix.Size, end));
            T* vector = scratch + matrix.Triangle;
            for (int row = start; row < end; row += T.Count)
            {
                new RiskRows<T, TSize>(matrix, statistics, row).Inform(design, scratch, vector, vector + matrix.Size);
                matrix.Store(scratch, matrix.Triangle, information, 0, row);
                matrix.Store(vector, matrix.Size, score, 0, row);
            }
        }
    }
}
