using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Statistics;
using Credibility.IO.Segments;
using Credibility.IO.Tables;
using Credibility.Pipeline.Memory;

namespace Credibility.Pipeline.Aggregate;

/// <summary>
/// One partition while it is being filled: the statistics of its risks, in the order in which the risks first came.
/// One thread uses it at a time.
/// </summary>
internal sealed unsafe class RiskTable : IDisposable
{
    private const int Chunk = RiskFinder.Chunk;

    private readonly IRiskStatistics _statistics;
    private readonly RiskFinder _finder;

    // The addresses of records' numbers.
    private readonly nint[] _pending = new nint[Chunk + RiskFinder.Overreach];
    private int _pendingCount;
    private RecordKind _pendingKind;

    public RiskTable(PagePool pool, IRiskStatistics statistics)
    {
        _statistics = statistics;
        Risks = new RecordPages(pool, Record.Bytes(statistics.Width));
        LongKeys = new TextArena(pool);
        _finder = new RiskFinder(pool, Risks, LongKeys);
        Rows = statistics.Ragged is { } layout ? new KeptRows(pool, layout) : null;
    }

    public RecordPages Risks { get; }

    /// <summary>
    /// Whether its latest records fell all over it. Many are then best added at once, while its pages are at hand. Any thread
    /// may ask.
    /// </summary>
    public bool IsScattered => _finder.IsScattered;

    /// <summary>Null where the statistics are enough.</summary>
    public KeptRows? Rows { get; }

    /// <summary>Holds the long keys, which outlive the table.</summary>
    public TextArena LongKeys { get; }

    public long BytesToFinalise => (Risks.Count * BytesToFinaliseOne(_statistics.Width)) + LongKeys.Bytes
        + (_finder.PackedKeys * HexKey.StoredBytes)
        + (Rows?.Count * KeptRows.BytesToFinaliseOne(_statistics) ?? 0);

    /// <summary>A risk's record, its slots in the index, its place in the sort, and its row of a page.</summary>
    public static long BytesToFinaliseOne(int width) => (2 * Record.Bytes(width)) + 32;

    /// <summary>
    /// Stores the risks as records of their statistics or their rows. Added to an empty table, those make this one again.
    /// </summary>
    public void WriteTo(SegmentFile file, int partition, Action<Frame> written)
    {
        if (Rows is not null)
        {
            Rows.WriteTo(file, partition, written);
            return;
        }

        for (int handle = 0, count; handle != Risks.End; handle = Risks.After(handle + count - 1))
        {
            count = Risks.InPageFrom(handle);
            written(RecordLog.Write(file, partition, new((byte*)Risks[handle], count, Risks.RecordBytes, RecordKind.Statistics)));
        }
    }

    /// <summary>Takes consecutive records, which must stay where they are until <see cref="Flush"/>.</summary>
    [MethodImpl(Simd.Hot)]
    public void Add(RecordSpan records)
    {
        if (records.Kind != _pendingKind)
        {
            Flush();
            _pendingKind = records.Kind;
        }

        if (records.Kind == RecordKind.Runs)
        {
            AddRuns(records);
            return;
        }

        Debug.Assert(records.Kind == RecordKind.Rows || records.Count == 0 || records.RecordBytes == Risks.RecordBytes);
        nint record = (nint)records.Start + Record.HeadBytes;
        for (int left = records.Count; left > 0;)
        {
            Span<nint> room = _pending.AsSpan(_pendingCount, Math.Min(left, Chunk - _pendingCount));
            for (int i = 0; i < room.Length; i++, record += records.RecordBytes)
            {
                room[i] = record;
            }

            left -= room.Length;
            _pendingCount += room.Length;
            if (_pendingCount == Chunk)
            {
                Flush();
            }
        }
    }

    /// <summary>Adds the records taken so far to their risks.</summary>
    [MethodImpl(Simd.Hot)]
    [SkipLocalsInit]
    public void Flush()
    {
        int count = _pendingCount;
        if (count == 0)
        {
            return;
        }

        _pendingCount = 0;
        Debug.Assert(count + RiskFinder.Overreach <= _pending.Length);
        nint* risks = stackalloc nint[Chunk];
        fixed (nint* records = _pending)
        {
            _finder.Find(records, count, risks);
        }

        if (_pendingKind == RecordKind.Rows)
        {
            AddRows(_pending.AsSpan(0, count), risks);
        }
        else if (_pendingKind == RecordKind.Runs)
        {
            AddRowsOfRuns(_pending.AsSpan(0, count), risks);
        }
        else
        {
            _statistics.Merge(_pending.AsSpan(0, count), new ReadOnlySpan<nint>(risks, count));
        }
    }

    /// <summary>Returns the pages.</summary>
    public void Dispose()
    {
        _finder.Dispose();
        Risks.Dispose();
        Rows?.Dispose();
    }

    [MethodImpl(Simd.Hot)]
    private void AddRuns(RecordSpan words)
    {
        const int BytesAhead = 2048;
        int width = _statistics.Ragged!.RowWidth;
        double* end = (double*)words.Start + words.Count;
        for (var run = (RowRun*)words.Start; run < end; run = RowRun.After(run, width))
        {
            Debug.Assert(RowRun.After(run, width) <= end);
            Cache.Prefetch((byte*)run + BytesAhead);
            _pending[_pendingCount++] = (nint)(run + 1);
            if (_pendingCount == Chunk)
            {
                Flush();
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    [SkipLocalsInit]
    private void AddRowsOfRuns(ReadOnlySpan<nint> runs, nint* risksOfRuns)
    {
        nint* rows = stackalloc nint[Chunk], risks = stackalloc nint[Chunk];
        nint rowBytes = _statistics.Ragged!.RowWidth * sizeof(double), held = 0;
        for (int run = 0; run < runs.Length; run++)
        {
            nint row = runs[run], risk = risksOfRuns[run];
            for (nint end = row + ((nint)RowRun.Of(row)->Rows * rowBytes); row < end; row += rowBytes)
            {
                Debug.Assert(held < Chunk);
                rows[held] = row;
                risks[held] = risk;
                held++;
                if (held == Chunk)
                {
                    AddRows(new ReadOnlySpan<nint>(rows, Chunk), risks);
                    held = 0;
                }
            }
        }

        AddRows(new ReadOnlySpan<nint>(rows, (int)held), risks);
    }

    private void AddRows(ReadOnlySpan<nint> rows, nint* risks)
    {
        Rows?.Add(rows, risks);
        _statistics.Add(rows, new ReadOnlySpan<nint>(risks, rows.Length));
    }
}
