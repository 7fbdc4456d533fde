using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.IO.Tables;
using Credibility.Pipeline.Checks.Keys;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Store.Cells;

namespace Credibility.Pipeline.Store;

/// <summary>All the risks. A pass works on partitions in parallel, and adds their sums up in the partitions' order.</summary>
internal sealed class PartitionedLevel(
    IReadOnlyList<Partition> partitions, int parents, int width, Workers workers, Factors? factors = null)
    : ILevel, IRiskPages, IDisposable
{
    private readonly Pool<PageMapper> _mappers = new(() => new PageMapper(width, factors));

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
        for (int i = 0; i < risks.Pages.Count + risks.Stored.Count; i++)
        {
            workers.Cancellation.ThrowIfCancellationRequested();
            RiskPage page = risks.Pages.Count > 0 ? risks.Pages[i] : mapper.Item.Load(risks.Stored[i], longKeys);
            visit(page.Keys, page.Parents);
            longKeys.Reset();
        }
    });

    public void Map(int partition, NodeMap map, TextArena? longKeys, MappedPage receive)
    {
        using Pool<PageMapper>.Loan mapper = _mappers.Borrow();
        Partition risks = partitions[partition];
        for (int i = 0; i < risks.Pages.Count + risks.Stored.Count; i++)
        {
            workers.Cancellation.ThrowIfCancellationRequested();
            RiskPage page = risks.Pages.Count > 0 ? risks.Pages[i] : mapper.Item.Load(risks.Stored[i], longKeys);
            Columns outputs = mapper.Item.Apply(map, page, out Block block);
            receive(page, block, outputs);
        }
    }

    public void Dispose() => _mappers.Dispose();
}
