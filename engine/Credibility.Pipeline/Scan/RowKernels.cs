using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Pipeline.Scan;

/// <summary>
/// The arithmetic of ordinary rows. Each kernel clears <c>ordinary</c>, a mask per row, wherever the row needs a closer look;
/// what it writes for such a row means nothing. Every column must have room for the rows, which <see cref="RowFilter"/> asserts.
/// </summary>
internal static unsafe class RowKernels
{
    /// <summary>An observation has a finite ratio on a positive, finite weight.</summary>
    public static void Observe(
        int rows, double* weight, double* value, bool isLoss, double* weightOut, double* ratioOut, double* ordinary) =>
        Simd.ForRows(rows, new Observation(weight, value, isLoss, weightOut, ratioOut, ordinary));

    /// <summary>Turns ratios into amounts, in place.</summary>
    public static void TimesWeight(int rows, double* weight, double* ratio, double* ordinary) =>
        Simd.ForRows(rows, new Amount(weight, ratio, ordinary));

    /// <summary>Divides ratios by the tariff, which must be positive, in place.</summary>
    public static void OverTariff(int rows, double* tariff, double* ratio, double* ordinary) =>
        Simd.ForRows(rows, new Quotient(tariff, ratio, ordinary));

    /// <summary>Multiplies weights by the tariff to the power 2 − <paramref name="power"/>, in place.</summary>
    public static void WeighByTariff(int rows, double* tariff, double power, double* weight, double* ordinary)
    {
        Debug.Assert(rows >= 0 && tariff != weight);
        double exponent = 2 - power;
        if (exponent is not (0 or 1 or 2))
        {
            for (int row = 0; row < rows; row++)
            {
                weight[row] *= Math.Pow(tariff[row], exponent);
            }

            exponent = 0;
        }

        Simd.ForRows(rows, new Product(tariff, (int)exponent, weight, ordinary));
    }

    /// <summary>The values must lie in a range, ends included.</summary>
    public static void Require(int rows, double* values, double min, double max, double* ordinary) =>
        Simd.ForRows(rows, new Within(values, Math.BitDecrement(min), Math.BitIncrement(max), ordinary));

    /// <summary>The same, with another range beside a ratio that is not 0.</summary>
    public static void RequireByLoss(
        int rows, double* values, double* ratio, ValueRange withoutLoss, ValueRange withLoss, double* ordinary) =>
        Simd.ForRows(rows, new WithinByLoss(values, ratio, withoutLoss.Widened, withLoss.Widened, ordinary));

    /// <summary>No value may be above its row's limit.</summary>
    public static void RequireAtMost(int rows, double* values, double* limits, double* ordinary) =>
        Simd.ForRows(rows, new AtMost(values, limits, ordinary));

    public static void CopyFinite(int rows, double* values, double* valuesOut, double* ordinary) =>
        Simd.ForRows(rows, new Finite(values, valuesOut, ordinary));

    [MethodImpl(Simd.Inline)]
    private static T IsFinite<T>(T value)
        where T : unmanaged, ILanes<T> => T.Above(double.PositiveInfinity, T.Abs(value));

    [MethodImpl(Simd.Inline)]
    private static T IsPositive<T>(T value)
        where T : unmanaged, ILanes<T> => T.Above(value, 0) & IsFinite(value);

    [MethodImpl(Simd.Inline)]
    private static void Keep<T>(T mask, double* ordinary)
        where T : unmanaged, ILanes<T> => (T.Load(ordinary) & mask).Store(ordinary);

    private readonly struct Observation(
        double* weight, double* value, bool isLoss, double* weightOut, double* ratioOut, double* ordinary) : IRowwise
    {
        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            T w = T.Load(weight + row), ratio = isLoss ? T.Load(value + row) / w : T.Load(value + row);
            w.Store(weightOut + row);
            ratio.Store(ratioOut + row);
            Keep(IsPositive(w) & IsFinite(ratio), ordinary + row);
        }
    }

    private readonly struct Amount(double* weight, double* ratio, double* ordinary) : IRowwise
    {
        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            T amount = T.Load(weight + row) * T.Load(ratio + row);
            amount.Store(ratio + row);
            Keep(IsFinite(amount), ordinary + row);
        }
    }

    private readonly struct Quotient(double* tariff, double* ratio, double* ordinary) : IRowwise
    {
        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            T expected = T.Load(tariff + row), factor = T.Load(ratio + row) / expected;
            factor.Store(ratio + row);
            Keep(IsPositive(expected) & IsFinite(factor), ordinary + row);
        }
    }

    private readonly struct Product(double* tariff, int times, double* weight, double* ordinary) : IRowwise
    {
        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            T w = T.Load(weight + row);
            for (int i = 0; i < times; i++)
            {
                w *= T.Load(tariff + row);
            }

            w.Store(weight + row);
            Keep(IsPositive(w), ordinary + row);
        }
    }

    /// <summary>The ranges leave their ends out.</summary>
    private readonly struct WithinByLoss(
        double* values, double* ratio, ValueRange withoutLoss, ValueRange withLoss, double* ordinary) : IRowwise
    {
        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            T value = T.Load(values + row), hasLoss = T.Above(T.Abs(T.Load(ratio + row)), 0);
            T below = T.Select(hasLoss, withLoss.Min, withoutLoss.Min), above = T.Select(hasLoss, withLoss.Max, withoutLoss.Max);
            Keep(T.Above(value, below) & T.Above(above, value), ordinary + row);
        }
    }

    private readonly struct AtMost(double* values, double* limits, double* ordinary) : IRowwise
    {
        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            T exceeds = T.Above(T.Load(values + row), T.Load(limits + row));
            T.Select(exceeds, default, T.Load(ordinary + row)).Store(ordinary + row);
        }
    }

    private readonly struct Finite(double* values, double* valuesOut, double* ordinary) : IRowwise
    {
        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            T value = T.Load(values + row);
            value.Store(valuesOut + row);
            Keep(IsFinite(value), ordinary + row);
        }
    }

    private readonly struct Within(double* values, double below, double above, double* ordinary) : IRowwise
    {
        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            T value = T.Load(values + row);
            Keep(T.Above(value, below) & T.Above(above, value), ordinary + row);
        }
    }
}
