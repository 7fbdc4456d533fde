using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Vectors;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Regression;

/// <summary>
/// Between matrices from one pass, for a search to start at: the spread of the risks' own lines less their error (Swamy 1970),
/// level by level. Lines are weighted by their precision, so that a short history's wild slope does no harm.
/// </summary>
internal static class StartingEstimate
{
    // The columns that are summed over each parent's children: Σ ω, Σ ω², and from there on Σ ω b.
    private const int Weight = 0, SquaredWeight = 1, Coefficients = 2;

    /// <param name="book">The risks.</param>
    /// <param name="design">The coordinates of the result.</param>
    /// <param name="within">σ².</param>
    /// <param name="census">Gives a guess at the between variance of one coefficient, which the weights need.</param>
    public static Matrix<double>[] Between(Book book, Design design, double within, Census census)
    {
        // The variance about the pooled line is the noise, and the traces of the between matrices.
        double noise = within / census.Weight;
        double aboutLine = census.Covariance[0, 0] - design.Line.Skip(1).Sum(slope => slope * slope);
        double typical = Math.Max(aboutLine - (noise * census.Observations), 0.1 * noise * census.Risks) / design.Size;
        int size = design.Size, triangle = LaneMatrix.Triangle(size), depth = book.Hierarchy.Parents.Length + 1;
        Sums sums = book.Risks.Sum(new LineMap(design, within, typical), 2 * triangle);
        Matrix<double> squares = Symmetric.Unpack(size, sums.Totals), errors = Symmetric.Unpack(size, sums.Totals, triangle);
        double[][] nodes = sums.ByParent;
        var between = new Matrix<double>[depth];
        for (int level = depth - 1; level >= 0; level--)
        {
            Matrix<double> scaled = Matrix<double>.Build.Dense(
                nodes[Weight].Length,
                size,
                (node, j) => nodes[Weight][node] > 0 ? nodes[Coefficients + j][node] / Math.Sqrt(nodes[Weight][node]) : 0);
            Matrix<double> ofParents = scaled.TransposeThisAndMultiply(scaled);
            double total = nodes[Weight].Sum();
            double own = nodes[Weight].Zip(nodes[SquaredWeight], (sum, square) => sum > 0 ? square / sum : 0).Sum();
            bool spreads = total - own > 1e-6 * total;
            Matrix<double> whole = spreads ? (squares - ofParents) / (total - own) : typical * Symmetric.Identity(size);
            between[level] = Clip(spreads ? whole - (errors / total) : whole / depth);
            if (level > 0)
            {
                (squares, errors) = (ofParents, whole * own);

                // One level up, a node's weight is the sum of its children's.
                nodes[SquaredWeight] = [.. nodes[Weight].Select(weight => weight * weight)];
                nodes = [.. nodes.Select(column => RegressionResults.SumByParent(book.Hierarchy, level - 1, column))];
            }
        }

        return between;
    }

    /// <summary>Sets the negative eigenvalues to 0.</summary>
    public static Matrix<double> Clip(Matrix<double> matrix)
    {
        (double[] values, Matrix<double> vectors) =
            Symmetric.IsFinite(matrix) ? Symmetric.Eigen(matrix) : throw Collective.OutOfRange();
        return Symmetric.Compose(vectors, values.Select(value => Math.Max(value, 0)));
    }

    /// <summary>ω, ω², ω b, ω b bᵀ and ω V, for a risk's own coefficients b with error matrix V.</summary>
    private sealed unsafe class LineMap(Design design, double within, double typical)
        : NodeMap(Coefficients + design.Size + (2 * LaneMatrix.Triangle(design.Size)))
    {
        public override void Apply(Columns statistics, Columns parent, Columns output) => LaneMatrix.ForRows(
            design.Size,
            statistics.Rows,
            (2 * design.Size) + (2 * LaneMatrix.Triangle(design.Size)),
            new Kernel(design, within, typical, statistics, output));

        private readonly struct Kernel(Design design, double within, double typical, Columns statistics, Columns output)
            : IMatrixRows
        {
            [MethodImpl(Simd.Hot)]
            public void Run<T, TSize>(LaneMatrix<T, TSize> matrix, int start, int end, T* scratch)
                where T : unmanaged, ILanes<T>
                where TSize : struct, IMatrixSize
            {
                Debug.Assert(output.Holds(Coefficients + matrix.Size + (2 * matrix.Triangle), end));
                T* own = scratch, work = own + matrix.Size, factor = work + matrix.Size, error = factor + matrix.Triangle;
                for (int row = start; row < end; row += T.Count)
                {
                    new RiskRows<T, TSize>(matrix, statistics, row).Inform(design, factor, own, work);
                    T full = T.Above(matrix.FactorRevealingRank(factor, 1e-8), matrix.Size - 0.5), trace = 0;
                    matrix.Solve(factor, own);
                    for (int j = 0; j < matrix.Size; j++)
                    {
                        for (int k = 0; k < matrix.Size; k++)
                        {
                            work[k] = k == j ? within : 0;
                        }

                        matrix.Solve(factor, work);
                        trace += work[j];
                        for (int k = 0; k <= j; k++)
                        {
                            error[LaneMatrix.Triangle(j) + k] = work[k];
                        }
                    }

                    T precision = (matrix.Size * typical) / (trace + (matrix.Size * typical));
                    T weight = (precision * precision) & full;
                    weight.Store(output.Start(Weight) + row);
                    (weight * weight).Store(output.Start(SquaredWeight) + row);
                    for (int j = 0, entry = 0; j < matrix.Size; j++)
                    {
                        (weight * own[j]).Store(output.Start(Coefficients + j) + row);
                        for (int k = 0; k <= j; k++, entry++)
                        {
                            (weight * own[j] * own[k]).Store(output.Start(Coefficients + matrix.Size + entry) + row);
                            (weight * error[entry])
                                .Store(output.Start(Coefficients + matrix.Size + matrix.Triangle + entry) + row);
                        }
                    }
                }
            }
        }
    }
}
