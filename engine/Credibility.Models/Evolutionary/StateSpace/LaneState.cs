using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Models.Evolutionary.StateSpace;

/// <summary>The Kalman filter's steps, on one risk per lane: its state's estimated deviation, and the error matrix.</summary>
internal readonly unsafe struct LaneState<T, TSize>(LaneMatrix<T, TSize> matrix, T* memory)
    where T : unmanaged, ILanes<T>
    where TSize : struct, IMatrixSize
{
    /// <summary>An exact reading whose variance is below this share of the risk's largest so far was known already.</summary>
    private const double Rounding = 1e-13;

    public T* Deviation => memory;

    /// <summary>The row of the design that <see cref="Observe"/> and <see cref="Variance"/> use.</summary>
    public T* Design => memory + Size;

    private T* Gain => memory + (2 * Size);

    private T* Peak => memory + (3 * Size);

    private T* Error => memory + (4 * Size);

    private T* Product => Error + matrix.Square;

    private int Size => matrix.Size;

    /// <summary>Gives the prior to the lanes outside the mask.</summary>
    [MethodImpl(Simd.Inline)]
    public void Start(T started, double[] between)
    {
        Debug.Assert(between.Length == matrix.Square);
        for (int i = 0; i < Size; i++)
        {
            Deviation[i] &= started;
            Peak[i] &= started;
        }

        for (int i = 0; i < matrix.Square; i++)
        {
            Error[i] = T.Select(started, Error[i], between[i]);
        }
    }

    /// <summary>The expected value of a reading.</summary>
    [MethodImpl(Simd.Inline)]
    public T Expected(double[] mean)
    {
        T sum = default;
        for (int i = 0; i < Size; i++)
        {
            sum += Design[i] * (Deviation[i] + mean[i]);
        }

        return sum;
    }

    /// <summary>The error variance of <see cref="Expected"/>.</summary>
    [MethodImpl(Simd.Inline)]
    public T Variance()
    {
        T variance = default;
        for (int i = 0; i < Size; i++)
        {
            T sum = default;
            for (int k = 0; k < Size; k++)
            {
                sum += Error[(i * Size) + k] * Design[k];
            }

            Gain[i] = sum;
            variance += sum * Design[i];
        }

        return T.Select(T.Above(default, variance), default, variance);
    }

    /// <summary>Takes in a reading. Lanes of weight 0 stay as they are.</summary>
    [MethodImpl(Simd.Inline)]
    public void Observe(T reading, T weight, double noise, double[] mean)
    {
        T surprise = reading - Expected(mean), variance = Variance(), counts = T.Above(weight, default);
        if (noise == 0)
        {
            T largest = default;
            for (int i = 0; i < Size; i++)
            {
                T own = Error[i * (Size + 1)];
                Peak[i] = T.Select(T.Above(own, Peak[i]), own, Peak[i]);
                largest += Design[i] * Design[i] * Peak[i];
            }

            counts &= T.Above(variance, largest * Rounding);
        }

        T precision = (weight / ((weight * variance) + noise)) & counts;
        for (int i = 0; i < Size; i++)
        {
            T share = Gain[i] * precision;
            Deviation[i] += share * surprise;
            for (int k = 0; k <= i; k++)
            {
                Error[(k * Size) + i] = Error[(i * Size) + k] -= share * Gain[k];
            }
        }
    }

    /// <summary>Moves on by one period.</summary>
    [MethodImpl(Simd.Inline)]
    public void Step(double* transition, double* shock)
    {
        for (int i = 0; i < Size; i++)
        {
            Gain[i] = Dot(transition + (i * Size), Deviation);
            for (int k = 0; k < Size; k++)
            {
                Product[(i * Size) + k] = Dot(transition + (i * Size), Error + (k * Size));
            }
        }

        for (int i = 0; i < Size; i++)
        {
            Deviation[i] = Gain[i];
            for (int k = 0; k <= i; k++)
            {
                Error[(k * Size) + i] = Error[(i * Size) + k] =
                    Dot(transition + (k * Size), Product + (i * Size)) + shock[(i * Size) + k];
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private T Dot(double* row, T* values)
    {
        T sum = values[0] * row[0];
        for (int k = 1; k < Size; k++)
        {
            sum += values[k] * row[k];
        }

        return sum;
    }
}
