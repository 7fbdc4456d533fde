using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Credibility.Core.Numerics;

internal readonly unsafe partial struct LaneMatrix<T, TSize>
{
    [MethodImpl(Simd.Inline)]
    public T Dot(T* left, T* right)
    {
        T sum = left[0] * right[0];
        for (int k = 1; k < Size; k++)
        {
            sum += left[k] * right[k];
        }

        return sum;
    }

    /// <summary>S x.</summary>
    [MethodImpl(Simd.Inline)]
    public void SymmetricTimes(T* symmetric, T* vector, T* result)
    {
        Debug.Assert(AreApart(result, Size, vector, Size));
        if (typeof(TSize) == typeof(Size2))
        {
            PairTimes(symmetric[0], symmetric[1], symmetric[1], symmetric[2], vector, result);
            return;
        }

        T* row = symmetric;
        for (int i = 0; i < Size; i++)
        {
            T entry = vector[i], sum = row[i] * entry;
            for (int k = 0; k < i; k++)
            {
                sum += row[k] * vector[k];
                result[k] += row[k] * entry;
            }

            result[i] = sum;
            row += i + 1;
        }
    }

    /// <summary>A x, for a square A.</summary>
    [MethodImpl(Simd.Inline)]
    public void SquareTimes(T* square, T* vector, T* result)
    {
        Debug.Assert(AreApart(result, Size, vector, Size));
        for (int i = 0; i < Size; i++)
        {
            result[i] = Dot(square + (i * Size), vector);
        }
    }

    /// <summary>L x.</summary>
    [MethodImpl(Simd.Inline)]
    public void LowerTimes(T* lower, T* vector, T* result)
    {
        Debug.Assert(AreApart(result, Size, vector, Size));
        if (typeof(TSize) == typeof(Size2))
        {
            PairTimes(lower[0], 0, lower[1], lower[2], vector, result);
            return;
        }

        T* row = lower;
        for (int i = 0; i < Size; i++)
        {
            T sum = row[i] * vector[i];
            for (int k = 0; k < i; k++)
            {
                sum += row[k] * vector[k];
            }

            result[i] = sum;
            row += i + 1;
        }
    }

    /// <summary>Lᵀ x.</summary>
    [MethodImpl(Simd.Inline)]
    public void LowerTransposedTimes(T* lower, T* vector, T* result)
    {
        Debug.Assert(AreApart(result, Size, vector, Size));
        if (typeof(TSize) == typeof(Size2))
        {
            PairTimes(lower[0], lower[1], 0, lower[2], vector, result);
            return;
        }

        T* row = lower;
        for (int i = 0; i < Size; i++)
        {
            T entry = vector[i];
            for (int k = 0; k < i; k++)
            {
                result[k] += row[k] * entry;
            }

            result[i] = row[i] * entry;
            row += i + 1;
        }
    }

    /// <summary>A symmetric matrix as a square one.</summary>
    [MethodImpl(Simd.Inline)]
    public void Unpack(T* symmetric, T* square)
    {
        Debug.Assert(AreApart(square, Square, symmetric, Triangle));
        for (int i = 0; i < Size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                square[(i * Size) + j] = square[(j * Size) + i] = *symmetric++;
            }
        }
    }

    /// <summary>The square A S, for a square A.</summary>
    [MethodImpl(Simd.Hot)]
    public void TimesSymmetric(T* square, T* symmetric, T* result)
    {
        Debug.Assert(AreApart(result, Square, square, Square));
        for (int i = 0; i < Size; i++)
        {
            SymmetricTimes(symmetric, square + (i * Size), result + (i * Size));
        }
    }

    /// <summary>The symmetric A Aᵀ, for a square A.</summary>
    [MethodImpl(Simd.Inline)]
    public void Gram(T* square, T* result)
    {
        Debug.Assert(AreApart(result, Triangle, square, Square));
        for (int i = 0; i < Size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                *result++ = Dot(square + (i * Size), square + (j * Size));
            }
        }
    }

    /// <summary>Adds A S Aᵀ, for a square A, to a symmetric sum. <paramref name="work"/> holds a vector.</summary>
    [MethodImpl(Simd.Hot)]
    public void AddSandwich(T* square, T* symmetric, T* sum, T* work)
    {
        Debug.Assert(AreApart(sum, Triangle, symmetric, Triangle) && AreApart(work, Size, sum, Triangle));
        if (typeof(TSize) == typeof(Size2))
        {
            AddPairSandwich(square, symmetric, sum);
            return;
        }

        for (int i = 0; i < Size; i++)
        {
            SymmetricTimes(symmetric, square + (i * Size), work);
            for (int j = 0; j <= i; j++)
            {
                *sum++ += Dot(work, square + (j * Size));
            }
        }
    }

    /// <summary>A ← I − A, for a square A.</summary>
    [MethodImpl(Simd.Inline)]
    public void SubtractFromIdentity(T* square)
    {
        for (int i = 0; i < Size; i++)
        {
            for (int j = 0; j < Size; j++, square++)
            {
                *square = (i == j ? 1 : 0) - *square;
            }
        }
    }

    private static bool AreApart(T* left, int leftLength, T* right, int rightLength) =>
        left + leftLength <= right || right + rightLength <= left;
}
