using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Credibility.Core.Numerics;
using Credibility.Core.Statistics;
using Credibility.IO.Tables;
using Credibility.Pipeline.Inputs;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Scan.Experience;

namespace Credibility.Pipeline.Scan;

/// <summary>Turns a batch as it was read into the rows that a model gets, and accounts for every row that it drops.</summary>
internal sealed unsafe class RowFilter : IDisposable
{
    private readonly RatingJob _job;
    private readonly JobColumns _columns;
    private readonly ColumnBatch _batch;
    private readonly RowValidator _validator;
    private readonly ColumnCheck _ratioCheck;
    private readonly ColumnCheck[] _extraChecks;
    private readonly RowRestater? _restater;
    private readonly RowCapper? _capper;
    private readonly TimeCensus _census;
    private readonly PeriodTimes? _times;
    private readonly ColumnBuffer _rows;
    private readonly ColumnBuffer _scratch;
    private readonly int[] _kept;
    private readonly bool[] _isUsed;

    public RowFilter(RatingJob job, JobColumns columns, ColumnBatch batch, TimeCensus census, RowCapper? capper = null)
    {
        _restater = job.Restatement?.Periods is null ? null : new RowRestater(job, columns, batch);
        _capper = capper;
        (_job, _columns, _batch, _census) = (job, columns, batch, census);
        _times = columns.PeriodExtra is int extra ? new PeriodTimes(census, job.Rows.Weights, FirstExtra + extra) : null;
        _validator = new RowValidator(job, columns, batch);
        _ratioCheck = new ColumnCheck(job.Rows.RatioConstraints);
        _extraChecks = [.. job.Rows.Extras.Select(extra => new ColumnCheck(extra.Constraints))];
        _rows = new ColumnBuffer(job.Rows.Width, batch.Capacity);
        _scratch = new ColumnBuffer(2, batch.Capacity);
        _scratch[1].Fill(1);
        new Span<long>(Ordinary, batch.Capacity).Fill(-1);
        _kept = new int[batch.Capacity];
        _isUsed = new bool[batch.Capacity];
        Experience = new BatchExperience(job, columns, batch);
    }

    /// <summary>The rows that the latest batch kept, in the book's own units.</summary>
    public BatchExperience Experience { get; }

    /// <summary>Marks the rows of each batch that fail a condition of the job.</summary>
    public bool[]? LeftOut { get; init; }

    /// <summary>The latest invalid row's place in its batch.</summary>
    public int InvalidRow { get; private set; } = -1;

    private int FirstExtra => _job.Rows.FirstExtra;

    /// <summary>A mask for each row. All are set between batches.</summary>
    private double* Ordinary => _scratch.All.Start(0);

    /// <summary>
    /// The model's rows; the batch's keys are cut down to match. Invalid rows go to <paramref name="rejected"/> if the job
    /// skips them. <paramref name="rowsBefore"/> counts the file's rows before the batch.
    /// </summary>
    public Columns Apply(ITableFile file, long rowsBefore, List<RejectedRow> rejected, out RowCounts totals)
    {
        for (int column = 0; column < _columns.Numbers.Count; column++)
        {
            if (_columns.Numbers[column].AllowDates && column != _columns.TalliedPeriod && HasValues(_batch.Numbers[column]))
            {
                _census.SeeKind(column, _batch.Numbers[column].HoldsDates, file.Path);
            }
        }

        _restater?.Restate();
        Columns rows = Filter(file, rowsBefore, rejected, out totals);
        if (_restater is not null)
        {
            totals = totals with { Restated = _restater.Account(Experience, file.Path) };
        }

        if (_capper is not null)
        {
            totals = totals with { Capped = _capper.Account(rows.Rows < totals.Read.Rows ? _kept : []) };
        }

        if (_times is not null && _batch.Numbers[_columns.Period!.Value].HoldsDates)
        {
            _times.FromDays(rows);
        }
        else
        {
            _times?.FromNumbers(rows);
        }

        return rows;
    }

    /// <summary>Whether some rows of the batch, as it was read, all have periods that the window leaves out.</summary>
    public bool IsOutsideWindow(int first, int rows)
    {
        if (_job.Window is null || first < 0)
        {
            return false;
        }

        NumberColumn periods = _batch.Numbers[_columns.Period!.Value];
        (double from, double to) = Window(periods);
        foreach (double period in periods.Values.AsSpan(first, rows))
        {
            if (!double.IsFinite(period) || (period >= from && period <= to))
            {
                return false;
            }
        }

        return true;
    }

