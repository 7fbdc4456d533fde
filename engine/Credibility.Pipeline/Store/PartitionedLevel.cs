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

    public Sums Sum(NodeMap map, int totals = 0)
    {
        Sums sums = PartialSums.Zero(map, totals, parents);
        workers.InOrder(
            partitions.Count,
            partition =>
            {
                var partial = new PartialSums(map.Outputs - totals, totals);
                Map(partition, map, null, (_, block, terms) => partial.Add(block, terms));
                return partial;
            },
            partial => partial.MoveTo(sums));
        return sums;
    }

    public void Visit(BlockVisitor visit)
    {
        for (int partition = 0; partition < partitions.Count; partition++)
        {
            Map(partition, NodeMap.Nothing, null, (_, block, _) => visit(block));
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
