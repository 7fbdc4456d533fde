using Credibility.Batch.Estimating;
using Credibility.Batch.Jobs;
using Credibility.Batch.Machine;
using Credibility.Batch.Storing;
using Credibility.IO.Columns;
using Credibility.IO.Segments;

namespace Credibility.Batch.Grouping;

/// <summary>Owns the memory of a book's statistics, from the first record to the last premium.</summary>
internal sealed class CompressedBook : IDisposable
{
    private readonly MemoryPlan _memory;
    private readonly SpillFile _spill;
    private readonly PagePool _pool;
    private readonly RatingJob _job;
    private readonly IReadOnlyList<KeyType> _keyTypes;

    public CompressedBook(RatingJob job, IReadOnlyList<KeyType> keyTypes, MemoryPlan memory, SpillFile spill)
    {
        (_memory, _spill, _job, _keyTypes) = (memory, spill, job, keyTypes);
        _pool = new PagePool(memory.PoolBytes);
        Parents = new ParentTable(keyTypes.Count - 1, memory.HoldsParents);
        Partitions = [.. Enumerable.Range(0, memory.Partitions).Select(i => new OpenPartition(i, job.Statistics, _pool, spill))];
    }

    public ParentTable Parents { get; }

    public IReadOnlyList<OpenPartition> Partitions { get; }

    /// <summary>Takes a segment's parents, and its records after those taken so far. It must stay open.</summary>
    /// <param name="segment">A state's, or a scan task's.</param>
    /// <param name="partitions">How many it was written with: a power of two, as ours is.</param>
    /// <param name="share">Those of ours that will be sealed.</param>
    public void Adopt(Segment segment, int partitions, Share share)
    {
        List<int> numbers = [];
        bool same = true;
        segment.ReadParents(Parents.Depth, path =>
        {
            numbers.Add(Parents.Number(path));
            same &= numbers[^1] == numbers.Count - 1;
        });

        int ours = Partitions.Count;
        var source = new RecordSource(
            segment.File, same ? null : [.. numbers], partitions < ours ? new PartitionRule(Parents, ours) : null);
        foreach (Frame frame in segment.Frames)
        {
            if (frame.Kind is (int)FrameKind.Rows or (int)FrameKind.Statistics)
            {
                int first = frame.Owner * ours / partitions, end = Math.Max((frame.Owner + 1) * ours / partitions, first + 1);
                for (int partition = Math.Max(first, share.First); partition < Math.Min(end, share.End); partition++)
                {
                    Partitions[partition].Adopt(source, frame);
                }
            }
        }
    }

    /// <summary>Ends the filling, and lays some partitions out for passes.</summary>
    /// <param name="tree">The parents.</param>
    /// <param name="share">The partitions.</param>
    /// <param name="workers">The threads.</param>
    /// <param name="state">Gets the risks' statistics, for a later run.</param>
    /// <param name="storeAll">Whether even the pages that fit in memory go to the spill file.</param>
    public List<Partition> Seal(Tree tree, Share share, Workers workers, SegmentFile? state, bool storeAll = false)
    {
        var sealedOnes = new List<Partition>();
        using var sealers = new Pool<Sealer>(() => new Sealer(_pool, tree, _job, _keyTypes));
        long largest = 1;
        int next = share.First;

        // Only a replay shows how many risks a partition has. Where the worst case would not fit, one is tried first.
        bool cautious = !_memory.SealsOnAllThreads || _spill.Bytes > 0;
        while (cautious && next < share.End && largest == 1)
        {
            sealedOnes.Add(SealOne(next++));
        }

        int threads = cautious ? (int)Math.Clamp(_memory.WorkBytes / largest, 1, workers.Threads) : workers.Threads;
        new Workers(threads, workers.Cancellation).InOrder(share.End - next, i => SealOne(next + i), sealedOnes.Add);
        state?.WriteParents(Parents);
        return sealedOnes;

        Partition SealOne(int number)
        {
            using Pool<Sealer>.Loan sealer = sealers.Borrow();
            RiskTable table = Partitions[number].Gather(_memory.WorkBytes + _memory.PoolBytes, workers.Cancellation);
            largest = Math.Max(largest, table.BytesToSeal);
            if (state is not null)
            {
                table.WriteTo(state, number, _ => { });
            }

            if (!storeAll && !_pool.IsFull)
            {
                return sealer.Item.Keep(table);
            }

            Partition stored = sealer.Item.Store(table, _spill.File, number);
            Partitions[number].Dispose();
            return stored;
        }
    }

    public void Dispose()
    {
        foreach (OpenPartition partition in Partitions)
        {
            partition.Dispose();
        }

        Parents.Dispose();
        _pool.Dispose();
    }
}

/// <summary>Consecutive items, from the first up to the end.</summary>
internal readonly record struct Share(int First, int End)
{
    public int Count => End - First;

    /// <summary>One task's part of so many items.</summary>
    public static Share Of(int items, int task = 0, int tasks = 1) =>
        new((int)((long)items * task / tasks), (int)((long)items * (task + 1) / tasks));

    public bool Holds(int item) => item >= First && item < End;
}
