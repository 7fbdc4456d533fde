using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Credibility.Core.Numerics;

/// <summary>
/// Arithmetic on small matrices, one matrix per lane. Every lane takes the same steps, so none depends on its neighbours.
/// Symmetric and lower triangular matrices are packed as a lower triangle, row after row; square ones lie row after row.
/// A result may not overlap an argument unless the method works in place.
/// </summary>
internal readonly unsafe partial struct LaneMatrix<T, TSize>(int size)
    where T : unmanaged, ILanes<T>
    where TSize : struct, IMatrixSize
{
    // The test of the type is folded early enough for the JIT to see constant loop bounds; a test of Fixed would not be.
    public int Size
    {
        [MethodImpl(Simd.Inline)]
        get => typeof(TSize) == typeof(AnySize) ? size : TSize.Fixed;
    }

    public int Triangle
    {
        [MethodImpl(Simd.Inline)]
        get => LaneMatrix.Triangle(Size);
    }

    public int Square
    {
        [MethodImpl(Simd.Inline)]
        get => Size * Size;
    }

    /// <summary>
    /// Replaces a symmetric A by its Cholesky factor C, with A = C Cᵀ. The diagonal holds reciprocals, so solves do not divide.
    /// </summary>
    /// <returns>The mask of the lanes where A is not finite and positive definite. Their factor means nothing.</returns>
    [MethodImpl(Simd.Inline)]
    public T Factor(T* matrix) => T.Above(Size, FactorRevealingRank(matrix, LaneMatrix.Rounding));

    /// <summary>
    /// <see cref="Factor"/> for a semidefinite matrix. A pivot not above <paramref name="tolerance"/> times its diagonal entry
    /// is dropped: its column of the factor is 0, and solves give 0 for its unknown, as if that variable were left out.
    /// </summary>
    /// <returns>The number of pivots kept.</returns>
    [MethodImpl(Simd.Inline)]
    public T FactorRevealingRank(T* matrix, double tolerance)
    {
        if (typeof(TSize) == typeof(Size2))
        {
            return FactorPair(matrix, tolerance);
        }

        T rank = 0, one = 1;
        T* row = matrix;
        for (int i = 0; i < Size; i++)
        {
            T pivot = row[i];
            T* above = matrix;
            for (int j = 0; j < i; j++)
            {
                T entry = row[j];
                for (int k = 0; k < j; k++)
                {
                    entry -= row[k] * above[k];
                }

                entry *= above[j];
                row[j] = entry;
                pivot -= entry * entry;
                above += j + 1;
            }

            T kept = T.Above(pivot, row[i] * tolerance);
            row[i] = (one / T.Sqrt(pivot)) & kept;
            rank += one & kept;
            row += i + 1;
        }

        return rank;
    }

    /// <summary>Turns a factor into the plain lower triangular C, in place, for use in products.</summary>
    [MethodImpl(Simd.Inline)]
    public void FactorToRoot(T* factor)
    {
        for (int i = 0; i < Size; i++)
        {
            T* diagonal = factor + LaneMatrix.Triangle(i) + i;
            *diagonal = (1 / *diagonal) & T.Above(*diagonal, 0);
        }
    }

    /// <summary>x ← C⁻¹ x. The sum of its squares is then xᵀ A⁻¹ x.</summary>
    [MethodImpl(Simd.Inline)]
    public void SolveForward(T* factor, T* vector)
    {
        Debug.Assert(AreApart(vector, Size, factor, Triangle));
        if (typeof(TSize) == typeof(Size2))
        {
            SolvePairForward(factor, vector);
            return;
        }

        T* row = factor;
        for (int i = 0; i < Size; i++)
        {
            T entry = vector[i];
            for (int k = 0; k < i; k++)
            {
                entry -= row[k] * vector[k];
            }

            vector[i] = entry * row[i];
            row += i + 1;
        }
    }

    /// <summary>x ← C⁻ᵀ x.</summary>
    [MethodImpl(Simd.Inline)]
    public void SolveBack(T* factor, T* vector)
    {
        Debug.Assert(AreApart(vector, Size, factor, Triangle));
        if (typeof(TSize) == typeof(Size2))
        {
            SolvePairBack(factor, vector);
            return;
        }

        T* row = factor + Triangle;
        for (int i = Size - 1; i >= 0; i--)
        {
            row -= i + 1;
            T entry = vector[i] * row[i];
            vector[i] = entry;
            for (int k = 0; k < i; k++)
            {
                vector[k] -= row[k] * entry;
            }
        }
    }

    /// <summary>x ← A⁻¹ x.</summary>
    [MethodImpl(Simd.Inline)]
    public void Solve(T* factor, T* vector)
    {
        SolveForward(factor, vector);
        SolveBack(factor, vector);
    }

    /// <summary>1/√det A over the pivots kept, which stays in range where the determinant would not.</summary>
    [MethodImpl(Simd.Inline)]
    public T InverseRootDeterminant(T* factor)
    {
        T product = 1;
        for (int i = 0; i < Size; i++)
        {
            T reciprocal = factor[LaneMatrix.Triangle(i) + i];
            product *= T.Select(T.Above(reciprocal, 0), reciprocal, 1);
        }

        return product;
    }

    /// <summary>log det A over the pivots kept.</summary>
    [MethodImpl(Simd.Inline)]
    public T LogDeterminant(T* factor) => T.Log(InverseRootDeterminant(factor)) * -2;

    /// <summary>Reads <paramref name="count"/> columns from <paramref name="first"/> on, at a row.</summary>
    [MethodImpl(Simd.Inline)]
    public void Load(Columns columns, int first, int row, int count, T* values)
    {
        Debug.Assert(columns.Holds(first + count, row + T.Count));
        double* source = columns.Start(first) + row;
        for (int i = 0; i < count; i++, source += columns.Stride)
        {
            values[i] = T.Load(source);
        }
    }

    [MethodImpl(Simd.Inline)]
    public void Store(T* values, int count, Columns columns, int first, int row)
    {
        Debug.Assert(columns.Holds(first + count, row + T.Count));
        double* destination = columns.Start(first) + row;
        for (int i = 0; i < count; i++, destination += columns.Stride)
        {
            values[i].Store(destination);
        }
    }

    /// <summary>Gives every lane the same numbers.</summary>
    [MethodImpl(Simd.Inline)]
    public void Broadcast(ReadOnlySpan<double> numbers, T* values)
    {
        Debug.Assert(numbers.Length == Triangle);
        for (int i = 0; i < numbers.Length; i++)
        {
            values[i] = numbers[i];
        }
    }
}
