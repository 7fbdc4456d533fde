using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Vectors;

namespace Credibility.Models.Regression;

/// <summary>
/// Bühlmann and Gisler's regression at the barycenter: in the orthonormal design each coefficient is a Bühlmann–Straub model of
/// its own. That takes a risk's information to be diagonal, so it is done only for the regular risks, whose nearly is.
/// </summary>
/// <param name="design">The coordinates.</param>
/// <param name="keepsIrregular">Whether the other risks give their whole evidence, as in rating, or none.</param>
internal sealed unsafe class Barycenter(Design design, bool keepsIrregular) : Evidence(design.Size)
{
    public const double MaxCorrelation = 0.3;

    // The terms that MomentMap has for each coefficient.
    private const int Weight = 0, SquaredWeight = 1, Gap = 2, SquaredGap = 3;

    /// <summary>The number of regular risks, and each coefficient's between variance by moments, not floored.</summary>
    public static (double Risks, double[] Between) Moments(ILevel risks, Design design, double within)
    {
        var regular = new Barycenter(design, keepsIrregular: false);
        double[] sums = Sum(new double[design.Size]);
        double count = sums[^1];
        sums = Sum([.. sums[..^1].Chunk(MomentMap.Terms).Select(terms => count > 0 ? terms[Gap] / terms[Weight] : 0)]);
        return (count, [.. sums[..^1].Chunk(MomentMap.Terms).Select(Between)]);

        double[] Sum(double[] centre) => risks.Sum(new MomentMap(regular, centre), (MomentMap.Terms * design.Size) + 1).Totals;

        double Between(double[] terms) =>
            (terms[SquaredGap] - ((count - 1) * within)) / (terms[Weight] - (terms[SquaredWeight] / terms[Weight]));
    }

    public override void Write(Columns statistics, Columns information, Columns score) => LaneMatrix.ForRows(
        Size,
        statistics.Rows,
        (2 * LaneMatrix.Triangle(Size)) + (3 * Size),
        new Kernel(design, keepsIrregular, statistics, information, score));

    private readonly struct Kernel(Design design, bool keepsIrregular, Columns statistics, Columns information, Columns score)
        : IMatrixRows
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T, TSize>(LaneMatrix<T, TSize> matrix, int start, int end, T* squares)
            where T : unmanaged, ILanes<T>
            where TSize : struct, IMatrixSize
        {
            Debug.Assert(information.Holds(matrix.Triangle, end) && score.Holds(matrix.Size, end));
            T* vector = squares + matrix.Triangle, own = vector + matrix.Size, work = own + matrix.Size;
            T kept = T.Above(keepsIrregular ? 1 : 0, 0);
            for (int row = start; row < end; row += T.Count)
            {
                var risk = new RiskRows<T, TSize>(matrix, statistics, row);
                risk.Inform(design, squares, vector, work);
                T regular = risk.FitAlone(design, own, work);
                for (int j = 0; j < matrix.Size; j++)
                {
                    work[j] = T.Sqrt(squares[LaneMatrix.At(j, j)]);
                    for (int k = 0; k < j; k++)
                    {
                        T bound = work[j] * work[k] * MaxCorrelation;
                        regular = T.Select(T.Above(T.Abs(squares[LaneMatrix.At(j, k)]), bound), 0, regular);
                    }
                }

                for (int j = 0, entry = 0; j < matrix.Size; j++)
                {
                    T.Select(regular, squares[LaneMatrix.At(j, j)] * own[j], vector[j] & kept).Store(score.Start(j) + row);
                    for (int k = 0; k <= j; k++, entry++)
                    {
                        T whole = squares[entry];
                        T.Select(regular, k == j ? whole : 0, whole & kept).Store(information.Start(entry) + row);
                    }
                }
            }
        }
    }

    /// <summary>q, q², q d and q d² for each coefficient, of weight q at distance d from a centre; then 1.</summary>
    private sealed class MomentMap(Barycenter regular, double[] centre)
        : EvidenceMap(regular, Symmetric.Identity(1), (Terms * centre.Length) + 1)
    {
        public const int Terms = 4;

        protected override void Apply(EvidenceTile nodes, Columns parent, Columns output) =>
            LaneMatrix.ForRows(Size, nodes.Rows, LaneMatrix.Triangle(Size) + Size, new MomentKernel(nodes, centre, output));
    }

    private readonly struct MomentKernel(EvidenceTile nodes, double[] centre, Columns output) : IMatrixRows
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T, TSize>(LaneMatrix<T, TSize> matrix, int start, int end, T* squares)
            where T : unmanaged, ILanes<T>
            where TSize : struct, IMatrixSize
        {
            Debug.Assert(output.Holds((MomentMap.Terms * matrix.Size) + 1, end));
            T* vector = squares + matrix.Triangle;
            for (int row = start; row < end; row += T.Count)
            {
                nodes.Load(matrix, row, squares, vector);
                T regular = T.Above(squares[0], 0);
                (regular & 1).Store(output.Start(MomentMap.Terms * matrix.Size) + row);
                for (int j = 0, column = 0; j < matrix.Size; j++, column += MomentMap.Terms)
                {
                    T weight = squares[LaneMatrix.At(j, j)], gap = ((vector[j] / weight) - centre[j]) & regular;
                    weight.Store(output.Start(column + Weight) + row);
                    (weight * weight).Store(output.Start(column + SquaredWeight) + row);
                    (weight * gap).Store(output.Start(column + Gap) + row);
                    (weight * gap * gap).Store(output.Start(column + SquaredGap) + row);
                }
            }
        }
    }
}
