using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;
using Credibility.Pipeline.Aggregate;
using Credibility.Pipeline.Inputs;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Keys;
using Credibility.Pipeline.Scan;
using Credibility.Pipeline.Scan.Categorising;
using Credibility.Pipeline.Scan.Experience;

namespace Credibility.Pipeline.Restating;

/// <summary>Surveys slices by the scan's own rules for which rows are used. For one thread.</summary>
internal sealed class SliceSurveyor : IDisposable
{
    // Eleven years of days before any two share a place.
    private const int Remembered = 4096;

    private readonly RatingJob _job;
    private readonly BatchReader _reader;
    private readonly RowFilter _filter;
    private readonly SliceSkipper? _skipper;
    private readonly bool _samples;
    private readonly int[] _categorical;
    private readonly (double Period, PeriodSums? Sums)[] _recent = new (double, PeriodSums?)[Remembered];
    private readonly List<RejectedRow> _rejected = [];

    public SliceSurveyor(RatingJob job, MemoryPlan memory, bool samples)
    {
        (_job, _samples) = (job, samples);
        var columns = new JobColumns(job);
        _reader = new BatchReader(columns, new CategoryCensus(columns.Categorical, memory), memory.BatchRows);
        _skipper = SliceSkipper.For(job, columns, memory.BatchRows);
        _filter = new RowFilter(job, columns, _reader.Batch, new TimeCensus(columns, PeriodUnit.Day))
        {
            LeftOut = _reader.Selector?.LeftOut,
        };

        // A risk with other rating factors is another risk. But among transactions, a claim need not have any.
        _categorical = job.SumsPeriods ? [] : [.. columns.Categorical.Select(column => job.Rows.FirstExtra + column.Extra)];
    }

    /// <param name="slice">The slice.</param>
    /// <param name="threshold">The greatest hash of a risk that the sample may take.</param>
    /// <param name="cancellation">Stops it.</param>
    public SliceSurvey Read(InputSlice slice, ulong threshold, CancellationToken cancellation)
    {
        var found = new SliceSurvey();
        if (_skipper is not null && _skipper.RulesOut(slice))
        {
            return found;
        }

        Array.Clear(_recent);
        _reader.Start(slice);
        long rowsBefore = slice.Rows.FirstRow;
        while (_reader.Read())
        {
            cancellation.ThrowIfCancellationRequested();
            _rejected.Clear();
            _reader.Selector?.Select(slice.File, rowsBefore, _reader.Batch.Rows);
            Columns rows = _filter.Apply(slice.File.Table, rowsBefore, _rejected, out RowCounts counts);
            rowsBefore += counts.Read.Rows;
            if (counts.Used.Rows == 0)
            {
                continue;
            }

            found.HasDates |= _filter.Experience.PeriodsAreDates;
            found.HasNumbers |= !_filter.Experience.PeriodsAreDates;
            for (int measure = 0; measure < _filter.Experience.Measures; measure++)
            {
                Sum(rows, measure, threshold, found);
            }
        }

        return found;
    }

    public void Dispose()
    {
        _reader.Dispose();
        _filter.Dispose();
        _skipper?.Dispose();
    }

    [MethodImpl(Simd.Hot)]
    private void Sum(Columns rows, int measure, ulong threshold, SliceSurvey found)
    {
        BatchExperience kept = _filter.Experience;
        MeasureRows own = kept.Of(measure);
        ReadOnlySpan<double> used = kept.Used, periods = kept.Periods, tariffs = kept.TariffsOf(measure);
        for (int row = 0; row < used.Length; row++)
        {
            if (used[row] == 0)
            {
                continue;
            }

            double weight = own.Weights[row];
            var amounts = new Amounts(tariffs.IsEmpty ? weight : weight * tariffs[row], own.Loss(row));
            PeriodSums sums = SumsOf(periods[row], found);
            sums.Weight += weight;
            sums.Gross += Math.Abs(weight);
            sums.Measures[measure] += amounts;
            if (_samples && RiskOf(rows, row) is var risk && risk <= threshold)
            {
                found.Cells.Add((new CellKey(risk, periods[row], measure), amounts));
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private PeriodSums SumsOf(double period, SliceSurvey found)
    {
        ref (double Period, PeriodSums? Sums) recent =
            ref _recent[double.ConvertToIntegerNative<long>(period) & (Remembered - 1)];
        if (recent.Sums is null || recent.Period != period)
        {
            recent = (period, Find(period, found));
        }

        return recent.Sums!;
    }

    private PeriodSums Find(double period, SliceSurvey found)
    {
        if (!found.Periods.TryGetValue(period, out PeriodSums? sums))
        {
            sums = found.Periods[period] = new PeriodSums(_filter.Experience.Measures);
        }

        return found.Periods.Count > Survey.MaxPeriods ? throw Survey.TooManyPeriods(_job.Period!) : sums;
    }

    [MethodImpl(Simd.Inline)]
    private ulong RiskOf(Columns rows, int row)
    {
        ulong hash = KeyHash.Root;
        foreach (KeyColumn keys in _reader.Batch.Keys)
        {
            hash = KeyHash.Child(hash, keys[row]);
        }

        foreach (int column in _categorical)
        {
            hash = KeyHash.Child(hash, Key.FromInteger(BitConverter.DoubleToInt64Bits(rows[column][row])));
        }

        return hash;
    }
}
