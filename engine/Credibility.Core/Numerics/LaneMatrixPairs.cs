using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Credibility.Core.Numerics;

// Order 2, the linear trend, written out: the JIT does not unroll triangular loops, which there cost more than the arithmetic.
internal readonly unsafe partial struct LaneMatrix<T, TSize>
{
    [MethodImpl(Simd.Inline)]
    private static T FactorPair(T* matrix, double tolerance)
    {
        Debug.Assert(TSize.Fixed == 2);
        T one = 1, a = matrix[0], c = matrix[2];
        T firstKept = T.Above(a, a * tolerance), first = (one / T.Sqrt(a)) & firstKept;
        T below = matrix[1] * first, pivot = c - (below * below), secondKept = T.Above(pivot, c * tolerance);
        matrix[0] = first;
        matrix[1] = below;
        matrix[2] = (one / T.Sqrt(pivot)) & secondKept;
        return (one & firstKept) + (one & secondKept);
    }

    [MethodImpl(Simd.Inline)]
    private static void SolvePairForward(T* factor, T* vector)
    {
        Debug.Assert(TSize.Fixed == 2);
        T first = vector[0] * factor[0];
        vector[1] = (vector[1] - (factor[1] * first)) * factor[2];
        vector[0] = first;
    }

    [MethodImpl(Simd.Inline)]
    private static void SolvePairBack(T* factor, T* vector)
    {
        Debug.Assert(TSize.Fixed == 2);
        T second = vector[1] * factor[2];
        vector[0] = (vector[0] - (factor[1] * second)) * factor[0];
        vector[1] = second;
    }

    /// <summary>The rows (a, b) and (c, d), times a vector.</summary>
    [MethodImpl(Simd.Inline)]
    private static void PairTimes(T a, T b, T c, T d, T* vector, T* result)
    {
        Debug.Assert(TSize.Fixed == 2);
        T first = vector[0], second = vector[1];
        result[0] = (a * first) + (b * second);
        result[1] = (c * first) + (d * second);
    }

    [MethodImpl(Simd.Inline)]
    private static T FactorPairShrinkage(T* lower, T* symmetric, T* factor)
    {
        Debug.Assert(TSize.Fixed == 2);
        T a = lower[0], b = lower[1], c = lower[2];
        T top = (symmetric[0] * a) + (symmetric[1] * b), bottom = (symmetric[1] * a) + (symmetric[2] * b);
        factor[0] = 1 + (a * top) + (b * bottom);
        factor[1] = c * bottom;
        factor[2] = 1 + (c * (symmetric[2] * c));
        return T.Above(2, FactorPair(factor, LaneMatrix.Rounding));
    }

    [MethodImpl(Simd.Inline)]
    private static void PairShrinkage(T* lower, T* factor, T* result, T* half)
    {
        Debug.Assert(TSize.Fixed == 2);
        T a = lower[0] * factor[0], b = (0 - (factor[1] * a)) * factor[2];
        T c = lower[1] * factor[0], d = (lower[2] - (factor[1] * c)) * factor[2];
        half[0] = a;
        half[1] = b;
        half[2] = c;
        half[3] = d;
        result[0] = (a * a) + (b * b);
        result[1] = (c * a) + (d * b);
        result[2] = (c * c) + (d * d);
    }

    [MethodImpl(Simd.Inline)]
    private static void AddPairSandwich(T* square, T* symmetric, T* sum)
    {
        Debug.Assert(TSize.Fixed == 2);
        T a = square[0], b = square[1], c = square[2], d = square[3];
        T left = (symmetric[0] * c) + (symmetric[1] * d), right = (symmetric[1] * c) + (symmetric[2] * d);
        sum[0] += (((symmetric[0] * a) + (symmetric[1] * b)) * a) + (((symmetric[1] * a) + (symmetric[2] * b)) * b);
        sum[1] += (left * a) + (right * b);
        sum[2] += (left * c) + (right * d);
    }
}
