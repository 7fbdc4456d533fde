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
            if (typeof(TSize) == typeof(Size2))
            {
                RunPairs(matrix, start, end);
                return;
            }

            T* vector = scratch + matrix.Triangle;
            for (int row = start; row < end; row += T.Count)
            {
                new RiskRows<T, TSize>(matrix, statistics, row).Inform(design, scratch, vector, vector + matrix.Size);
                matrix.Store(scratch, matrix.Triangle, information, 0, row);
                matrix.Store(vector, matrix.Size, score, 0, row);
            }
        }

        /// <summary>One covariate, written out: the loops over the entries cost more than their arithmetic.</summary>
        [MethodImpl(Simd.Hot)]
        private void RunPairs<T, TSize>(LaneMatrix<T, TSize> matrix, int start, int end)
            where T : unmanaged, ILanes<T>
            where TSize : struct, IMatrixSize
        {
            (Columns risks, Columns entries, Columns scores) = (statistics, information, score);
            T height = design.Line[0], slope = design.Line[1], centre = design.Centre[0], whitening = design.Whitening[0];
            for (int row = start; row < end; row += T.Count)
            {
                var risk = new RiskRows<T, TSize>(matrix, risks, row);
                T weight = risk.Weight, gap = risk.Mean(0) - height, place = (risk.Mean(1) - centre) * whitening;
                T cross = weight * place, squares = (cross * place) + (risk.Product(1, 1) * whitening * whitening);
                weight.Store(entries.Start(0) + row);
                cross.Store(entries.Start(1) + row);
                squares.Store(entries.Start(2) + row);
                ((weight * gap) - (cross * slope)).Store(scores.Start(0) + row);
                ((cross * gap) + (risk.Product(1, 0) * whitening) - (squares * slope)).Store(scores.Start(1) + row);
            }
        }
    }
}
