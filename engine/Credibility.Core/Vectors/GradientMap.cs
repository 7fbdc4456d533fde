using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Core.Vectors;

/// <summary>What one pass down a level tells of the deviance's derivatives.</summary>
/// <param name="ByBetween">By the level's Λ: Σ [G′ − a aᵀ − G′ MSE(parent) G′], with a = h′ − G′ c.</param>
/// <param name="Noise">Σ E ε εᵀ given all the data, for the noise ε of <see cref="EvidenceTile.LoadRoot"/>.</param>
internal sealed record LevelGradient(Matrix<double> ByBetween, Matrix<double> Noise);

/// <summary>
/// The terms of <see cref="LevelGradient"/>. With C Cᵀ = I + RᵀΛR, K = R C⁻ᵀ, e = C⁻¹ (t − Rᵀ c) and
/// X = e eᵀ + Kᵀ MSE(parent) K − I, they are −K X Kᵀ and I + C⁻ᵀ X C⁻¹. X is of order 1 along every axis,
/// so no axis of Λ drowns in another's rounding.
/// </summary>
internal sealed unsafe class GradientMap(
    Evidence evidence, Matrix<double> within, Matrix<double> between, double[][] parentValues)
    : EvidenceMap(evidence, within, 2 * LaneMatrix.Triangle(evidence.Size), parentValues)
{
    private readonly double[] _between = Symmetric.Pack(between);

    public LevelGradient Sum(ILevel level)
    {
        double[] totals = level.Sum(this, Outputs).Totals;
        return new LevelGradient(
            -Symmetric.Unpack(Size, totals),
            Symmetric.Unpack(Size, totals, _between.Length) + (Symmetric.Identity(Size) * level.Count));
    }

    protected override void Apply(EvidenceTile nodes, Columns parent, Columns output) => LaneMatrix.ForRows(
        Size,
        nodes.Rows,
        (7 * _between.Length) + (3 * Size * Size) + (3 * Size),
        new Kernel(nodes, _between, parent, output));

    private readonly struct Kernel(EvidenceTile nodes, double[] variance, Columns parent, Columns output) : IMatrixRows
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T, TSize>(LaneMatrix<T, TSize> matrix, int start, int end, T* scratch)
            where T : unmanaged, ILanes<T>
            where TSize : struct, IMatrixSize
        {
            Debug.Assert(parent.Holds(matrix.Size + matrix.Triangle, end) && output.Holds(2 * matrix.Triangle, end));
            if (typeof(TSize) == typeof(Size2))
            {
                RunPairs<T>(start, end);
                return;
            }

            int size = matrix.Size, triangle = matrix.Triangle;
            T* between = scratch, root = between + triangle, factor = root + triangle, gradient = factor + triangle;
            T* noise = gradient + triangle, excess = noise + triangle, complement = excess + triangle;
            T* parentMse = complement + size;
            T* error = parentMse + triangle, work = error + size, half = work + size;
            T* transposed = half + matrix.Square, inverse = transposed + matrix.Square;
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

                matrix.SolveForward(factor, error);
                Halves(matrix, root, factor, half, transposed, inverse);
                for (int i = 0, place = 0; i < size; i++)
                {
                    for (int j = 0; j <= i; j++, place++)
                    {
                        excess[place] = error[i] * error[j];
                        gradient[place] = noise[place] = default;
                    }

                    excess[place - 1] -= 1;
                }

                matrix.AddSandwich(transposed, parentMse, excess, work);
                matrix.AddSandwich(half, excess, gradient, work);
                matrix.AddSandwich(inverse, excess, noise, work);
                matrix.Store(gradient, 2 * triangle, output, 0, row);
            }
        }

        [MethodImpl(Simd.Hot)]
        private void RunPairs<T>(int start, int end)
            where T : unmanaged, ILanes<T>
        {
            (EvidenceTile tile, Columns above, Columns terms) = (nodes, parent, output);
            T firstBetween = variance[0], crossBetween = variance[1], secondBetween = variance[2];
            for (int row = start; row < end; row += T.Count)
            {
                var step = new PairStep<T>(tile.LoadPair<T>(row), firstBetween, crossBetween, secondBetween);
                T shear = step.Shear, carry = step.Carry, along = 1 - (carry * shear), slope = T.Load(above.Start(1) + row);
                T firstError = step.FirstSeen - (T.Load(above.Start(0) + row) + (shear * slope));
                T secondError = step.SecondSeen - slope - (carry * firstError);

                // The columns of K are (1, shear) and (−carry, along), each times the root of its weight.
                T firstMse = T.Load(above.Start(2) + row), crossMse = T.Load(above.Start(3) + row);
                T secondMse = T.Load(above.Start(4) + row);
                T top = firstMse + (shear * crossMse), bottom = crossMse + (shear * secondMse);
                T firstSquare = (firstError * firstError) + top + (shear * bottom);
                T crossSquare = (firstError * secondError) + ((along * bottom) - (carry * top));
                T secondSquare = (secondError * secondError) + (along * ((along * secondMse) - (carry * crossMse)))
                    - (carry * ((along * crossMse) - (carry * firstMse)));

                // X, with the roots of the weights on either side.
                T first = ((step.FirstWeight * firstSquare) - 1) * step.FirstWeight;
                T cross = step.FirstWeight * crossSquare * step.SecondWeight;
                T second = ((step.SecondWeight * secondSquare) - 1) * step.SecondWeight;
                T left = first - (carry * cross), right = cross - (carry * second), corner = left - (carry * right);
                corner.Store(terms.Start(0) + row);
                ((left * shear) + (right * along)).Store(terms.Start(1) + row);
                ((((first * shear) + (cross * along)) * shear) + (((cross * shear) + (second * along)) * along))
                    .Store(terms.Start(2) + row);
                T hasFirst = T.Above(step.FirstNoise, default), hasSecond = T.Above(step.SecondNoise, default);
                T.Select(hasFirst, corner * step.FirstNoise, -1).Store(terms.Start(3) + row);
                (right * T.Sqrt(step.FirstNoise) * T.Sqrt(step.SecondNoise)).Store(terms.Start(4) + row);
                T.Select(hasSecond, second * step.SecondNoise, -1).Store(terms.Start(5) + row);
            }
        }

        /// <summary>The squares K, Kᵀ and C⁻ᵀ.</summary>
        [MethodImpl(Simd.Hot)]
        private static void Halves<T, TSize>(LaneMatrix<T, TSize> matrix, T* root, T* factor, T* half, T* transposed, T* inverse)
            where T : unmanaged, ILanes<T>
            where TSize : struct, IMatrixSize
        {
            int size = matrix.Size;
            for (int i = 0; i < size; i++, half += size, inverse += size)
            {
                for (int j = 0; j < size; j++)
                {
                    half[j] = j <= i ? *root++ : default;
                    inverse[j] = default;
                }

                inverse[i] = 1;
                matrix.SolveForward(factor, half);
                matrix.SolveForward(factor, inverse);
                for (int j = 0; j < size; j++)
                {
                    transposed[(j * size) + i] = half[j];
                }
            }
        }
    }
}
