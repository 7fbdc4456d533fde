using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Core.Vectors;

/// <summary>
/// The step up. Summed by parent: the packed G′, h′, and 1 for a node with observations. Summed over the level: the node's
/// share of the deviance, were its parent's b 0.
/// </summary>
/// <param name="evidence">Of the level's nodes.</param>
/// <param name="within">Scales the evidence.</param>
/// <param name="between">The level's Λ.</param>
/// <param name="isPooled">Whether the nodes are groups, whose hᵀ G⁻¹ h their children's shares already hold.</param>
internal sealed unsafe class StepUpMap(Evidence evidence, Matrix<double> within, Matrix<double> between, bool isPooled)
    : EvidenceMap(evidence, within, LaneMatrix.Triangle(evidence.Size) + evidence.Size + 2)
{
    private readonly double[] _between = Symmetric.Pack(between);

    public Sums Sum(ILevel level) => level.Sum(this, totals: 1);

    protected override void Apply(EvidenceTile nodes, Columns parent, Columns output) => LaneMatrix.ForRows(
        Size, nodes.Rows, (4 * _between.Length) + (Size * Size) + (2 * Size), new Kernel(nodes, _between, isPooled, output));

    private readonly struct Kernel(EvidenceTile nodes, double[] variance, bool isPooled, Columns output) : IMatrixRows
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T, TSize>(LaneMatrix<T, TSize> matrix, int start, int end, T* scratch)
            where T : unmanaged, ILanes<T>
            where TSize : struct, IMatrixSize
        {
            Debug.Assert(output.Holds(matrix.Triangle + matrix.Size + 2, end));
            int size = matrix.Size, triangle = matrix.Triangle;
            T* between = scratch, root = between + triangle, factor = root + triangle, information = factor + triangle;
            T* score = information + triangle, observed = score + size, half = observed + size;
            matrix.Broadcast(variance, between);
            for (int row = start; row < end; row += T.Count)
            {
                T rank = nodes.LoadRoot(matrix, row, root, observed);
                T counted = isPooled ? matrix.Dot(observed, observed) : default;
                T failed = matrix.FactorShrinkage(root, between, factor, score);
                matrix.Shrinkage(root, factor, information, half);
                matrix.SolveForward(factor, observed);
                matrix.SquareTimes(half, observed, score);
                matrix.Store(information, triangle + size, output, 0, row);
                (T.Above(rank, default) & 1.0).Store(output.Start(triangle + size) + row);
                T deviance = matrix.LogDeterminant(factor) + (matrix.Dot(observed, observed) - counted);
                (deviance | failed).Store(output.Start(triangle + size + 1) + row);
            }
        }
    }
}
