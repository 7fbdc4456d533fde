using System.Runtime.CompilerServices;
using Credibility.Batch.Machine;
using Credibility.Core.Kernels;
using Credibility.Core.Statistics;
using Credibility.IO.Columns;
using Credibility.IO.Segments;

namespace Credibility.Batch.Grouping;

/// <summary>
/// One partition while it is being filled: the statistics of its risks, in the order in which the risks first came.
/// In a sorted or period-after-period file a record's risk is the last one, the one after it, or new, so no index is read.
/// When those guesses keep failing, it changes to hashing with the memory fetched ahead. One thread uses it at a time.
/// </summary>
internal sealed unsafe class RiskTable : IDisposable
{
    private const int Chunk = 256;

    private readonly IRiskStatistics _statistics;
    private readonly RiskIndex _index;
    private readonly Novelty _novelty = new();
    private readonly nint[] _pending = new nint[Chunk];
    private int _pendingCount;
    private RecordKind _pendingKind;
    private Record* _latest;
    private int _last;
    private bool _scattered;

    public RiskTable(PagePool pool, IRiskStatistics statistics)
    {
        _statistics = statistics;
        Risks = new RecordPages(pool, Record.Bytes(statistics.Width));
        _index = new RiskIndex(pool, Risks);
        Rows = statistics is History history ? new KeptRows(pool, history) : null;
    }

    public RecordPages Risks { get; }

    /// <summary>Null where the statistics are enough.</summary>
    public KeptRows? Rows { get; }

    /// <summary>Holds the long keys, which outlive the table.</summary>
    public TextArena LongKeys { get; } = new();

    public long BytesToSeal => (Risks.Count * BytesToSealOne(_statistics.Width)) + LongKeys.Bytes
        + (Rows?.Count * KeptRows.BytesToSealOne(_statistics) ?? 0);

    /// <summary>A risk's record, its slots in the index, its place in the sort, and its row of a page.</summary>
    public static long BytesToSealOne(int width) => (2 * Record.Bytes(width)) + 32;

    /// <summary>
    /// Stores the risks as records of their statistics or their rows. Added to an empty table, those make this one again.
    /// </summary>
    public void WriteTo(SegmentFile file, int partition, Action<Frame> written)
    {
        Rows?.WriteTo(file, partition, written);
        for (int handle = 0, count; Rows is null && handle != Risks.End; handle = Risks.After(handle + count - 1))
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

        nint record = (nint)records.Start;
        for (int left = records.Count; left > 0;)
        {
            Span<nint> room = _pending.AsSpan(_pendingCount, Math.Min(left, Chunk - _pendingCount));
            for (int i = 0; i < room.Length; i++, record += records.RecordBytes)
            {
                room[i] = record;
                Cache.Prefetch((void*)record);
            }

            left -= room.Length;
            if ((_pendingCount += room.Length) == Chunk)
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
        nint* risks = stackalloc nint[Chunk];
        fixed (nint* records = _pending)
        {
            int surprises = _scattered ? LookUp((Record**)records, count, risks) : Guess((Record**)records, count, risks);
            _scattered = surprises > count / 4;
            for (int i = 0; i < count; i++)
            {
                records[i] += Record.HeadBytes;
                risks[i] += Record.HeadBytes;
            }
        }

        if (_pendingKind == RecordKind.Rows)
        {
            Rows?.Add(_pending.AsSpan(0, count), risks);
            _statistics.Add(_pending.AsSpan(0, count), new ReadOnlySpan<nint>(risks, count));
        }
        else
        {
            _statistics.Merge(_pending.AsSpan(0, count), new ReadOnlySpan<nint>(risks, count));
        }
    }

    /// <summary>Returns the pages.</summary>
    public void Dispose()
    {
        _index.Dispose();
        Risks.Dispose();
        Rows?.Dispose();
    }

    /// <returns>The number of records for which the index had to be read.</returns>
    [MethodImpl(Simd.Hot)]
    private int Guess(Record** records, int count, nint* found)
    {
        const int BytesAhead = 2048;
        RecordPages risks = Risks;
        int surprises = 0, last = _last, size = risks.RecordBytes;
        for (int i = 0; i < count;)
        {
            int next = risks.After(last);
            next = next < risks.End ? next : 0;

            // The common case on its own: the records follow the risks in their page.
            int first = i, end = Math.Min(count, i + risks.InPageFrom(next));
            for (byte* risk = end > i ? (byte*)risks[next] : null; i < end
                && ((Record*)risk)->SameRisk(*records[i]); risk += size)
            {
                found[i++] = (nint)risk;
                Cache.Prefetch(risk + BytesAhead);
            }

            if (i > first)
            {
                last = next + (i - first) - 1;
                continue;
            }

            Record* record = records[i];
            if (_latest is null || !risks[last]->SameRisk(*record))
            {
                if (!_index.IsBuilt && _novelty.Proves(record, _latest))
                {
                    last = Append(record);
                }
                else
                {
                    _index.Reserve(1);
                    last = FindOrAppend(record);
                    surprises++;
                }
            }

            Record* current = risks[last];
            do
            {
                found[i++] = (nint)current;
            }
            while (i < count && current->SameRisk(*records[i]));
        }

        _last = last;
        return surprises;
    }

    /// <summary>Three sweeps, so that the slots and then the records are on their way before any is needed.</summary>
    /// <returns>The number of records that a guess would have missed.</returns>
    [MethodImpl(Simd.Hot)]
    [SkipLocalsInit]
    private int LookUp(Record** records, int count, nint* found)
    {
        uint* hashes = stackalloc uint[Chunk];
        RiskIndex index = _index;
        RecordPages risks = Risks;
        index.Reserve(count);
        for (int i = 0; i < count; i++)
        {
            Cache.Prefetch(index.Slot(hashes[i] = records[i]->Hash));
        }

        int lastByte = risks.RecordBytes - 1;
        for (int i = 0; i < count; i++)
        {
            uint hash = hashes[i], place = hash;
            byte* candidate = (byte*)risks[Math.Max(index.Candidate(hash, ref place), 0)];
            Cache.Prefetch(candidate);
            Cache.Prefetch(candidate + lastByte);
            found[i] = (nint)candidate;
        }

        int surprises = 0;
        nint previous = found[0];
        for (int i = 0; i < count; i++)
        {
            if (!((Record*)found[i])->SameRisk(*records[i]))
            {
                found[i] = (nint)risks[FindOrAppend(records[i])];
                surprises++;
            }
            else
            {
                surprises += (nuint)(found[i] - previous) > (nuint)risks.RecordBytes ? 1 : 0;
            }

            previous = found[i];
        }

        return surprises;
    }

    [MethodImpl(Simd.Hot)]
    private int FindOrAppend(Record* record)
    {
        for (uint hash = record->Hash, place = hash; ; place++)
        {
            int handle = _index.Candidate(hash, ref place);
            if (handle < 0)
            {
                handle = Append(record);
                _index.Fill(_index.Slot(place), hash, handle);
                return handle;
            }

            if (Risks[handle]->SameRisk(*record))
            {
                return handle;
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private int Append(Record* record)
    {
        int handle = Risks.Append();
        Record* risk = _latest = Risks[handle];
        *risk = *record;
        if (record->Leaf.IsLongText)
        {
            risk->Leaf = record->Leaf.KeptIn(LongKeys);
        }

        for (double* number = (double*)(risk + 1), end = (double*)((byte*)risk + Risks.RecordBytes); number < end; number++)
        {
            *number = 0;
        }

        return handle;
    }
}
