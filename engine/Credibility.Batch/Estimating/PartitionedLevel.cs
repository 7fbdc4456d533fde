using Credibility.Batch.Machine;
using Credibility.Core.Kernels;
using Credibility.Core.Passes;

namespace Credibility.Batch.Estimating;

/// <summary>Receives a page of risks with what a map made of it.</summary>
internal delegate void MappedPage(RiskPage page, Block block, Columns outputs);

/// <summary>All the risks. A pass works on partitions in parallel, and adds their sums up in the partitions' order.</summary>
internal sealed class PartitionedLevel(IReadOnlyList<Partition> partitions, int parents, int width, Workers workers)
    : ILevel, IDisposable
{
    private readonly Pool<PageMapper> _mappers = new(() => new PageMapper(RiskPage.Capacity(width)));

    public IReadOnlyList<Partition> Partitions => partitions;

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
                Map(partition, map, (_, block, terms) => partial.Add(block, terms));
                return partial;
            },
            partial => partial.MoveTo(sums));
        return sums;
    }

    /// <summary>Applies a map to one partition, page after page, on the calling thread.</summary>
    public void Map(int partition, NodeMap map, MappedPage receive)
    {
        using Pool<PageMapper>.Loan mapper = _mappers.Borrow();
        foreach (RiskPage page in partitions[partition].Pages)
        {
            workers.Cancellation.ThrowIfCancellationRequested();
            Columns outputs = mapper.Item.Apply(map, page, out Block block);
            receive(page, block, outputs);
        }
    }

    public void Dispose() => _mappers.Dispose();
}
