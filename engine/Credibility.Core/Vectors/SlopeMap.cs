using System.Runtime.CompilerServices;
using Credibility.Core.Kernels;
using Credibility.Core.Passes;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Core.Vectors;

/// <summary>What one pass down a level tells of the deviance's derivatives.</summary>
/// <param name="ByBetween">By the level's Λ: Σ [G′ − a aᵀ − G′ MSE(parent) G′], with a = h′ − G′ c.</param>
/// <param name="Noise">Σ E ε εᵀ given all the data, for the noise ε of <see cref="EvidenceTile.LoadRoot"/>.</param>
internal sealed record LevelSlopes(Matrix<double> ByBetween, Matrix<double> Noise);

/// <summary>
/// The terms of <see cref="LevelSlopes"/>. With V = (I + RᵀΛR)⁻¹, e = V (t − Rᵀ c), F = V Rᵀ and
/// X = e eᵀ + F MSE(parent) Fᵀ − V, they are −R X Rᵀ and I + X.
/// </summary>
internal sealed unsafe class SlopeMap(Evidence evidence, Matrix<double> within, Matrix<double> between, double[][] parentValues)
    : EvidenceMap(evidence, within, 2 * LaneMatrix.Triangle(evidence.Size), parentValues)
{
    private readonly double[] _between = Symmetric.Pack(between);

    public LevelSlopes Sum(ILevel level)
    {
        double[] totals = level.Sum(this, Outputs).Totals;
        return new LevelSlopes(
            -Symmetric.Unpack(Size, totals),
            Symmetric.Unpack(Size, totals, _between.Length) + (Symmetric.Identity(Size) * level.Count));
    }

    protected override void Apply(EvidenceTile nodes, Columns parent, Columns output) => LaneMatrix.ForRows(
        Size, nodes.Rows, (6 * _between.Length) + (Size * Size) + (3 * Size), new Kernel(nodes, _between, parent, output));

    private readonly struct Kernel(EvidenceTile nodes, double[] variance, Columns parent, Columns output) : IMatrixRows
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T, TSize>(LaneMatrix<T, TSize> matrix, int start, int end, T* scratch)
            where T : unmanaged, ILanes<T>
            where TSize : struct, IMatrixSize
        {
            int size = matrix.Size, triangle = matrix.Triangle;
            T* between = scratch, root = between + triangle, factor = root + triangle, slope = factor + triangle;
            T* excess = slope + triangle, complement = excess + triangle, parentMse = complement + size;
            T* error = parentMse + triangle, work = error + size, square = work + size;
            matrix.Broadcast(variance, between);
            for (int row = start; row < end; row += T.Count)
            {
                nodes.LoadRoot(matrix, row, root, error);
                matrix.Load(parent, 0, row, size + triangle, complement);
                matrix.FactorShrinkage(root, between, factor, work);
                matrix.LowerTransposedTimes(root, complement, work);
                for (int i = 0; i < size; i++)
                {
                    error[i] -= work[i];
                }

                matrix.Solve(factor, error);
                for (int i = 0; i < size; i++)
                {
                    for (int j = 0; j < size; j++)
                    {
                        work[j] = i == j ? 1 : 0;
                    }

                    matrix.Solve(factor, work);
                    matrix.LowerTimes(root, work, square + (i * size));
                    for (int j = 0; j <= i; j++)
                    {
                        excess[LaneMatrix.Triangle(i) + j] = (error[i] * error[j]) - work[j];
                        slope[LaneMatrix.Triangle(i) + j] = default;
                    }
                }

                matrix.AddSandwich(square, parentMse, excess, work);
                for (int i = 0; i < size; i++)
                {
                    for (int j = 0; j < size; j++)
                    {
                        square[(i * size) + j] = j <= i ? root[LaneMatrix.Triangle(i) + j] : default;
                    }
                }

                matrix.AddSandwich(square, excess, slope, work);
                matrix.Store(slope, 2 * triangle, output, 0, row);
            }
        }
    }
}
