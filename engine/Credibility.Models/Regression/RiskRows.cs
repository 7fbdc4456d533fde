using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Statistics;

namespace Credibility.Models.Regression;

/// <summary>
/// What some risks' rows say about their lines, a risk per lane, from their <see cref="WeightedCovariances"/> of the ratio
/// and the covariates. Variable j + 1 is covariate j, so a variable has the position of its coefficient.
/// </summary>
internal readonly unsafe struct RiskRows<T, TSize>(LaneMatrix<T, TSize> matrix, Columns statistics, int row)
    where T : unmanaged, ILanes<T>
    where TSize : struct, IMatrixSize
{
    /// <summary>A covariate with less than this share of its squares in a risk to itself adds nothing to the rank.</summary>
    private const double Dependent = 1e-10;

    public T Count
    {
        [MethodImpl(Simd.Inline)]
        get => Column(WeightedCovariances.Count);
    }

    public T Weight
    {
        [MethodImpl(Simd.Inline)]
        get => Column(WeightedCovariances.Weight);
    }

    [MethodImpl(Simd.Inline)]
    public T Mean(int variable) => Column(WeightedCovariances.Mean(0) + variable);

    [MethodImpl(Simd.Inline)]
    public T Product(int j, int k) => Mean(matrix.Size + LaneMatrix.At(j, k));

    /// <summary>Σ w y yᵀ and Σ w y x in the coordinates of a design. <paramref name="work"/> holds a vector.</summary>
    [MethodImpl(Simd.Inline)]
    public void Inform(Design design, T* information, T* score, T* work)
    {
        ReadOnlySpan<double> line = design.Line, centre = design.Centre, whitening = design.Whitening;
        T weight = Weight, gap = Mean(0) - line[0];
        information[0] = weight;
        score[0] = weight * gap;
        for (int j = 1; j < matrix.Size; j++)
        {
            ReadOnlySpan<double> own = whitening.Slice(LaneMatrix.Triangle(j - 1), j);
            T place = 0, withRatio = 0;
            for (int a = 1; a <= j; a++)
            {
                place += (Mean(a) - centre[a - 1]) * own[a - 1];
                withRatio += Product(a, 0) * own[a - 1];
                T sum = 0;
                for (int b = 1; b <= j; b++)
                {
                    sum += Product(a, b) * own[b - 1];
                }

                work[a] = sum;
            }

            T* entries = information + LaneMatrix.Triangle(j);
            entries[0] = weight * place;
            for (int k = 1; k <= j; k++)
            {
                T sum = information[LaneMatrix.Triangle(k)] * place;
                for (int a = 1; a <= k; a++)
                {
                    sum += work[a] * whitening[LaneMatrix.Triangle(k - 1) + a - 1];
                }

                entries[k] = sum;
            }

            score[j] = (entries[0] * gap) + withRatio;
        }

        for (int j = 0; j < matrix.Size; j++)
        {
            for (int k = 1; k < matrix.Size; k++)
            {
                score[j] -= information[LaneMatrix.At(j, k)] * line[k];
            }
        }
    }

    /// <summary>
    /// Least squares on the risk's rows alone, in the user's units, where a covariate that is constant has squares of exactly 0.
    /// </summary>
    /// <param name="factor">Gets the factor of the design's squares about the risk's own means.</param>
    /// <param name="explained">Gets the vector whose squares are those that the slopes explain.</param>
    /// <returns>The rank of the risk's design.</returns>
    [MethodImpl(Simd.Inline)]
    public T Factor(T* factor, T* explained)
    {
        factor[0] = Weight;
        explained[0] = 0;
        for (int j = 1; j < matrix.Size; j++)
        {
            explained[j] = Product(j, 0);
            factor[LaneMatrix.Triangle(j)] = 0;
            for (int k = 1; k <= j; k++)
            {
                factor[LaneMatrix.Triangle(j) + k] = Product(j, k);
            }
        }

        T rank = matrix.FactorRevealingRank(factor, Dependent), count = Count;
        matrix.SolveForward(factor, explained);
        return T.Select(T.Above(rank, count), count, rank);
    }

    /// <summary>The risk's own least squares coefficients inside a design; zeros unless it has full rank.</summary>
    /// <param name="design">The coordinates.</param>
    /// <param name="own">Gets the coefficients.</param>
    /// <param name="work">Holds a vector and a triangle.</param>
    /// <returns>The mask of the risks of full rank.</returns>
    [MethodImpl(Simd.Inline)]
    public T FitAlone(Design design, T* own, T* work)
    {
        ReadOnlySpan<double> line = design.Line, centre = design.Centre, whitening = design.Whitening;
        T* factor = work + matrix.Size;
        T full = T.Above(Factor(factor, work), matrix.Size - 0.5), height = Mean(0) - line[0];
        matrix.SolveBack(factor, work);

        // The user's slopes are the transposed whitening times those inside.
        for (int j = matrix.Size - 1; j > 0; j--)
        {
            height -= work[j] * (Mean(j) - centre[j - 1]);
            T slope = work[j];
            for (int k = j + 1; k < matrix.Size; k++)
            {
                slope -= work[k] * whitening[LaneMatrix.Triangle(k - 1) + j - 1];
            }

            work[j] = slope * (1 / whitening[LaneMatrix.Triangle(j) - 1]);
            own[j] = (work[j] - line[j]) & full;
        }

        own[0] = height & full;
        return full;
    }

    [MethodImpl(Simd.Inline)]
    private T Column(int column)
    {
        Debug.Assert(statistics.Holds(column + 1, row + T.Count));
        return T.Load(statistics.Start(column) + row);
    }
}
