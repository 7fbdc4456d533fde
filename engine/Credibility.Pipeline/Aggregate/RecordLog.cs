using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.IO.Segments;
using Credibility.IO.Tables;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Aggregate;

/// <summary>Writes a partition's records as they come, a page at a time.</summary>
internal sealed unsafe class RecordLog(PagePool pool, SegmentFile file, int partition, Action<Frame> written) : IDisposable
{
    private readonly nint _page = pool.Rent();
    private readonly TextArena _longKeys = new();
    private RecordSpan _held;

    public static Frame Write(SegmentFile file, int partition, RecordSpan records)
    {
        using var spellings = new TextArena();
        bool anyPacked = HexKey.UnpackAll(records, spellings);
        FrameKind kind = records.Kind == RecordKind.Rows ? FrameKind.Rows : FrameKind.Statistics;
        var keys = new KeyPlaces(0, records.RecordBytes, records.Count);
        Frame frame = file.Append((int)kind, partition, records.Count, records.Start, records.Count * records.RecordBytes, keys);
        if (anyPacked)
        {
            // The records may still be in use.
            HexKey.PackAll(records);
        }

        return frame;
    }

    public void Add(RecordSpan records, bool mayHaveLongKeys)
    {
        int size = records.RecordBytes, capacity = PagePool.PageBytes / size;
        while (records.Count > 0)
        {
            if (records.Kind != _held.Kind || _held.Count == capacity)
            {
                Flush();
            }

            int taken = Math.Min(records.Count, capacity - _held.Count);
            Debug.Assert(taken > 0 && (_held.Count == 0 || _held.RecordBytes == size));
            byte* copy = (byte*)_page + (_held.Count * size);
            Buffer.MemoryCopy(records.Start, copy, taken * size, taken * size);
            _held = new RecordSpan((byte*)_page, _held.Count + taken, size, records.Kind);
            if (mayHaveLongKeys)
            {
                for (int i = _held.Count - taken; i < _held.Count; i++)
                {
                    _held[i]->Leaf = _held[i]->Leaf.KeptIn(_longKeys);
                }
            }

            records = records.Slice(taken, records.Count - taken);
            if (_longKeys.Bytes > PagePool.PageBytes)
            {
                Flush();
            }
        }
    }

    /// <summary>Adds a record for each row of some runs, whose rows have so many numbers.</summary>
    [MethodImpl(Simd.Hot)]
    [SkipLocalsInit]
    public void AddRuns(RecordSpan words, int width, bool mayHaveLongKeys)
    {
        const int RoomBytes = 4096;
        int size = Record.Bytes(width), capacity = Math.Max(RoomBytes / size, 1), held = 0;
        byte* records = stackalloc byte[capacity * size];
        double* end = (double*)words.Start + words.Count;
        for (var run = (RowRun*)words.Start; run < end; run = RowRun.After(run, width))
        {
            for (long row = 0; row < run->Rows; row++)
            {
                Debug.Assert(held < capacity && RowRun.After(run, width) <= end);
                var record = (Record*)(records + (held++ * size));
                *record = run->Risk;
                KeptRows.Copy((double*)(run + 1) + (row * width), (double*)(record + 1), width);
                if (held == capacity)
                {
                    Add(new RecordSpan(records, held, size, RecordKind.Rows), mayHaveLongKeys);
                    held = 0;
                }
            }
        }

        Add(new RecordSpan(records, held, size, RecordKind.Rows), mayHaveLongKeys);
    }

    public void Flush()
    {
        if (_held.Count > 0)
        {
            written(Write(file, partition, _held));
        }

        _held = default;
        _longKeys.Dispose();
    }

    public void Dispose()
    {
        pool.Return([_page]);
        _longKeys.Dispose();
    }
}
