using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Credibility.Core.Numerics;

// With Λ = L Lᵀ and S = G these give P = Λ (I + GΛ)⁻¹. With G = L Lᵀ and S = Λ they give G′ = (I + GΛ)⁻¹ G, which
// G − G P G also gives, but with as many digits lost as GΛ has before the point.
internal readonly unsafe partial struct LaneMatrix<T, TSize>
{
    /// <summary>The factor of I + Lᵀ S L, for a lower triangular L. <paramref name="work"/> holds a vector.</summary>
    /// <returns>The mask of the lanes that failed.</returns>
    [MethodImpl(Simd.Hot)]
    public T FactorShrinkage(T* lower, T* symmetric, T* factor, T* work)
    {
        Debug.Assert(AreApart(factor, Triangle, lower, Triangle) && AreApart(factor, Triangle, work, Size));
        if (typeof(TSize) == typeof(Size2))
        {
            return FactorPairShrinkage(lower, symmetric, factor);
        }

        for (int j = 0; j < Size; j++)
        {
            // Column j of S L, from the diagonal down: the rows above it meet only zeros of L.
            for (int i = j; i < Size; i++)
            {
                T sum = 0;
                for (int k = j; k < Size; k++)
                {
                    sum += symmetric[LaneMatrix.At(i, k)] * lower[LaneMatrix.Triangle(k) + j];
                }

                work[i] = sum;
            }

            for (int i = j; i < Size; i++)
            {
                T sum = i == j ? 1 : 0;
                for (int k = i; k < Size; k++)
                {
                    sum += lower[LaneMatrix.Triangle(k) + i] * work[k];
                }

                factor[LaneMatrix.Triangle(i) + j] = sum;
            }
        }

        return Factor(factor);
    }

    /// <summary>The symmetric L (C Cᵀ)⁻¹ Lᵀ. <paramref name="half"/> is left with its square root L C⁻ᵀ, a square.</summary>
    [MethodImpl(Simd.Hot)]
    public void Shrinkage(T* lower, T* factor, T* result, T* half)
    {
        Debug.Assert(AreApart(half, Square, result, Triangle) && AreApart(half, Square, factor, Triangle));
        if (typeof(TSize) == typeof(Size2))
        {
            PairShrinkage(lower, factor, result, half);
            return;
        }

        for (int i = 0; i < Size; i++)
        {
            T* row = half + (i * Size);
            for (int k = 0; k < Size; k++)
            {
                row[k] = k <= i ? *lower++ : 0;
            }

            SolveForward(factor, row);
        }

        Gram(half, result);
    }
}
