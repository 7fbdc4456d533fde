using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;
using Credibility.IO.Tables;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Store.Cells;

namespace Credibility.Pipeline.Store;

/// <summary>Receives some keys of a level, on any thread. Without parents, all have the same.</summary>
internal delegate void KeyVisitor(ReadOnlySpan<Key> keys, ReadOnlySpan<int> parents);

/// <summary>All the risks. A pass works on partitions in parallel, and adds their sums up in the partitions' order.</summary>
internal sealed class PartitionedLevel(
    IReadOnlyList<Partition> partitions, int parents, IRiskStatistics statistics, Workers workers, Factors? factors = null)
    : ILevel, IRiskPages, IDisposable
{
    private readonly Pool<PageMapper> _mappers = new(() => new PageMapper(statistics.Width, factors));

    public PartitionRange Numbers => PartitionRange.Of(partitions.Count);

    public long Count { get; } = partitions.Sum(partition => (long)partition.Risks);

    public int Parents => parents;

    public Sums Sum(NodeMap map, int totals = 0) => PartialSums.Over(this, map, totals);

    public void Reduce<T>(NodeMap map, Func<int, T> create, Action<T> merge)
        where T : class, IAccumulator
    {
        workers.InOrder(partitions.Count, Accumulate, merge);

        T Accumulate(int partition)
        {
            T accumulator = create(partition);
            Map(partition, map, null, (_, block, outputs) => accumulator.Add(block, outputs));
            return accumulator;
        }
    }

    /// <summary>Shows every page's keys, on all threads and in no order.</summary>
    public void VisitKeys(KeyVisitor visit) => workers.ForEach(partitions.Count, partition =>
    {
        using Pool<PageMapper>.Loan mapper = _mappers.Borrow();
        using var longKeys = new TextArena();
        Partition risks = partitions[partition];
        for (int i = 0; i < risks.PageCount; i++)
        {
            workers.Cancellation.ThrowIfCancellationRequested();
            RiskPage page = PageOf(risks, i, mapper.Item, longKeys);
            visit(page.Keys, page.Parents);
            longKeys.Reset();
        }
    });

    public void Map(int partition, NodeMap map, TextArena? longKeys, MappedPage receive)
    {
        using Pool<PageMapper>.Loan mapper = _mappers.Borrow();
        Partition risks = partitions[partition];
        for (int i = 0; i < risks.PageCount; i++)
        {
            workers.Cancellation.ThrowIfCancellationRequested();
            RiskPage page = PageOf(risks, i, mapper.Item, longKeys);
            Columns outputs = mapper.Item.Apply(map, page, out Block block);
            receive(page, block, outputs);
        }
    }

    public void Dispose() => _mappers.Dispose();

    private RiskPage PageOf(Partition risks, int page, PageMapper mapper, TextArena? longKeys) => risks switch
    {
        { Pages.Count: > 0 } => risks.Pages[page],
        { Packed.Count: > 0 } => mapper.Unpack(risks.Packed[page]),
        _ => Load(mapper, risks.Stored[page], longKeys),
    };

    /// <summary>Another task may have stored the page, and maps read its columns and its parents' values unchecked.</summary>
    private RiskPage Load(PageMapper mapper, StoredFrame stored, TextArena? longKeys)
    {
        RiskPage page = mapper.Load(stored, longKeys);
        int width = page.Statistics.Width;
        int expected = statistics.Ragged is { } ragged ? ragged.BlockWidth(ragged.Depth(width)) : statistics.Width;
        if (width != expected || page.Parents.ContainsAnyExceptInRange(0, parents - 1))
        {
            throw stored.File.Unsuited();
        }

        return page;
    }
}
