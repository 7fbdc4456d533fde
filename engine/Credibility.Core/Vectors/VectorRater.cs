using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Core.Vectors;

/// <summary>
/// The step down: an output for each reading. A null reading leaves its column alone, so a model's rater can call
/// <see cref="EvidenceMap.Apply(Columns, Columns, Columns)"/> with its own arguments and fill in the rest.
/// </summary>
/// <param name="evidence">Of the level's nodes.</param>
/// <param name="within">Scales the evidence.</param>
/// <param name="between">The level's Λ.</param>
/// <param name="parentValues">The parents' b and packed MSE.</param>
/// <param name="readings">What to write.</param>
internal sealed unsafe class VectorRater(
    Evidence evidence, Matrix<double> within, Matrix<double> between, double[][] parentValues, IReadOnlyList<Reading?> readings)
    : EvidenceMap(evidence, within, readings.Count, parentValues)
{
    private readonly double[] _between = Symmetric.Pack(between), _root = Symmetric.Pack(Symmetric.LowerRoot(between));
    private readonly Reading?[] _readings = [.. readings];

    protected override void Apply(EvidenceTile nodes, Columns parent, Columns output) => LaneMatrix.ForRows(
        Size,
        nodes.Rows,
        (7 * _root.Length) + (2 * Size * Size) + (4 * Size),
        new Kernel(nodes, _between, _root, _readings, parent, output));

    private readonly struct Kernel(
        EvidenceTile nodes, double[] variance, double[] lower, Reading?[] readings, Columns parent, Columns output) : IMatrixRows
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T, TSize>(LaneMatrix<T, TSize> matrix, int start, int end, T* scratch)
            where T : unmanaged, ILanes<T>
            where TSize : struct, IMatrixSize
        {
            Debug.Assert(parent.Holds(matrix.Size + matrix.Triangle, end) && output.Holds(readings.Length, end));
            // The first four are the state, in the order that readings count on.
            int size = matrix.Size, triangle = matrix.Triangle;
            T* estimate = scratch, mse = estimate + size, complement = mse + triangle, z = complement + size;
            T* between = z + matrix.Square, betweenRoot = between + triangle, root = betweenRoot + triangle;
            T* information = root + triangle, factor = information + triangle, parentMse = factor + triangle;
            T* error = parentMse + triangle, work = error + size, square = work + size;
            matrix.Broadcast(variance, between);
            matrix.Broadcast(lower, betweenRoot);
            for (int row = start; row < end; row += T.Count)
            {
                nodes.Load(matrix, row, information, error);
                matrix.Load(parent, 0, row, size, complement);
                matrix.Load(parent, size, row, triangle, parentMse);
                T failed = matrix.FactorShrinkage(betweenRoot, information, factor, work);
                matrix.Shrinkage(betweenRoot, factor, mse, square);
                matrix.Unpack(mse, square);
                matrix.TimesSymmetric(square, information, z);

                // P (h − G c) would multiply P's rounding by G, which ruins a short history with little noise.
                // It equals Λ (h′ − G′ c), which the root of G gives without that loss.
                nodes.LoadRoot(matrix, row, root, error);
                matrix.LowerTransposedTimes(root, complement, work);
                for (int i = 0; i < size; i++)
                {
                    error[i] -= work[i];
                }

                failed |= matrix.FactorShrinkage(root, between, factor, work);
                matrix.Solve(factor, error);
                matrix.LowerTimes(root, error, work);
                matrix.SymmetricTimes(between, work, estimate);
                for (int i = 0; i < size; i++)
                {
                    // A failed lane's mask is a NaN, which stops the run.
                    estimate[i] = (estimate[i] + complement[i]) | failed;
                }

                for (int place = 0; place < matrix.Square; place++)
                {
                    square[place] = z[place];
                }

                matrix.SubtractFromIdentity(square);
                matrix.AddSandwich(square, parentMse, mse, work);
                Read(scratch, row);
            }
        }

        [MethodImpl(Simd.Hot)]
        private void Read<T>(T* state, int row)
            where T : unmanaged, ILanes<T>
        {
            for (int column = 0; column < readings.Length; column++)
            {
                if (readings[column] is { } reading)
                {
                    T sum = default, floor = reading.Floor;
                    foreach ((int place, double coefficient) in reading.Terms)
                    {
                        sum += state[place] * coefficient;
                    }

                    T.Select(T.Above(floor, sum), floor, sum + reading.Offset).Store(output.Start(column) + row);
                }
            }
        }
    }
}
