using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Credibility.Core.Numerics;

namespace Credibility.Pipeline.Scan.Experience;

/// <summary>What one pass shows of some rows. The greatest loss and weight are by size, of either sign.</summary>
internal readonly record struct RowTotals(MeasureSums Sums, long NegativeRows, double MaxLoss, double MaxWeight);

/// <summary>One measure of a batch's rows. A loss is its value times its scale, so ratios need no column of losses.</summary>
internal readonly unsafe ref struct MeasureRows(
    ReadOnlySpan<double> weights, ReadOnlySpan<double> values, ReadOnlySpan<double> scales)
{
    /// <summary>The rows that are summed side by side.</summary>
    public const int Step = 4;

    public ReadOnlySpan<double> Weights { get; } = weights;

    public ReadOnlySpan<double> Values { get; } = values;

    public ReadOnlySpan<double> Scales { get; } = scales;

    public int Count => Weights.Length;

    public double Loss(int row) => Values[row] * Scales[row];

    /// <summary>The first row from one on whose weight, or else loss, is larger in size than a threshold; or the count.</summary>
    [MethodImpl(Simd.Hot)]
    public int NextAbove(int row, double threshold, bool byWeight)
    {
        Debug.Assert(row >= 0 && Values.Length == Count && Scales.Length == Count);
        var limit = Vector256.Create(threshold);
        fixed (double* weights = Weights, values = Values, scales = Scales)
        {
            for (int last = Count - Step; row <= last; row += Step)
            {
                Vector256<double> sizes =
                    byWeight ? Vector256.Load(weights + row) : Vector256.Load(values + row) * Vector256.Load(scales + row);
                if (Vector256.GreaterThanAny(Vector256.Abs(sizes), limit))
                {
                    break;
                }
            }
        }

        while (row < Count && !(Math.Abs(byWeight ? Weights[row] : Loss(row)) > threshold))
        {
            row++;
        }

        return row;
    }

    /// <summary>
    /// Sums rows a stride apart, for <see cref="Step"/> neighbouring first rows at once, as far as whole strides go.
    /// </summary>
    /// <param name="first">The first of those rows.</param>
    /// <param name="stride">A multiple of the step.</param>
    /// <param name="sums">Gets the sums from each first row.</param>
    /// <param name="totals">Gets them too.</param>
    [MethodImpl(Simd.Hot)]
    public void SumEvery(int first, int stride, Span<MeasureSums> sums, ref RowTotals totals)
    {
        Debug.Assert(Values.Length == Count && Scales.Length == Count && first + Step <= stride);
        Vector256<double> weight = default, loss = default, squares = default, maxLoss = default, maxWeight = default;
        Vector256<long> negatives = default;
        fixed (double* weights = Weights, values = Values, scales = Scales)
        {
            for (nint row = first, end = Count / stride * stride; row < end; row += stride)
            {
                Vector256<double> ownWeight = Vector256.Load(weights + row);
                Vector256<double> ownLoss = Vector256.Load(values + row) * Vector256.Load(scales + row);
                weight += ownWeight;
                loss += ownLoss;
                squares += ownLoss * ownLoss;
                negatives -= Vector256.LessThan(ownLoss, Vector256<double>.Zero).AsInt64();
                maxLoss = Vector256.MaxNative(maxLoss, Vector256.Abs(ownLoss));
                maxWeight = Vector256.MaxNative(maxWeight, Vector256.Abs(ownWeight));
            }
        }

        for (int place = 0; place < Step; place++)
        {
            sums[place] = new MeasureSums(weight[place], loss[place], squares[place], 0, 0);
            Add(ref totals, new RowTotals(sums[place], negatives[place], maxLoss[place], maxWeight[place]));
        }
    }

    /// <summary>One row's sums, which are added to the totals too.</summary>
    public MeasureSums SumOne(int row, ref RowTotals totals)
    {
        double loss = Loss(row);
        var sums = new MeasureSums(Weights[row], loss, loss * loss, 0, 0);
        Add(ref totals, new RowTotals(sums, loss < 0 ? 1 : 0, Math.Abs(loss), Math.Abs(Weights[row])));
        return sums;
    }

    public RowTotals Total()
    {
        RowTotals totals = default;
        SumEvery(0, Step, stackalloc MeasureSums[Step], ref totals);
        for (int row = Count / Step * Step; row < Count; row++)
        {
            SumOne(row, ref totals);
        }

        return totals;
    }

    private static void Add(ref RowTotals totals, in RowTotals more) => totals = new(
        totals.Sums + more.Sums,
        totals.NegativeRows + more.NegativeRows,
        double.MaxNative(totals.MaxLoss, more.MaxLoss),
        double.MaxNative(totals.MaxWeight, more.MaxWeight));
}
