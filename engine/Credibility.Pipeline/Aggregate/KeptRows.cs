using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Credibility.Core.Numerics;
using Credibility.Core.Statistics;
using Credibility.IO.Segments;
using Credibility.Pipeline.Memory;

namespace Credibility.Pipeline.Aggregate;

/// <summary>
/// A partition's rows in file order, for a job that needs more than their sums. An entry is the address of its risk's
/// statistics, followed by the row's numbers.
/// </summary>
internal sealed unsafe class KeptRows(PagePool pool, RaggedLayout layout) : IDisposable
{
    private readonly int _width = layout.RowWidth;
    private readonly RecordPages _entries = new(pool, sizeof(double) * (1 + layout.RowWidth));

    public int Count => _entries.Count;

    /// <summary>A row's entry, its copy beside its risk's other rows, and its place in a page, with some padding.</summary>
    public static long BytesToFinaliseOne(IRiskStatistics statistics) =>
        statistics.Ragged is { } kept ? sizeof(double) * (1 + (7 * kept.RowWidth / 2)) : 0;

    [MethodImpl(Simd.Hot)]
    public void Add(ReadOnlySpan<nint> rows, nint* risks)
    {
        int width = _width;
        for (int i = 0; i < rows.Length;)
        {
            var entry = (long*)_entries.Append(rows.Length - i, out int room);
            for (int end = i + room; i < end; i++, entry += 1 + width)
            {
                Debug.Assert(risks[i] != 0);
                *entry = risks[i];
                Copy((double*)rows[i], (double*)entry + 1, width);
            }
        }
    }

    /// <summary>
    /// Copies each observation to its risk's next free row of <paramref name="destination"/>. That row's number must stand,
    /// as an integer, in the place of the risk's statistic, and is moved along.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void Distribute(double* destination)
    {
        int width = _width;
        for (int handle = 0, count; handle != _entries.End; handle = _entries.After(handle + count - 1))
        {
            count = _entries.InPageFrom(handle);
            for (double* entry = (double*)_entries[handle], end = entry + (count * (1 + width)); entry < end;)
            {
                // Through a run of one risk, its next row stays in a register.
                long* risk = *(long**)entry;
                Debug.Assert((ulong)*risk <= (ulong)Count);
                long row = *risk;
                do
                {
                    Cache.Prefetch(entry + 128);
                    if (entry[1] != 0 || layout.IsObservation(entry + 1, 1))
                    {
                        Copy(entry + 1, destination + (row++ * width), width);
                    }

                    entry += 1 + width;
                }
                while (entry < end && *(long**)entry == risk);
                *risk = row;
            }
        }
    }

    /// <summary>Stores the rows as the records that they came as.</summary>
    [MethodImpl(Simd.Hot)]
    public void WriteTo(SegmentFile file, int partition, Action<Frame> written)
    {
        int size = Record.Bytes(_width), held = 0;
        Debug.Assert(size <= PagePool.PageBytes);
        nint page = pool.Rent();
        for (int handle = 0; handle != _entries.End;)
        {
            var entry = (double*)_entries[handle];
            var record = (Record*)(page + (held++ * size));
            *record = (*(Record**)entry)[-1];
            Copy(entry + 1, (double*)(record + 1), _width);
            handle = _entries.After(handle);
            if (handle == _entries.End || (held + 1) * size > PagePool.PageBytes)
            {
                written(RecordLog.Write(file, partition, new RecordSpan((byte*)page, held, size, RecordKind.Rows)));
                held = 0;
            }
        }

        pool.Return([page]);
    }

    public void Dispose() => _entries.Dispose();

    /// <summary>Rows are so short that a loop beats a call. Most have a weight, a ratio and a period.</summary>
    [MethodImpl(Simd.Inline)]
    public static void Copy(double* source, double* destination, int width)
    {
        if (width == 3)
        {
            Vector128.Load(source).Store(destination);
            destination[2] = source[2];
            return;
        }

        for (int i = 0; i < width; i++)
        {
            destination[i] = source[i];
        }
    }
}
