using System.Numerics;
using Credibility.Core;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Keys;
using Credibility.Pipeline.Memory;

namespace Credibility.Pipeline.Aggregate;

/// <summary>
/// How a run divides its budget: the runtime, each thread's buffers, work in flight, the upper levels, and a pool for the
/// risks, beyond which they go to disk. No part gets more than it could use.
/// </summary>
internal sealed class MemoryPlan
{
    public const int MaxPartitions = 4096;

    private const string CountOfLabels =
        "All but the last factor count by their combinations, so name the factor with the most levels last.";

    private const long Megabyte = 1 << 20;
    private const long RuntimeBytes = 44 * Megabyte;
    private const long MinUpperBytes = 8 * Megabyte;
    private const int RowsPerPartition = 1 << 20;
    private const int RowsPerSlowPartition = 1 << 15, SlowPartitions = 64;
    private const int LargeBufferBytes = 3 * Slab.HugePageBytes;

    // Enough for a thread to finish a row group of a million rows while it waits for the one before.
    private const int BuffersPerThread = 10;

    private readonly RatingJob _job;
    private readonly long _rows;
    private readonly int? _givenPartitions;
    private readonly long _parentBytes;
    private readonly long _upperBytes;
    private readonly long _sharedBytes;
    private readonly bool _suffices;

    private MemoryPlan(RatingJob job, long budget, long rows, int? partitions)
    {
        (_job, _rows, _givenPartitions, _parentBytes) = (job, rows, partitions, ParentBytes(job));
        long spare = Math.Max(budget - RuntimeBytes, 8), riskBytes = RiskBytes(job);
        Partitions = partitions ?? PartitionsFor(rows, riskBytes, spare, job.Model.IsSlowToRate);

        long threadBytes = ThreadBytes(job, rows);
        Threads = (int)Math.Clamp(spare / 4 / threadBytes, 1, job.Threads);

        int batchBytes = RecordBatches.BatchRows * Record.Bytes(Math.Max(job.Rows.Width, job.Statistics.Width));
        long allBuffers = (long)Threads * BuffersPerThread * Math.Max(LargeBufferBytes, batchBytes);
        long allFinalises = Threads * riskBytes * Math.Min(rows, 2 * rows / Partitions);
        WorkBytes = Math.Min(spare / 4, Math.Max(allBuffers, allFinalises));
        FinalisesOnAllThreads = allFinalises <= WorkBytes;
        BufferBytes = Math.Max(allBuffers <= WorkBytes ? LargeBufferBytes : Slab.HugePageBytes, batchBytes);
        Buffers = (int)Math.Clamp(WorkBytes / BufferBytes, 1, Threads * BuffersPerThread);

        _sharedBytes = spare - (Threads * threadBytes);
        long rest = _sharedBytes - WorkBytes;

        // The upper levels peak in the estimation, when the scan's buffers are gone, so they may outgrow what is set aside.
        _upperBytes = Math.Max(rest / 4 * 3, MinUpperBytes);
        PoolBytes = rest - (job.Settings.Levels.Count == 1 ? 0 : Math.Min(rest / 2, 2 * rows * _parentBytes));
        if (job.Rows.Extras.Any(extra => extra.IsCategorical))
        {
            CategoryBytes = rest / 4;
            PoolBytes -= CategoryBytes;
        }

        _suffices = rest > 0 && WorkBytes >= BufferBytes && PoolBytes >= (long)Partitions * PagePool.PageBytes;
    }

    /// <summary>A power of two that does not depend on the threads, so neither do the results.</summary>
    public int Partitions { get; }

    /// <summary>As many of the job's as the budget has room for.</summary>
    public int Threads { get; }

    /// <summary>For buffers during the scan, and after it for the partitions being finalised.</summary>
    public long WorkBytes { get; }

    /// <summary>Whether there is room for that even if each row is a risk of its own.</summary>
    public bool FinalisesOnAllThreads { get; }

    public int BufferBytes { get; }

    public int Buffers { get; }

    public long PoolBytes { get; }

    /// <summary>For the values that the numbers of categorical columns stand for.</summary>
    public long CategoryBytes { get; }

    /// <param name="job">With its budget.</param>
    /// <param name="rows">Of the whole book.</param>
    /// <param name="partitions">Given, where tasks must agree on them.</param>
    /// <exception cref="CredibilityException">The budget is too small for any book of this shape.</exception>
    public static MemoryPlan For(RatingJob job, long rows, int? partitions = null)
    {
        var plan = new MemoryPlan(job, job.Memory, rows, partitions);
        return plan._suffices ? plan : throw plan.Refusal("The program and its buffers do not fit", _ => true);
    }

    public bool HoldsParents(int parents, long textBytes) => (parents * _parentBytes) + textBytes <= _upperBytes;

