using Credibility.Batch.Doubts;
using Credibility.Batch.Grouping;
using Credibility.Batch.Jobs;
using Credibility.Batch.LargeLosses;
using Credibility.Core;
using Credibility.Core.Kernels;
using Credibility.IO.Columns;
using Credibility.IO.Reading;
using Credibility.IO.Wide;

namespace Credibility.Batch.Scanning;

/// <summary>One thread's way from slices to parcels, with the buffers that it reuses.</summary>
internal sealed class SliceScanner : IDisposable
{
    private const int BatchRows = 8192;

    private readonly ParcelQueue _queue;
    private readonly JobColumns _columns;
    private readonly ColumnBatch _batch;
    private readonly RowCapper? _capper;
    private readonly RowFilter _filter;
    private readonly RecordMaker _maker;
    private InputFile? _file;
    private ISliceReader? _reader;

    public SliceScanner(
        RatingJob job, JobColumns columns, TimeCensus census, ParentTable parents, int partitions, ParcelQueue queue,
        ExcessTable? excess)
    {
        (_queue, _columns) = (queue, columns);
        _batch = new ColumnBatch(columns.Keys.Count, columns.Numbers.Count, BatchRows);
        Array.ForEach(_batch.Keys, column => column.TakesCodes = true);
        _capper = excess is null ? null : new RowCapper(job, columns, _batch, excess);
        _filter = new RowFilter(job, columns, _batch, census, _capper);
        _maker = new RecordMaker(_batch, job.Statistics, parents, partitions);
    }

    /// <summary>The room that the records of one batch can take.</summary>
    public static int MostBytesOfBatch(RatingJob job) =>
        BatchRows * Record.Bytes(Math.Max(job.Rows.Width, job.Statistics.Width));

    /// <summary>Reads a slice to its end. <paramref name="number"/> is its place among all slices.</summary>
    public void Scan(InputSlice slice, int number, CancellationToken cancellation)
    {
        ISliceReader reader = ReaderOf(slice.File);
        reader.Start(slice.Index);
        Parcel parcel = _queue.Rent(number);
        for (long rowsBefore = slice.Rows.FirstRow; reader.Read(_batch);)
        {
            cancellation.ThrowIfCancellationRequested();
            Columns rows = Filter(slice, rowsBefore, parcel, out ControlTotals totals, cancellation);
            parcel.Totals.Add(totals);
            if (_capper is not null)
            {
                parcel.Excess.AddRange(_capper.Found);
            }

            rowsBefore += totals.Read.Rows;
            if (!parcel.HasRoom(_maker.Plan(rows)))
            {
                _queue.Send(parcel, isLast: false);
                parcel = _queue.Rent(number);
            }

            _maker.Write(rows, parcel);
        }

        _queue.Send(parcel, isLast: true);
    }

    public void Dispose()
    {
        _reader?.Dispose();
        _filter.Dispose();
        _batch.Dispose();
    }

    private Columns Filter(
        InputSlice slice, long rowsBefore, Parcel parcel, out ControlTotals totals, CancellationToken cancellation)
    {
        int span = slice.File.Table is WideFile wide ? wide.Suffixes.Length : 1;
        parcel.LastRow = TotalRow.AtEndOf(_batch, _columns, span);
        try
        {
            return _filter.Apply(slice.File.Table, rowsBefore, parcel.Rejected, out totals);
        }
        catch (CredibilityException invalid)
            when (parcel.LastRow is { } last && _filter.InvalidRow >= Math.Max(_batch.Rows - span, 0))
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
            (_reader, _file) = (file.Table.OpenReader(file.Request), file);
        }

        return _reader;
    }
}