    public void Dispose()
    {
        _rows.Dispose();
        _scratch.Dispose();
    }

    private Columns Filter(ITableFile file, long rowsBefore, List<RejectedRow> rejected, out RowCounts totals)
    {
        int rows = _batch.Rows;
        (double, double) window = _job.Window is null ? default : Window(_batch.Numbers[_columns.Period!.Value]);
        Span<long> ordinary = new(Ordinary, rows);
        _capper?.Cap(new ReadOnlySpan<double>(RawWeights(0), rows), ordinary);
        Compute(rows, window);
        if (ordinary.Contains(0))
        {
            Columns kept = Review(file, rowsBefore, window, rejected, out totals);
            ordinary.Fill(-1);
            Experience.Take(_kept.AsMemory(0, kept.Rows), _isUsed, _capper?.Excess);
            return kept;
        }

        Experience.TakeAll(_capper?.Excess);
        double weight = Core.Numerics.Runs.Sum(WeightsAsRead(rows));
        totals = default(RowCounts) with { Used = new Tally(rows, weight) };
        return _rows.First(rows);
    }

    private bool HasValues(NumberColumn column) => column.Values.AsSpan(0, _batch.Rows).ContainsAnyExcept(double.NaN);

    /// <summary>Periods that are all missing or unreadable are of neither kind, so no end can disagree with them.</summary>
    private (double, double) Window(NumberColumn periods) =>
        HasValues(periods) ? _job.Window!.Bounds(periods.HoldsDates) : default;

    private void ComputeObservations(int rows)
    {
        int weights = _job.Model.Rows.Weights;
        for (int measure = 0; measure < _columns.Measures.Length; measure++)
        {
            int slot = Math.Min(measure, weights - 1);
            double* ratio = _rows.All.Start(weights + measure);
            double* value = Numbers(_columns.Measures[measure]);
            RowKernels.Observe(rows, RawWeights(slot), value, _job.MeasuresAreLosses, _rows.All.Start(slot), ratio, Ordinary);
            if (_columns.TariffOf(measure) is int divisor)
            {
                RowKernels.OverTariff(rows, Numbers(divisor), ratio, Ordinary);
            }
        }

        if (_columns.Tariffs.Length > 0 && _job.Settings.TariffPower is double power)
        {
            for (int slot = 0; slot < weights; slot++)
            {
                RowKernels.WeighByTariff(rows, Numbers(_columns.TariffOf(slot)!.Value), power, _rows.All.Start(slot), Ordinary);
            }
        }
    }

    private void ComputeTransactions(int rows)
    {
        int weights = _job.Model.Rows.Weights;
        for (int measure = 0; measure < _columns.Measures.Length; measure++)
        {
            int slot = Math.Min(measure, weights - 1);
            double* amount = _rows.All.Start(weights + measure), value = Numbers(_columns.Measures[measure]);
            RowKernels.Observe(rows, RawWeights(slot), value, isLoss: false, _rows.All.Start(slot), amount, Ordinary);
            if (!_job.MeasuresAreLosses)
            {
                RowKernels.TimesWeight(rows, RawWeights(slot), amount, Ordinary);
            }
        }

        for (int place = 0; place < _columns.Tariffs.Length; place++)
        {
            double* tariffs = Numbers(_columns.Tariffs[place]);
            RowKernels.CopyFinite(rows, tariffs, _rows.All.Start(_job.Rows.Weights + place), Ordinary);
            RowKernels.Require(rows, tariffs, double.Epsilon, double.MaxValue, Ordinary);
        }
    }

    private void CheckConstraints(int rows)
    {
        RowShape shape = _job.Rows;
        for (int measure = 0; measure < shape.Measures; measure++)
        {
            double* ratios = _rows.All.Start(shape.Weights + measure);
            _ratioCheck.Apply(rows, ratios, RawWeights(Math.Min(measure, shape.Weights - 1)), ratios, Ordinary);
        }

        for (int extra = 0; extra < _extraChecks.Length; extra++)
        {
            double* values = Numbers(_columns.Extras[extra]);
            _extraChecks[extra].Apply(rows, values, RawWeights(0), _rows.All.Start(shape.Weights), Ordinary);
        }
    }

