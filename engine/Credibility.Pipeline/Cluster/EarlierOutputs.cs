using Credibility.IO.Segments;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Stages;
using Credibility.Pipeline.State;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Cluster;

/// <summary>What finished tasks left in the work folder. Whatever this opens stays open until it is disposed.</summary>
internal sealed class EarlierOutputs(WorkFolder work) : IDisposable
{
    private readonly List<IDisposable> _open = [];

    /// <summary>The state that the run extends, if there is one.</summary>
    public StoredState? State() => work.Plan.ReadsState ? Opened(new StoredState(work.EarlierState)) : null;

    public IEnumerable<Segment> Of(ClusterStage stage, Predicate<Frame>? wanted = null) =>
        Tasks(stage).Select(task => Of(stage, task, wanted));

    public Segment Of(ClusterStage stage, int task, Predicate<Frame>? wanted = null) =>
        Opened(new Segment(Path.Join(work.TaskFolder(stage, task), ClusterTask.OutputName), wanted));

    /// <summary>Of the merge tasks' parts of the new state.</summary>
    public ulong[] StateIdentities(string subfolder) =>
    [
        .. from task in Tasks(ClusterStage.Merge)
           let path = StateFiles.Risks(Path.Join(work.TaskFolder(ClusterStage.Merge, task), subfolder), task)
           select Opened(new Segment(path, _ => false)).File.Identity,
    ];

    /// <summary>Brings the files of one subfolder of each task together, and checks each against its task's record.</summary>
    public void Collect(string subfolder, string destination, ClusterStage[] stages, Workers workers)
    {
        (TaskPart Part, string Folder)[] parts =
        [
            .. from stage in stages
               from task in Tasks(stage)
               from part in TaskAttempt.RecordOf(work, stage, task).Parts
               where part.Kind == subfolder
               select (part, work.TaskFolder(stage, task)),
        ];
        workers.ForEach(parts.Length, i => parts[i].Part.Deliver(parts[i].Folder, destination, workers.Cancellation));
    }

    /// <summary>A stage lasts as long as its slowest task.</summary>
    public RunCosts Costs()
    {
        List<StageTime> times = [];
        List<TaskRecord> all = [];
        for (ClusterStage stage = 0; stage < ClusterStage.Publish; stage++)
        {
            TaskRecord[] tasks = [.. Tasks(stage).Select(task => TaskAttempt.RecordOf(work, stage, task))];
            times.Add(new StageTime(ClusterTask.Name(stage), tasks.Max(task => task.Time)));
            all.AddRange(tasks);
        }

        return new RunCosts(times, all.Sum(task => task.SpilledBytes), all.Max(task => task.PeakBytes));
    }

    public void Dispose() => _open.ForEach(file => file.Dispose());

    private IEnumerable<int> Tasks(ClusterStage stage) => Enumerable.Range(0, work.Plan.Tasks(stage));

    private T Opened<T>(T file)
        where T : IDisposable
    {
        _open.Add(file);
        return file;
    }
}
