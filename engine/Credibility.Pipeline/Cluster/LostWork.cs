using Credibility.Core;
using Credibility.IO.Segments;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Cluster;

/// <summary>Turns finished tasks whose files were damaged or lost back into unfinished ones.</summary>
internal static class LostWork
{
    /// <summary>Gives up the task that wrote a damaged file, and says what to do.</summary>
    public static CredibilityException GiveUp(WorkFolder work, DamagedSegmentException damage)
    {
        foreach ((ClusterStage stage, int task) in TasksAfter(work, null))
        {
            if (damage.Path.StartsWith(work.TaskFolder(stage, task) + Path.DirectorySeparatorChar, StringComparison.Ordinal))
            {
                string message = $"{damage.Message}, so {ClusterTask.Name(stage)} task {task} must be done again, and the "
                    + "stages after it. Submit or plan the same job to start the run again from there.";
                Undo(work, stage, task);
                using var note = new TaskAttempt(work, stage, task);
                note.Fail(Failure.System, message);
                return new(Failure.System, message, damage);
            }
        }

        return new(Failure.System, $"{damage.Message}. Delete {work.Root}, and start the run again.", damage);
    }

    /// <summary>Before a run resumes, gives up each task that has lost a file, and all built on unfinished ones.</summary>
    public static void Review(WorkFolder work)
    {
        foreach ((ClusterStage stage, int task) in TasksAfter(work, null))
        {
            if (work.IsDone(stage, task) && !IsWhole(work, stage, task))
            {
                Undo(work, stage, task);
            }
        }

        ClusterStage first = Enum.GetValues<ClusterStage>().FirstOrDefault(stage => work.Unfinished(stage).Any());
        UndoDependents(work, first, work.Unfinished(first).FirstOrDefault());
    }

    /// <summary>A task that is done again may lay out its output differently, so nothing built on the old one can stay.</summary>
    public static void UndoDependents(WorkFolder work, ClusterStage stage, int task)
    {
        // Listed first: if the task is unfinished even after that, none of them came from a rival attempt's output.
        (ClusterStage Stage, int Task)[] built = [.. TasksAfter(work, stage).Where(each => work.IsDone(each.Stage, each.Task))];
        if (!work.IsDone(stage, task))
        {
            Array.ForEach(built, each => Undo(work, each.Stage, each.Task));
        }
    }

    /// <summary>The tasks of the later stages, or of all, short of publishing, which cannot be undone.</summary>
    private static IEnumerable<(ClusterStage Stage, int Task)> TasksAfter(WorkFolder work, ClusterStage? earlier) =>
        from stage in Enum.GetValues<ClusterStage>()
        where stage != ClusterStage.Publish && (earlier is null || stage > earlier)
        from task in Enumerable.Range(0, work.Plan.Tasks(stage))
        select (stage, task);

    private static bool IsWhole(WorkFolder work, ClusterStage stage, int task)
    {
        string folder = work.TaskFolder(stage, task);
        try
        {
            using var output = new Segment(Path.Join(folder, ClusterTask.OutputName), _ => false);
            return TaskAttempt.RecordOf(work, stage, task).Parts.All(part => part.IsIn(folder));
        }
        catch (DamagedSegmentException)
        {
            return false;
        }
    }

    private static void Undo(WorkFolder work, ClusterStage stage, int task)
    {
        // Renamed first, so that a half-deleted folder never counts as done.
        string folder = work.TaskFolder(stage, task), aside = $"{folder}.undone-{Guid.NewGuid():N}";
        try
        {
            Directory.Move(folder, aside);
        }
        catch (IOException) when (!Directory.Exists(folder))
        {
            // Another task found the same damage.
        }

        WorkFolder.Discard(aside);
    }
}