    /// <summary>Writes the rows that are ordinary, and clears the mask of the others.</summary>
    private void Compute(int rows, (double From, double To) window)
    {
        Debug.Assert(rows <= _batch.Capacity && rows <= _rows.All.Rows);
        if (_job.SumsPeriods)
        {
            // The constraints hold for the sums.
            ComputeTransactions(rows);
        }
        else
        {
            ComputeObservations(rows);
            CheckConstraints(rows);
        }

        for (int extra = 0; extra < _columns.Extras.Length; extra++)
        {
            RowKernels.CopyFinite(rows, Numbers(_columns.Extras[extra]), _rows.All.Start(FirstExtra + extra), Ordinary);
        }

        if (_job.Window is not null && _columns.Period is int period)
        {
            RowKernels.Require(rows, Numbers(period), window.From, window.To, Ordinary);
        }

        if (LeftOut is not null)
        {
            DoubtMarked(LeftOut, rows);
        }

        foreach (KeyColumn keys in _batch.Keys)
        {
            if (keys.MayHaveMissing)
            {
                DoubtMissing(keys, rows);
            }
        }
    }

    private void DoubtMarked(bool[] marks, int rows)
    {
        for (int row = 0; row < rows; row++)
        {
            if (marks[row])
            {
                Ordinary[row] = 0;
            }
        }
    }

    private Verdict Judge(int row, (double, double) window, Span<double> observation) =>
        LeftOut is not null && LeftOut[row] ? Verdict.OutsideWindow : _validator.Validate(row, window, observation);

    private void DoubtMissing(KeyColumn keys, int rows)
    {
        for (int row = 0; row < rows; row++)
        {
            if (keys[row].IsMissing)
            {
                Ordinary[row] = 0;
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private Columns Review(
        ITableFile file, long rowsBefore, (double, double) window, List<RejectedRow> rejected, out RowCounts totals)
    {
        Columns output = _rows.All;
        Debug.Assert(_batch.Rows <= output.Rows);
        Span<double> observation = stackalloc double[output.Width];
        Span<Tally> tallies = stackalloc Tally[(int)Verdict.OutsideWindow + 1];
        ReadOnlySpan<double> rawWeights = WeightsAsRead(_batch.Rows);
        long* ordinary = (long*)Ordinary;
        (long Rows, double Loss) unweighted = default;
        int kept = 0;
        for (int row = 0; row < _batch.Rows; row++)
        {
            Verdict verdict = ordinary[row] != 0 ? Verdict.Used : Judge(row, window, observation);
            tallies[(int)verdict] += new Tally(1, double.IsFinite(rawWeights[row]) ? rawWeights[row] : 0);
            if (verdict == Verdict.Invalid)
            {
                InvalidRow = row;
                var invalid = new RejectedRow(rowsBefore + row + 1, _validator.Fault);
                if (!_job.SkipInvalid)
                {
                    (long read, string column) = invalid.Place(WideLayout.Of(file, _columns), _columns);
                    throw invalid.Fault.Stop(_batch, row, file.Path, (file.RowInFile(read), column), _validator.Broken);
                }

                rejected.Add(invalid);
            }
            else if (verdict != Verdict.OutsideWindow)
            {
                for (int column = 0; column < output.Width; column++)
                {
                    output.Start(column)[kept] = ordinary[row] != 0 ? output.Start(column)[row] : observation[column];
                }

                if (ordinary[row] == 0 && _validator.LossOnNoWeight != 0)
                {
                    unweighted = (unweighted.Rows + 1, unweighted.Loss + _validator.LossOnNoWeight);
                }

                _isUsed[kept] = verdict == Verdict.Used;
                _kept[kept++] = row;
            }
        }

        if (kept < _batch.Rows)
        {
            Array.ForEach(_batch.Keys, keys => KeyPicker.Pick(keys, _kept.AsSpan(0, kept)));
            _batch.Rows = kept;
        }

        totals = new RowCounts(
            tallies[(int)Verdict.Used],
            tallies[(int)Verdict.Empty],
            tallies[(int)Verdict.Invalid],
            tallies[(int)Verdict.OutsideWindow],
            unweighted.Rows,
            unweighted.Loss);
        return _rows.First(kept);
    }

    /// <summary>The control totals count weights before any on-levelling.</summary>
    private ReadOnlySpan<double> WeightsAsRead(int rows) =>
        _restater is null ? new ReadOnlySpan<double>(RawWeights(0), rows) : _restater.WeightsAsRead.AsSpan(0, rows);

    private double* RawWeights(int slot) =>
        _columns.WeightOf(slot) is int column ? Numbers(column) : _scratch.All.Start(1);

    /// <summary>The batch's buffers are pinned.</summary>
    private double* Numbers(int column)
    {
        Debug.Assert(_batch.Numbers[column].Values.Length >= _batch.Rows);
        return (double*)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(_batch.Numbers[column].Values));
    }
}
