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
    private const int StepsPerLog = 8;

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
            if (typeof(TSize) == typeof(Size2) && RunPairs<T>(start, end))
            {
                return;
            }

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

        /// <returns>False if a determinant is out of range, which leaves the rows to the general loop.</returns>
        [MethodImpl(Simd.Hot)]
        private bool RunPairs<T>(int start, int end)
            where T : unmanaged, ILanes<T>
        {
            (EvidenceTile tile, Columns terms) = (nodes, output);
            T firstBetween = variance[0], crossBetween = variance[1], secondBetween = variance[2], allLogs = default;
            for (int first = start; first < end; first += StepsPerLog * T.Count)
            {
                T determinants = 1;
                for (int row = first, last = Math.Min(end, first + (StepsPerLog * T.Count)); row < last; row += T.Count)
                {
                    var step = new PairStep<T>(tile.LoadPair<T>(row), firstBetween, crossBetween, secondBetween);

                    // What is new in the second observation measures along b₁ − Carry b₀.
                    T along = 1 - (step.Carry * step.Shear), news = step.SecondSeen - (step.Carry * step.FirstSeen);
                    T sheared = step.FirstWeight * step.Shear, carried = step.SecondWeight * step.Carry;
                    T firstScore = step.FirstWeight * step.FirstSeen, secondScore = step.SecondWeight * news;
                    (step.FirstWeight + (carried * step.Carry)).Store(terms.Start(0) + row);
                    (sheared - (carried * along)).Store(terms.Start(1) + row);
                    ((sheared * step.Shear) + (step.SecondWeight * along * along)).Store(terms.Start(2) + row);
                    (firstScore - (secondScore * step.Carry)).Store(terms.Start(3) + row);
                    ((firstScore * step.Shear) + (secondScore * along)).Store(terms.Start(4) + row);
                    (T.Above(step.FirstNoise + step.SecondNoise, default) & 1.0).Store(terms.Start(5) + row);
                    T counted = isPooled ? step.Squares : default;
                    ((firstScore * step.FirstSeen) + (secondScore * news) - counted).Store(terms.Start(6) + row);
                    determinants *= step.Determinant;
                }

                // Only the deviance's total is wanted, so one node bears the logarithms of several.
                T logs = T.Log(determinants);
                (T.Load(terms.Start(6) + first) + logs).Store(terms.Start(6) + first);
                allLogs += logs;
            }

            return double.IsFinite(allLogs.Sum());
        }
    }
}
