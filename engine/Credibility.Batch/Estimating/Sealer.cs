using System.Runtime.CompilerServices;
using Credibility.Batch.Grouping;
using Credibility.Batch.Machine;
using Credibility.Batch.Storing;
using Credibility.Core.Kernels;
using Credibility.IO.Columns;
using Credibility.IO.Segments;

namespace Credibility.Batch.Estimating;

/// <summary>
/// Turns filled tables into partitions: records become columns, and siblings become neighbours. For one thread.
/// </summary>
internal sealed unsafe class Sealer(PagePool pool, Tree tree, int width)
{
    private const int DigitBits = 13;
    private const int Digits = 1 << DigitBits;

    private readonly int[] _places = new int[Digits];

    // A parent's node above a risk's handle.
    private long[] _order = [];
    private long[] _spare = [];

    /// <summary>Empties the table into pages in memory, which use its long keys.</summary>
    public Partition Keep(RiskTable table) => Seal(table, (partition, page) => partition.Add(page));

    /// <summary>Empties the table into pages in a segment.</summary>
    public Partition Store(RiskTable table, SegmentFile file, int number) => Seal(table, (partition, page) =>
    {
        partition.Add(new StoredFrame(
            file, file.Append((int)FrameKind.Page, number, page.Rows, (byte*)page.Start, PagePool.PageBytes, page.KeyPlaces)));
        pool.Return([page.Start]);
    });

    private Partition Seal(RiskTable table, Action<Partition, RiskPage> add)
    {
        ReadOnlySpan<long> order = SortByParent(table.Risks);
        var partition = new Partition();
        for (int first = 0, capacity = RiskPage.Capacity(width); first < order.Length; first += capacity)
        {
            var page = new RiskPage(pool.Rent(), width, Math.Min(capacity, order.Length - first));
            Fill(page, table.Risks, order.Slice(first, page.Rows));
            add(partition, page);
        }

        table.Dispose();
        return partition;
    }

    /// <summary>A radix sort, which keeps siblings in their order.</summary>
    [MethodImpl(Simd.Hot)]
    private ReadOnlySpan<long> SortByParent(RecordPages risks)
    {
        int count = risks.Count;
        if (_order.Length < count)
        {
            _order = GC.AllocateUninitializedArray<long>(count + (count / 4));
            _spare = GC.AllocateUninitializedArray<long>(_order.Length);
        }

        Span<long> order = _order.AsSpan(0, count), spare = _spare.AsSpan(0, count);
        int[] nodeOf = tree.NodeOf, places = _places;
        bool sorted = true;
        long previous = 0;
        for (int i = 0, handle = 0; i < count; i++, handle = risks.After(handle))
        {
            long entry = order[i] = ((long)nodeOf[risks[handle]->Parent] << 32) | (uint)handle;
            sorted &= previous <= entry;
            previous = entry;
        }

        for (int shift = 32; !sorted && (nodeOf.Length - 1L) >> (shift - 32) > 0; shift += DigitBits)
        {
            Array.Clear(places);
            foreach (long entry in order)
            {
                places[(entry >> shift) & (Digits - 1)]++;
            }

            for (int digit = 0, start = 0; digit < Digits; digit++)
            {
                (places[digit], start) = (start, start + places[digit]);
            }

            foreach (long entry in order)
            {
                spare[places[(entry >> shift) & (Digits - 1)]++] = entry;
            }

            Span<long> emptied = order;
            order = spare;
            spare = emptied;
        }

        return order;
    }

    [MethodImpl(Simd.Hot)]
    private static void Fill(RiskPage page, RecordPages risks, ReadOnlySpan<long> order)
    {
        Columns statistics = page.Statistics;
        Span<Key> keys = page.Keys;
        Span<int> parents = page.Parents;
        for (int row = 0; row < order.Length; row++)
        {
            Record* risk = risks[(int)order[row]];
            keys[row] = risk->Leaf;
            parents[row] = (int)(order[row] >> 32);
            double* source = (double*)(risk + 1), destination = statistics.Start(0) + row;
            for (int column = 0; column < statistics.Width; column++, destination += statistics.Stride)
            {
                *destination = source[column];
            }
        }
    }
}
