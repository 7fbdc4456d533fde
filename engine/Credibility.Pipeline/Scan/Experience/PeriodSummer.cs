using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Credibility.Core.Numerics;

namespace Credibility.Pipeline.Scan.Experience;

/// <summary>
/// Adds up each batch by period. Where the periods repeat in a cycle, as in a file of one period or a sorted panel, rows are
/// summed as vectors by their place in it. Otherwise each row is added to its period's sums. For one thread.
/// </summary>
internal sealed unsafe class PeriodSummer(BatchExperience rows, int batchRows)
{
    private const int MaxCycle = 64;

    private readonly PeriodSlots _slots = new(batchRows);
    private readonly MeasureSums[] _byPlace = new MeasureSums[MaxCycle * MeasureRows.Step];
    private SlotSums[] _bySlot = [];

    /// <summary>Adds a part for each period and measure of the batch.</summary>
    /// <param name="byPeriod">False puts all rows under the unknown period.</param>
    /// <param name="parts">Gets them.</param>
    /// <param name="totals">Gets each measure's.</param>
    public void Sum(bool byPeriod, List<PeriodPart> parts, Span<RowTotals> totals)
    {
        ReadOnlySpan<double> periods = byPeriod ? rows.Periods : [];
        int cycle = periods.IsEmpty ? 1 : CycleOf(periods);
        bool isCyclic = cycle == 1 || (cycle > 1 && rows.UsedRows == rows.Rows);
        ReadOnlySpan<int> slots = isCyclic ? [] : _slots.Find(periods);
        for (int measure = 0; measure < rows.Measures; measure++)
        {
            totals[measure] = isCyclic ? SumByPlace(measure, periods, cycle, parts) : SumBySlot(measure, slots, parts);
        }
    }

    /// <summary>The number of rows after which all periods repeat; 0 if there is none.</summary>
    private static int CycleOf(ReadOnlySpan<double> periods)
    {
        ReadOnlySpan<long> bits = MemoryMarshal.Cast<double, long>(periods);
        int cycle = bits[1..Math.Min(bits.Length, MaxCycle + 1)].IndexOf(bits[0]) + 1;
        return cycle > 0 && bits[cycle..].SequenceEqual(bits[..^cycle]) ? cycle : 0;
    }

    private RowTotals SumByPlace(int measure, ReadOnlySpan<double> periods, int cycle, List<PeriodPart> parts)
    {
        MeasureRows own = rows.Of(measure);
        RowTotals totals = default;

        // The least multiple of both.
        int stride = MeasureRows.Step * cycle / Math.Min(cycle & -cycle, MeasureRows.Step);
        Span<MeasureSums> sums = _byPlace.AsSpan(0, stride);
        for (int first = 0; first < stride; first += MeasureRows.Step)
        {
            own.SumEvery(first, stride, sums[first..], ref totals);
        }

        for (int row = own.Count / stride * stride; row < own.Count; row++)
        {
            sums[row % stride] += own.SumOne(row, ref totals);
        }

        for (int place = 0; place < cycle; place++)
        {
            MeasureSums sum = TheRestOf(own, rows.TariffsOf(measure), place, cycle);
            for (int other = place; other < stride; other += cycle)
            {
                sum += sums[other];
            }

            long count = cycle == 1 ? rows.UsedRows : (own.Count - place + cycle - 1) / cycle;
            Add(parts, periods.IsEmpty ? double.NaN : periods[place], measure, count, sum);
        }

        return totals;
    }

    /// <summary>The sums that only a tariff or a cap calls for, over rows a cycle apart.</summary>
    [MethodImpl(Simd.Hot)]
    private MeasureSums TheRestOf(MeasureRows own, ReadOnlySpan<double> tariffs, int first, int cycle)
    {
        ReadOnlySpan<double> excesses = rows.Excess;
        (double expected, double excess) = (0, 0);
        for (int row = first; row < tariffs.Length; row += cycle)
        {
            expected += own.Weights[row] * tariffs[row];
        }

        for (int row = first; row < excesses.Length; row += cycle)
        {
            excess += excesses[row];
        }

        return new MeasureSums(0, 0, 0, expected, excess);
    }

    private RowTotals SumBySlot(int measure, ReadOnlySpan<int> slots, List<PeriodPart> parts)
    {
        IReadOnlyList<double> periods = _slots.Periods;
        if (_bySlot.Length < periods.Count)
        {
            _bySlot = new SlotSums[2 * periods.Count];
        }

        MeasureRows own = rows.Of(measure);
        Array.Clear(_bySlot, 0, periods.Count);
        Scatter(slots, rows.Used, own);
        ScatterTheRest(slots, own.Weights, rows.TariffsOf(measure));
        for (int slot = 0; slot < periods.Count; slot++)
        {
            SlotSums found = _bySlot[slot];
            var sums = new MeasureSums(found.Weight, found.Loss, found.SquaredLoss, found.Expected, found.Excess);
            Add(parts, periods[slot], measure, (long)found.Rows, sums);
        }

        return own.Total();
    }

    private void Add(List<PeriodPart> parts, double period, int measure, long count, MeasureSums sums)
    {
        if (count > 0)
        {
            sums = rows.TariffsOf(measure).IsEmpty ? sums with { Expected = sums.Weight } : sums;
            parts.Add(new PeriodPart(PeriodValue.Of(period, rows.PeriodsAreDates), measure, count, sums));
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Scatter(ReadOnlySpan<int> slots, ReadOnlySpan<double> used, MeasureRows own)
    {
        Debug.Assert(used.Length == slots.Length && own.Count == slots.Length);
        fixed (SlotSums* sums = _bySlot)
        fixed (int* slot = slots)
        fixed (double* counts = used, weights = own.Weights, values = own.Values, scales = own.Scales)
        {
            for (nint row = 0, count = slots.Length; row < count; row++)
            {
                Debug.Assert(slot[row] < _bySlot.Length);
                var target = (double*)(sums + slot[row]);
                double loss = values[row] * scales[row];
                (Vector256.Load(target) + Vector256.Create(counts[row], weights[row], loss, loss * loss)).Store(target);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void ScatterTheRest(ReadOnlySpan<int> slots, ReadOnlySpan<double> weights, ReadOnlySpan<double> tariffs)
    {
        ReadOnlySpan<double> excess = rows.Excess;
        for (int row = 0; row < tariffs.Length; row++)
        {
            _bySlot[slots[row]].Expected += weights[row] * tariffs[row];
        }

        for (int row = 0; row < excess.Length; row++)
        {
            _bySlot[slots[row]].Excess += excess[row];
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
