using System.Numerics;
using Credibility.Batch.Estimating;
using Credibility.Batch.Machine;
using Credibility.Core.Statistics;

namespace Credibility.Batch.Grouping;

/// <summary>Owns the memory of a book's statistics, from the first record to the last premium.</summary>
internal sealed class CompressedBook : IDisposable
{
    private const int RowsPerPartition = 1 << 20;
    private const int MostPartitions = 4096;

    private readonly PagePool _pool = new();
    private readonly int _width;

    /// <summary>The number of partitions follows from the rows alone, so results do not depend on the machine.</summary>
    public CompressedBook(IRiskStatistics statistics, int levels, long rows)
    {
        _width = statistics.Width;
        Parents = new ParentTable(levels - 1);
        uint partitions = BitOperations.RoundUpToPowerOf2((uint)Math.Clamp(rows / RowsPerPartition, 1, MostPartitions));
        Tables = [.. Enumerable.Range(0, (int)partitions).Select(_ => new RiskTable(_pool, statistics))];
    }

    public ParentTable Parents { get; }

    public IReadOnlyList<RiskTable> Tables { get; }

    /// <summary>Ends the filling, and lays the risks out for passes.</summary>
    public PartitionedLevel Seal(Tree tree, Workers workers)
    {
        var partitions = new List<Partition>();
        using var sealers = new Pool<Sealer>(() => new Sealer(_pool, tree, _width));
        workers.InOrder(
            Tables.Count,
            partition =>
            {
                using Pool<Sealer>.Loan sealer = sealers.Borrow();
                return sealer.Item.Seal(Tables[partition]);
            },
            partitions.Add);
        return new PartitionedLevel(partitions, tree.NodeOf.Length, _width, workers);
    }

    public void Dispose()
    {
        foreach (RiskTable table in Tables)
        {
            table.LongKeys.Dispose();
        }

        Parents.Dispose();
        _pool.Dispose();
    }
}