    public CredibilityException RefuseParents(long parents, long textBytesOfOne)
    {
        bool crossed = _job.Model.Crossing is not null;
        if (parents > ParentTable.Largest)
        {
            return CredibilityException.Model(crossed
                ? $"The factors need about {parents:N0} labels; {ParentTable.Largest:N0} is the most. {CountOfLabels}"
                : $"The level above the risks has about {parents:N0} nodes; {ParentTable.Largest:N0} is the "
                    + "most. Check that --levels runs from the coarsest key to the risk.");
        }

        return Refusal(
            crossed
                ? $"The factors' labels must stay in memory, and about {parents:N0} of them do not fit"
                : $"The levels above the risks must stay in memory, and with about {parents:N0} nodes in the lowest they do "
                    + "not fit",
            plan => plan._upperBytes >= parents * (_parentBytes + textBytesOfOne) * 1.05);
    }

    /// <summary>Checks that a model's own arrays fit beside the risks' pages and the tables of keys.</summary>
    /// <param name="bytes">The arrays'.</param>
    /// <param name="what">What they are for.</param>
    /// <param name="risks">Of the whole book.</param>
    /// <param name="parents">The paths in the tables.</param>
    /// <param name="textBytes">Their long keys'.</param>
    public void RequireForModel(long bytes, string what, long risks, long parents, long textBytes)
    {
        long riskBytes = risks * RiskBytes(_job);
        if (!Holds(this))
        {
            throw Refusal($"The {MemorySize.Format(((bytes / Megabyte) + 1) * Megabyte)} needed for {what} do not fit", Holds);
        }

        // The scan's buffers are gone by then.
        bool Holds(MemoryPlan plan) => bytes + (parents * _parentBytes) + textBytes + Math.Min(plan.PoolBytes, riskBytes)
            <= plan._sharedBytes - plan.CategoryBytes;
    }

    /// <summary>How many more there are is not known, so no size can be named.</summary>
    public CredibilityException RefuseCategories(string columns, int held) => new(
        Failure.System,
        $"The combinations of '{columns}' must stay in memory, and more than {held:N0} of them do not fit in a memory budget of "
        + $"{MemorySize.Format(_job.Memory)}. Give a larger --memory, or group the values of a column that has very many.");

    /// <summary>Another budget may choose another number of partitions.</summary>
    public CredibilityException RefusePartition(long bytes) =>
        Refusal("The risks of a single partition do not fit", plan => plan.FinalisesShareOf((double)bytes * Partitions));

    private static int PartitionsFor(long rows, long riskBytes, long spare, bool slowToRate)
    {
        long forThreads =
            Math.Max(rows / RowsPerPartition, slowToRate ? Math.Min(rows / RowsPerSlowPartition, SlowPartitions) : 0);

        // An eighth of the budget should finalise a partition of one-row risks, and hold a page for each that spills.
        long wanted = Math.Max(forThreads, (long)Math.Ceiling((double)rows * riskBytes / (spare / 8)));
        int most = 1 << BitOperations.Log2((ulong)Math.Clamp(spare / 8 / PagePool.PageBytes, 1, MaxPartitions));
        return (int)BitOperations.RoundUpToPowerOf2((ulong)Math.Clamp(wanted, 1, most));
    }

    /// <summary>What it takes to finalise a row that is a risk of its own.</summary>
    private static long RiskBytes(RatingJob job) =>
        RiskTable.BytesToFinaliseOne(job.Model.Statistics.Width) + KeptRows.BytesToFinaliseOne(job.Statistics);

    /// <summary>A page of each column while it reads, and a row group of results while it writes.</summary>
    private static long ThreadBytes(RatingJob job, long rows)
    {
        int columns = job.Settings.Levels.Count + job.Rows.Width + job.Rows.Extras.Sum(extra => extra.Factors.Count);
        return (columns * Megabyte / 4) + Math.Min((10 + columns) * Megabyte, rows * 64 * columns);
    }

    /// <summary>
    /// Its keys in a table that doubles, its sums in the passes under way, and its results. A model of crossed factors asks
    /// for the last two itself.
    /// </summary>
    private static long ParentBytes(RatingJob job) => job.Model.Crossing is null
        ? 192 + (64 * job.Settings.Levels.Count) + (64 * job.Model.Statistics.Width) + (16 * job.Model.Results.Columns.Count)
        : 96 + (64 * job.Settings.Levels.Count);

    /// <summary>Whether one partition of such a book fits, even if it is a quarter larger than the mean.</summary>
    private bool FinalisesShareOf(double bookBytes) => WorkBytes + PoolBytes >= 1.25 * bookBytes / Partitions;

    private CredibilityException Refusal(string problem, Func<MemoryPlan, bool> isEnough)
    {
        long needed = Math.Max(_job.Memory / Megabyte, 1) * Megabyte;
        do
        {
            needed += Math.Max(needed / 32 / Megabyte, 1) * Megabyte;
        }
        while (!Suits(new MemoryPlan(_job, needed, _rows, _givenPartitions)) && needed < MemorySize.Largest);

        return new CredibilityException(Failure.System, $"{problem} in a memory budget of {MemorySize.Format(_job.Memory)}. "
            + $"This job needs --memory {MemorySize.Format(needed)} or more.");

        // The size should work however many risks the rows turn out to have.
        bool Suits(MemoryPlan plan) => plan._suffices && isEnough(plan)
            && plan.FinalisesShareOf((double)_rows * RiskBytes(_job));
    }
}
