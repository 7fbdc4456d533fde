using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Credibility.Core.Kernels;

namespace Credibility.Batch.Experience;

/// <summary>Adds up each batch by period. For one thread.</summary>
internal sealed unsafe class PeriodSummer(BatchExperience rows, int batchRows)
{
    private readonly PeriodSlots _slots = new(batchRows);
    private SlotSums[] _sums = [];

    /// <summary>Adds a part for each period and measure of the batch.</summary>
    /// <param name="parts">Gets them.</param>
    /// <param name="byPeriod">False puts all rows under the unknown period.</param>
    public void Sum(List<PeriodPart> parts, bool byPeriod)
    {
        ReadOnlySpan<double> periods = byPeriod ? rows.Periods : [];
        if (periods.IsEmpty)
        {
            SumAsOne(parts, PeriodValue.Unknown);
        }
        else if (AreAlike(periods))
        {
            SumAsOne(parts, PeriodValue.Of(periods[0], rows.PeriodsAreDates));
        }
        else
        {
            SumBySlot(parts, _slots.Find(periods));
        }
    }

    private static bool AreAlike(ReadOnlySpan<double> periods)
    {
        ReadOnlySpan<long> bits = MemoryMarshal.Cast<double, long>(periods);
        return !bits.ContainsAnyExcept(bits[0]);
    }

    /// <summary>Of the weights, the losses and their squares.</summary>
    [MethodImpl(Simd.Hot)]
    private static MeasureSums Total(ReadOnlySpan<double> weights, ReadOnlySpan<double> losses)
    {
        const int Step = 4;
        Vector256<double> weight = default, loss = default, squares = default;
        int row = 0;
        for (; row <= losses.Length - Step; row += Step)
        {
            var some = Vector256.Create(losses.Slice(row, Step));
            weight += Vector256.Create(weights.Slice(row, Step));
            loss += some;
            squares += some * some;
        }

        var sums = new MeasureSums(Vector256.Sum(weight), Vector256.Sum(loss), Vector256.Sum(squares), 0, 0);
        for (; row < losses.Length; row++)
        {
            sums += new MeasureSums(weights[row], losses[row], losses[row] * losses[row], 0, 0);
        }

        return sums;
    }

    private static double SumOfProducts(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        double sum = 0;
        for (int row = 0; row < left.Length; row++)
        {
            sum += left[row] * right[row];
        }

        return sum;
    }

    private void SumAsOne(List<PeriodPart> parts, PeriodValue period)
    {
        long used = rows.UsedRows;
        for (int measure = 0; measure < rows.Measures; measure++)
        {
            MeasureSums sums = Total(rows.Weights(measure), rows.Losses(measure));
            sums = sums with
            {
                Expected = rows.Tariffs.IsEmpty ? sums.Weight : SumOfProducts(rows.Weights(measure), rows.Tariffs),
                Excess = Runs.Sum(rows.Excess),
            };
            Add(parts, new PeriodPart(period, measure, used, sums));
        }
    }

    private void SumBySlot(List<PeriodPart> parts, ReadOnlySpan<int> slots)
    {
        IReadOnlyList<double> periods = _slots.Periods;
        if (_sums.Length < periods.Count)
        {
            _sums = new SlotSums[2 * periods.Count];
        }

        for (int measure = 0; measure < rows.Measures; measure++)
        {
            Array.Clear(_sums, 0, periods.Count);
            Scatter(slots, rows.Used, rows.Weights(measure), rows.Losses(measure));
            ScatterTheRest(slots, rows.Weights(measure));
            for (int slot = 0; slot < periods.Count; slot++)
            {
                SlotSums found = _sums[slot];
                double expected = rows.Tariffs.IsEmpty ? found.Weight : found.Expected;
                var sums = new MeasureSums(found.Weight, found.Loss, found.SquaredLoss, expected, found.Excess);
                Add(parts, new PeriodPart(PeriodValue.Of(periods[slot], rows.PeriodsAreDates), measure, (long)found.Rows, sums));
            }
        }
    }

    private static void Add(List<PeriodPart> parts, in PeriodPart part)
    {
        if (part.Rows > 0)
        {
            parts.Add(part);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Scatter(
        ReadOnlySpan<int> slots, ReadOnlySpan<double> used, ReadOnlySpan<double> weights, ReadOnlySpan<double> losses)
    {
        Debug.Assert(used.Length == slots.Length && weights.Length == slots.Length && losses.Length == slots.Length);
        fixed (SlotSums* sums = _sums)
        fixed (int* slot = slots)
        fixed (double* counts = used, weight = weights, loss = losses)
        {
            for (nint row = 0, count = slots.Length; row < count; row++)
            {
                Debug.Assert(slot[row] < _sums.Length);
                var target = (double*)(sums + slot[row]);
                var terms = Vector256.Create(counts[row], weight[row], loss[row], loss[row] * loss[row]);
                (Vector256.Load(target) + terms).Store(target);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void ScatterTheRest(ReadOnlySpan<int> slots, ReadOnlySpan<double> weights)
    {
        ReadOnlySpan<double> tariffs = rows.Tariffs, excess = rows.Excess;
        for (int row = 0; row < tariffs.Length; row++)
        {
            _sums[slots[row]].Expected += weights[row] * tariffs[row];
        }

        for (int row = 0; row < excess.Length; row++)
        {
            _sums[slots[row]].Excess += excess[row];
        }
    }

    /// <summary>The first four fields are added to as one vector.</summary>
    [StructLayout(LayoutKind.Sequential, Size = 64)]
    private struct SlotSums
    {
        public double Rows;
        public double Weight;
        public double Loss;
        public double SquaredLoss;
        public double Expected;
        public double Excess;
    }
}
