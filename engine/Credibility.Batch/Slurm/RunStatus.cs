using Credibility.Core;
using Credibility.Pipeline.Cluster;

namespace Credibility.Batch.Slurm;

internal enum TaskPhase
{
    Done,
    Running,
    Waiting,
    Failed,

    /// <summary>No job will run it: it was cancelled, or never reached.</summary>
    Left,
}

/// <summary>Where a task stands. A task that has failed has a reason; one that waits may have Slurm's.</summary>
internal sealed record TaskStanding(
    ClusterStage Stage, int Task, TaskPhase Phase, string? Reason = null, string? Log = null, Failure? Failure = null)
{
    public string Name => $"{ClusterTask.Name(Stage)} task {Task}";
}

/// <summary>Where a run stands. The work folder says what is done and why a task failed; Slurm only adds what is alive.</summary>
internal sealed class RunStatus
{
    private readonly WorkFolder _work;
    private readonly Submission? _submission;
    private readonly QueueEntry[] _queue;
    private readonly ILookup<(string Name, int Element), QueueEntry> _entries;

    /// <summary>The queue must have been read first, or a task that ends in between would seem lost.</summary>
    public RunStatus(WorkFolder work, Submission? submission, QueueEntry[] queue)
    {
        (_work, _submission, _queue) = (work, submission, queue);
        _entries = queue.ToLookup(entry => (entry.Name, entry.Element));
        Tasks = [.. Enum.GetValues<ClusterStage>().SelectMany(
            stage => Enumerable.Range(0, work.Plan.Tasks(stage)).Select(task => Standing(stage, task)))];
    }

    /// <summary>In the order of the stages.</summary>
    public TaskStanding[] Tasks { get; }

    public bool IsAlive => _queue.Any(entry => entry.IsAlive);

    /// <summary>Why jobs cannot start, where they cannot.</summary>
    public IEnumerable<Finding> Obstacles => WaitingReasons.Findings(_queue, _work.Root);

    public static RunStatus Of(WorkFolder work)
    {
        var submission = Submission.Of(work);
        return new RunStatus(work, submission, submission is null || work.IsPublished ? [] : submission.Queue());
    }

    /// <summary>The number of a stage's job, while Slurm remembers it.</summary>
    public string? JobNumber(ClusterStage stage) => Array.Find(_queue, entry => entry.Name == JobOf(stage)?.Name)?.Job;

    /// <summary>Why a run that has ended is not published. A fault in the input or job comes before a machine's.</summary>
    public CredibilityException Fault()
    {
        const string Resume = "Submit the same job again to resume it.";
        TaskStanding? failed = Tasks.Where(task => task.Phase == TaskPhase.Failed).MinBy(task => task.Failure == Failure.System);
        if (failed is not null)
        {
            return new(failed.Failure!.Value, $"{failed.Reason}\nThat was {failed.Name}, whose log is {failed.Log}"
                + failed.Failure switch
                {
                    Failure.System => $"\n{Resume}",
                    Failure.Check => "\nSubmitted again with another --allow or --fail-on, the run keeps its finished tasks.",
                    _ => "",
                });
        }

        string how = _queue.Any(entry => entry.State == "CANCELLED") ? "were cancelled" : "left the queue";
        string task = Array.Find(Tasks, task => task.Phase != TaskPhase.Done)?.Name ?? "the last task";
        return new(Failure.System,
            $"The jobs {how} before {task} was done. The logs are in {Submission.Folder(_work.Root)}\n{Resume}");
    }

    private static string Ending(QueueEntry entry) => (entry.State, entry.WaitStatus >> 8) switch
    {
        ("TIMEOUT", _) => "The task reached its time limit. Raise it with --sbatch --time=..., or use more --tasks.",
        ("OUT_OF_MEMORY", _) => "The task ran out of memory. Raise --sbatch --mem=..., or lower --memory.",
        ("FAILED", 0) when entry.WaitStatus > 0 => $"The task was killed by signal {entry.WaitStatus & 127}.",
        ("FAILED", > 128 and < 160 and int code) => $"The task was killed by signal {code - 128}.",
        ("FAILED", 126 or 127) => "The node cannot run the tool. Put it where every node finds it, or name it with --tool.",
        ("FAILED", int code) => $"The task ended with exit code {code}. Without a log, its node may not reach the work folder.",
        _ => $"Slurm ended the task as {entry.State}.",
    };

    private static Failure FailureOf(QueueEntry entry) =>
        (Failure)(entry.WaitStatus >> 8) is >= Failure.Usage and <= Failure.Check and var failure ? failure : Failure.System;

    private StageJob? JobOf(ClusterStage stage) => _submission?.Jobs.FirstOrDefault(job => job.Stage == stage);

    private TaskStanding Standing(ClusterStage stage, int task)
    {
        if (_work.IsDone(stage, task))
        {
            return new(stage, task, TaskPhase.Done);
        }

        StageJob? job = JobOf(stage);
        int? element = job?.ElementOf(task);
        QueueEntry? entry = element is null ? null : _entries[(job!.Name, element.Value)].FirstOrDefault();
        string? log = element is null ? null : Submission.Log(_work.Root, job!, element);

        // An element runs its tasks in turn, so what happens to it happens to the first that is not done.
        bool hasTurn = element is not null && job!.Tasks.Skip(element.Value * job.TasksPerElement)
            .TakeWhile(earlier => earlier != task).All(earlier => _work.IsDone(stage, earlier));
        return entry switch
        {
            { State: "PENDING" } =>
                new(stage, task, TaskPhase.Waiting, entry.Reason is "None" or "Dependency" ? null : entry.Reason),
            { IsAlive: true } => new(stage, task, hasTurn ? TaskPhase.Running : TaskPhase.Waiting),
            _ when TaskAttempt.FailureOf(_work, stage, task) is { } record =>
                new(stage, task, TaskPhase.Failed, record.Message, log, record.Failure),
            { State: not ("CANCELLED" or "COMPLETED") } when hasTurn => new(stage, task, TaskPhase.Failed, Ending(entry), log,
                FailureOf(entry)),
            _ => new(stage, task, TaskPhase.Left),
        };
    }
}
