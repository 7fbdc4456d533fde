using Credibility.Pipeline.Aggregate;
using Credibility.Pipeline.Inputs;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Stages;

/// <summary>What every step of a run needs in one process. It owns all that the steps open, and closes it in reverse.</summary>
internal sealed class RunContext : IDisposable
{
    private readonly Stack<IDisposable> _owned = [];

    /// <param name="job">The job.</param>
    /// <param name="inputs">All of its files.</param>
    /// <param name="memory">Its budget.</param>
    /// <param name="clock">Is told of progress.</param>
    /// <param name="output">Takes the risks that leave memory, if another task is to read them.</param>
    /// <param name="cancellation">Stops any step.</param>
    public RunContext(
        RatingJob job, InputSet inputs, MemoryPlan memory, StageClock clock, SpillFile? output, CancellationToken cancellation)
    {
        (Job, Inputs, Memory, Clock) = (job, inputs, memory, clock);
        Columns = new JobColumns(job);
        Workers = new Workers(memory.Threads, cancellation);
        Temporary = Own(SpillFile.Temporary(job.Temp));
        Spill = output ?? Temporary;
    }

    public RatingJob Job { get; }

    public InputSet Inputs { get; }

    public JobColumns Columns { get; }

    public MemoryPlan Memory { get; }

    public StageClock Clock { get; }

    public Workers Workers { get; }

    public CancellationToken Cancellation => Workers.Cancellation;

    /// <summary>Takes what only this process reads again.</summary>
    public SpillFile Temporary { get; }

    /// <summary>Takes the risks that leave memory.</summary>
    public SpillFile Spill { get; }

    public PartitionRange AllPartitions => PartitionRange.Of(Memory.Partitions);

    public T Own<T>(T resource)
        where T : IDisposable
    {
        _owned.Push(resource);
        return resource;
    }

    public void Dispose()
    {
        while (_owned.TryPop(out IDisposable? resource))
        {
            resource.Dispose();
        }
    }
}
