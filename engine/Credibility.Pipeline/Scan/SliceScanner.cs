using Credibility.Core;
using Credibility.Core.Numerics;
using Credibility.IO;
using Credibility.IO.Tables;
using Credibility.IO.Wide;
using Credibility.Pipeline.Aggregate;
using Credibility.Pipeline.Inputs;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Keys;
using Credibility.Pipeline.Scan.Experience;

namespace Credibility.Pipeline.Scan;

/// <summary>One thread's way from slices to buffers, with the buffers that it reuses.</summary>
internal sealed class SliceScanner : IDisposable
{
    private const int BatchRows = 8192;

    private readonly ExchangeQueue _queue;
    private readonly JobColumns _columns;
    private readonly ColumnBatch _batch;
    private readonly RowCapper? _capper;
    private readonly RowFilter _filter;
    private readonly RecordMaker _maker;
    private readonly ExperienceScanner _experience;
    private InputFile? _file;
    private ISliceReader? _reader;

    public SliceScanner(
        RatingJob job, JobColumns columns, ControlTotals controls, ParentTable parents, int partitions, ExchangeQueue queue,
        ExcessTable? excess)
    {
        (_queue, _columns) = (queue, columns);
        _batch = new ColumnBatch(columns.Keys.Count, columns.Numbers.Count, BatchRows);
        Array.ForEach(_batch.Keys, column => column.TakesCodes = true);
        _capper = excess is null ? null : new RowCapper(job, columns, _batch, excess);
        _filter = new RowFilter(job, columns, _batch, controls.Census, _capper);
        _experience = new ExperienceScanner(controls.Experience, _filter.Experience, _batch);
        _maker = new RecordMaker(_batch, job.Statistics, parents, partitions, _experience);
        if (columns.TalliedPeriod is int period)
        {
            _batch.Numbers[period].IsOptional = true;
        }
    }

    /// <summary>The room that the records of one batch can take.</summary>
    public static int MaxBytesOfBatch(RatingJob job) =>
        BatchRows * Record.Bytes(Math.Max(job.Rows.Width, job.Statistics.Width));

    /// <summary>Reads a slice to its end. <paramref name="number"/> is its place among all slices.</summary>
    public void Scan(InputSlice slice, int number, CancellationToken cancellation)
    {
        ISliceReader reader = ReaderOf(slice.File);
        reader.Start(slice.Index);
        ExchangeBuffer buffer = _queue.Rent(number);
        for (long rowsBefore = slice.Rows.FirstRow; reader.Read(_batch);)
        {
            cancellation.ThrowIfCancellationRequested();
            Columns rows = Filter(slice, rowsBefore, buffer, out RowCounts totals, cancellation);
            long negativeRows = _experience.Sum(slice.File.Number, rowsBefore, buffer.Experience);
            buffer.Totals.Add(totals with { NegativeRows = negativeRows });
            if (_capper is not null)
            {
                buffer.Excess.AddRange(_capper.Found);
            }

            rowsBefore += totals.Read.Rows;
            int bytes = _maker.Plan(rows);
            _experience.Sample(slice.File.Number, _maker.Starts, buffer.Experience);
            if (!buffer.HasRoom(bytes))
            {
                _queue.Send(buffer, isLast: false);
                buffer = _queue.Rent(number);
            }

            _maker.Write(rows, buffer);
        }

        _queue.Send(buffer, isLast: true);
    }

    public void Dispose()
    {
        _reader?.Dispose();
        _filter.Dispose();
        _batch.Dispose();
    }

    private Columns Filter(
        InputSlice slice, long rowsBefore, ExchangeBuffer buffer, out RowCounts totals, CancellationToken cancellation)
    {
        int span = slice.File.Table is WideFile wide ? wide.Suffixes.Length : 1;
        buffer.LastRow = TotalRow.AtEndOf(_batch, _columns, span);
        try
        {
            return _filter.Apply(slice.File.Table, rowsBefore, buffer.Rejected, out totals);
        }
        catch (CredibilityException invalid)
            when (buffer.LastRow is { } last && _filter.InvalidRow >= Math.Max(_batch.Rows - span, 0))
        {
            bool endsFile = slice.Index == slice.File.Table.Slices.Count - 1 && !_reader!.Read(_batch);
            if (endsFile && last.Evidence(TotalRow.WeightOf(slice.File, _columns, cancellation)) is { } evidence)
            {
                throw CredibilityException.Input(
                    $"{invalid.Message}\nThis last row looks like a total: {evidence}. If it is one, remove it or skip it.");
            }

            throw;
        }
    }

    private ISliceReader ReaderOf(InputFile file)
    {
        if (_reader is null || !ReferenceEquals(file, _file))
        {
            _reader?.Dispose();
            _reader = null;
            (_reader, _file) = (Open(file), file);
        }

        return _reader;
    }

    /// <summary>A period that no premium depends on may be of any type. One that cannot be read counts as blank.</summary>
    private ISliceReader Open(InputFile file)
    {
        try
        {
            return file.Table.OpenReader(file.Request);
        }
        catch (InputException) when (_columns.TalliedPeriod is int period)
        {
            NumberRequest[] numbers = [.. file.Request.Numbers];
            numbers[period] = ConstantNumbers.Request(double.NaN);
            return new ConstantNumbers(file.Table).OpenReader(file.Request with { Numbers = numbers });
        }
    }
}
