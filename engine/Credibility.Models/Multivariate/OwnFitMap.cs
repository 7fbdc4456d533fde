using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Vectors;

namespace Credibility.Models.Multivariate;

/// <summary>G⁻¹ h, from those, over the measures that a node has. The others' rows are 0, and the factor drops them.</summary>
internal sealed unsafe class OwnFitMap(int size) : NodeMap(size)
{
    public override void Apply(Columns statistics, Columns parent, Columns output) =>
        LaneMatrix.ForRows(Outputs, statistics.Rows, statistics.Width, new Kernel(statistics, output));

    private readonly struct Kernel(Columns evidence, Columns output) : IMatrixRows
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T, TSize>(LaneMatrix<T, TSize> matrix, int start, int end, T* scratch)
            where T : unmanaged, ILanes<T>
            where TSize : struct, IMatrixSize
        {
            Debug.Assert(evidence.Width == matrix.Triangle + matrix.Size);
            for (int row = start; row < end; row += T.Count)
            {
                matrix.Load(evidence, 0, row, evidence.Width, scratch);
                matrix.FactorRevealingRank(scratch, Symmetric.Rounding);
                matrix.Solve(scratch, scratch + matrix.Triangle);
                matrix.Store(scratch + matrix.Triangle, matrix.Size, output, 0, row);
            }
        }
    }
}
