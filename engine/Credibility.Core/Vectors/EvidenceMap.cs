using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Core.Vectors;

/// <summary>A map that starts from each node's G and h. It works through a block in tiles that stay in the cache.</summary>
internal abstract unsafe class EvidenceMap : NodeMap
{
    private const int TileNumbers = 3648, CacheLine = 64;

    private readonly Evidence _evidence;
    private readonly double[] _precision;
    private readonly bool _isDiagonal;

    protected EvidenceMap(Evidence evidence, Matrix<double> within, int outputs, params double[][] parentValues)
        : base(outputs, parentValues)
    {
        _evidence = evidence;
        Matrix<double> precision = Symmetric.InverseFrom(Symmetric.Cholesky(within) ?? throw CredibilityException.Model(
            "The within variance is 0 or singular, so the risks cannot be weighed. Give another with --within."));
        if (evidence.Weighed(precision) is { } weighed)
        {
            (_evidence, precision) = (weighed, Symmetric.Identity(Size));
        }

        _precision = Symmetric.Pack(within.RowCount == Size ? precision : Symmetric.Identity(Size) * precision[0, 0]);
        _isDiagonal = !precision.StrictlyLowerTriangle().Exists(entry => entry != 0);
    }

    protected int Size => _evidence.Size;

    [SkipLocalsInit]
    public sealed override void Apply(Columns statistics, Columns parent, Columns output)
    {
        int triangle = LaneMatrix.Triangle(Size), width = triangle + Size;

        // An odd number of cache lines a column keeps the columns out of one another's cache sets.
        int capacity = (((TileNumbers / width / 8) - 1) | 1) * 8;
        Debug.Assert(capacity > 0 && capacity * width <= TileNumbers);
        byte* memory = stackalloc byte[(TileNumbers * sizeof(double)) + CacheLine];
        double* aligned = (double*)(((nuint)memory + CacheLine - 1) & ~(nuint)(CacheLine - 1));
        fixed (double* precision = _precision)
        {
            for (int first = 0; first < statistics.Rows; first += capacity)
            {
                int rows = Math.Min(capacity, statistics.Rows - first);
                var tile = new Columns(aligned, width, rows, capacity);
                var nodes = new EvidenceTile(tile, precision, _isDiagonal);
                _evidence.Write(
                    statistics.SliceRows(first, rows), tile.SliceColumns(0, triangle), tile.SliceColumns(triangle, Size));
                Apply(nodes, parent.SliceRows(first, rows), output.SliceRows(first, rows));
            }
        }
    }

    protected abstract void Apply(EvidenceTile nodes, Columns parent, Columns output);
}

/// <summary>Some nodes' evidence at unit within variance, and the packed S⁻¹ that scales it.</summary>
internal readonly unsafe struct EvidenceTile(Columns unscaled, double* precision, bool isDiagonal)
{
    public int Rows => unscaled.Rows;

    /// <summary>G and h.</summary>
    [MethodImpl(Simd.Inline)]
    public void Load<T, TSize>(LaneMatrix<T, TSize> matrix, int row, T* information, T* score)
        where T : unmanaged, ILanes<T>
        where TSize : struct, IMatrixSize
    {
        Debug.Assert(unscaled.Holds(matrix.Triangle + matrix.Size, row + T.Count));
        double* source = unscaled.Start(0) + row, vector = unscaled.Start(matrix.Triangle) + row;
        nint stride = unscaled.Stride;
        if (isDiagonal)
        {
            for (int i = 0; i < matrix.Size; i++)
            {
                T scale = precision[LaneMatrix.Triangle(i) + i];
                score[i] = T.Load(vector + (i * stride)) * scale;
                for (int j = 0; j <= i; j++, source += stride)
                {
                    *information++ = T.Load(source) * scale;
                }
            }

            return;
        }

        for (int i = 0; i < matrix.Size; i++)
        {
            T sum = default;
            for (int j = 0; j < matrix.Size; j++)
            {
                sum += T.Load(vector + (j * stride)) * precision[LaneMatrix.At(i, j)];
            }

            score[i] = sum;
        }

        for (int place = 0; place < matrix.Triangle; place++)
        {
            information[place] = T.Load(source) * precision[place];
        }
    }

    /// <summary><see cref="Load"/> at order 2.</summary>
    [MethodImpl(Simd.Inline)]
    public PairEvidence<T> LoadPair<T>(int row)
        where T : unmanaged, ILanes<T>
    {
        Debug.Assert(unscaled.Holds(5, row + T.Count));
        double* source = unscaled.Start(0) + row;
        nint stride = unscaled.Stride;
        T first = T.Load(source), firstScore = T.Load(source + (3 * stride)), secondScore = T.Load(source + (4 * stride));
        T cross = isDiagonal ? T.Load(source + stride) * precision[2] : first * precision[1];
        return new PairEvidence<T>(
            first * precision[0],
            cross,
            T.Load(source + (2 * stride)) * precision[2],
            (firstScore * precision[0]) + (secondScore * precision[1]),
            (firstScore * precision[1]) + (secondScore * precision[2]));
    }

    /// <summary>
    /// The evidence as observations t = Rᵀ b + noise of variance I, with G = R Rᵀ and h = R t. In this form the step up
    /// subtracts nothing, so it keeps its digits however near Z is to the identity.
    /// </summary>
    /// <returns>The rank of G.</returns>
    [MethodImpl(Simd.Inline)]
    public T LoadRoot<T, TSize>(LaneMatrix<T, TSize> matrix, int row, T* root, T* observed)
        where T : unmanaged, ILanes<T>
        where TSize : struct, IMatrixSize
    {
        Load(matrix, row, root, observed);
        T rank = matrix.FactorRevealingRank(root, Symmetric.Rounding);
        matrix.SolveForward(root, observed);
        matrix.FactorToRoot(root);
        return rank;
    }
}
