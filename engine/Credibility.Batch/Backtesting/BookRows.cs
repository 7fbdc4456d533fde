using Credibility.Core;
using Credibility.Core.Numerics;
using Credibility.IO.Discovery;
using Credibility.IO.Tables;
using Credibility.Pipeline;
using Credibility.Pipeline.Aggregate;
using Credibility.Pipeline.Inputs;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Keys;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Scan;
using Credibility.Pipeline.Scan.Categorising;
using Credibility.Pipeline.Scan.Experience;

namespace Credibility.Batch.Backtesting;

/// <summary>The rows that a <see cref="BacktestPlan.Plain"/> job uses, in file order and by a run's own rules.</summary>
internal sealed class BookRows : IDisposable
{
    private readonly RatingJob _job;
    private readonly JobColumns _columns;
    private readonly InputSet _inputs;
    private readonly BatchReader _reader;
    private readonly RowFilter _filter;
    private readonly CancellationToken _cancellation;
    private RowCounts _totals;
    private string? _firstInvalid;

    public BookRows(RatingJob job, IReadOnlyList<InputPath> paths, Workers workers)
    {
        (_job, _cancellation) = (job, workers.Cancellation);
        _columns = new JobColumns(job);
        _inputs = InputSet.Open(paths, _columns, new Dictionary<string, InputFacts>(), workers);
        var memory = MemoryPlan.For(job, _inputs);
        Capacity = memory.BatchRows;
        _reader = new BatchReader(_columns, new CategoryCensus(_columns.Categorical, memory), Capacity);
        _filter = new RowFilter(job, _columns, _reader.Batch, new TimeCensus(_columns, job.PeriodUnit))
        {
            LeftOut = _reader.Selector?.LeftOut,
        };
        Slices = _inputs.Slices((_, _) => true);
        Rows = new BookRow[Capacity];
    }

    /// <summary>Of a batch.</summary>
    public int Capacity { get; }

    /// <summary>In the files, used or not.</summary>
    public long AllRows => _inputs.Rows;

    /// <summary>Of the rows that were read, those that the job leaves out.</summary>
    public long OtherRows => _totals.OutsideWindow.Rows;

    public List<InputSlice> Slices { get; }

    /// <summary>Those of the latest batch come first.</summary>
    public BookRow[] Rows { get; }

    /// <summary>About the rows that were read and cannot be scored.</summary>
    public IEnumerable<Finding> Warnings
    {
        get
        {
            if (_totals.Rejected.Rows > 0)
            {
                yield return new(
                    RunCodes.InvalidRows,
                    $"Invalid rows were left out: {Figures.Whole(_totals.Rejected.Rows)}. The first is {_firstInvalid}.");
            }

            if (_totals.RowsWithLossOnNoWeight > 0)
            {
                yield return new(
                    RunCodes.LossWithoutWeight,
                    $"Losses of {Figures.Number(_totals.LossOnNoWeight)} are on zero weight, "
                    + $"in {Figures.Whole(_totals.RowsWithLossOnNoWeight)} of the rows. No score reflects them.");
            }
        }
    }

    /// <summary>Reads a slice batch by batch, and gives the number of each one's <see cref="Rows"/>.</summary>
    public IEnumerable<int> Read(InputSlice slice)
    {
        _reader.Start(slice);
        long rowsBefore = slice.Rows.FirstRow;
        List<RejectedRow> rejected = [];
        while (_reader.Read())
        {
            _cancellation.ThrowIfCancellationRequested();
            int read = _reader.Batch.Rows;
            rejected.Clear();
            yield return Filter(slice.File, rowsBefore, rejected);
            rowsBefore += read;
        }

        _inputs.RequireUnchanged([slice]);
    }

    public void Dispose()
    {
        _reader.Dispose();
        _filter.Dispose();
    }

    private int Filter(InputFile file, long rowsBefore, List<RejectedRow> rejected)
    {
        _reader.Selector?.Select(file, rowsBefore, _reader.Batch.Rows);
        Columns rows = _filter.Apply(file.Table, rowsBefore, rejected, out RowCounts counts);
        _totals += counts;
        if (_firstInvalid is null && rejected is [var first, ..])
        {
            (long row, string column) = first.Place(WideLayout.Of(file.Table, _columns), _columns);
            _firstInvalid = $"{file.Table.Path}, row {file.Table.RowInFile(row)}: {first.Fault.Reason(column)}";
        }

        return Take(_job.PeriodPlace is int place ? rows[place] : [], file.Number, rowsBefore);
    }

    private int Take(ReadOnlySpan<double> periods, int file, long rowsBefore)
    {
        BatchExperience kept = _filter.Experience;
        MeasureRows measure = kept.Of(0);
        ReadOnlySpan<double> used = kept.Used, tariffs = kept.TariffsOf(0);
        int count = 0;
        for (int row = 0; row < used.Length; row++)
        {
            if (used[row] != 0)
            {
                int asRead = kept.PlaceAsRead(row);
                double weight = measure.Weights[row];
                Rows[count++] = new BookRow(
                    asRead,
                    RiskOf(row, file, rowsBefore + asRead),
                    periods.IsEmpty ? 0 : periods[row],
                    weight,
                    measure.Loss(row),
                    tariffs.IsEmpty ? weight : weight * tariffs[row]);
            }
        }

        return count;
    }

    private ulong RiskOf(int row, int file, long number)
    {
        if (_reader.Batch.Keys.Length == 0)
        {
            return KeyHash.Of([Key.FromInteger(file), Key.FromInteger(number)]);
        }

        ulong hash = KeyHash.Root;
        foreach (KeyColumn keys in _reader.Batch.Keys)
        {
            hash = KeyHash.Child(hash, keys[row]);
        }

        return hash;
    }
}

/// <param name="Place">In its batch, as that was read.</param>
/// <param name="Risk">A hash of its keys. Without keys, each row is a risk.</param>
/// <param name="Period">Only where periods are summed.</param>
/// <param name="Exposure">Its weight in the book.</param>
/// <param name="Loss">An amount, uncapped.</param>
/// <param name="Weight">The loss that the tariff expects, or without one the exposure.</param>
internal readonly record struct BookRow(int Place, ulong Risk, double Period, double Exposure, double Loss, double Weight);
