using Credibility.Core;
using Credibility.IO.Publishing;
using Credibility.IO.Segments;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Cluster;

/// <summary>How an attempt of a task ended: what it took, or why it failed.</summary>
internal sealed record TaskRecord(
    TimeSpan Time, long PeakBytes, long SpilledBytes, TaskPart[] Parts, Failure? Failure = null, string? Message = null);

/// <summary>
/// One attempt of a task. A scheduler may run two at once, so each writes into a folder of its own, and the first to rename
/// that to the task's name wins. A task's output is never replaced, so all later tasks read the same.
/// </summary>
internal sealed class TaskAttempt : IDisposable
{
    private const string RecordName = "task.segment";

    private readonly string _task;
    private readonly WriteBehind? _writeBehind;
    private readonly bool _syncs;

    public TaskAttempt(WorkFolder work, ClusterStage stage, int task)
    {
        _task = work.TaskFolder(stage, task);
        Path = Directory.CreateDirectory($"{_task}.attempt-{Guid.NewGuid():N}").FullName;
        File.Delete(FailureFile(_task));
        _syncs = work.Plan.Syncs;
        _writeBehind = _syncs ? WriteBehind.OfFolder(Path) : null;
    }

    public string Path { get; }

    /// <summary>The record of a task that is done.</summary>
    public static TaskRecord RecordOf(WorkFolder work, ClusterStage stage, int task) =>
        Read(System.IO.Path.Join(work.TaskFolder(stage, task), RecordName));

    /// <summary>Why a task's last attempt failed; null if it is done, has not ended, or was killed.</summary>
    public static TaskRecord? FailureOf(WorkFolder work, ClusterStage stage, int task)
    {
        try
        {
            return work.IsDone(stage, task) ? null : Read(FailureFile(work.TaskFolder(stage, task)));
        }
        catch (DamagedSegmentException)
        {
            return null;
        }
    }

    /// <summary>Forgets why a task failed, before it is tried again.</summary>
    public static void Forgive(WorkFolder work, ClusterStage stage, int task) =>
        File.Delete(FailureFile(work.TaskFolder(stage, task)));

    /// <summary>The task counts as done once its folder has its name, so the contents reach the disk before that.</summary>
    public void Commit(TaskRecord record)
    {
        _writeBehind?.Dispose();
        Write(record);
        if (_syncs)
        {
            Disk.ForceTree(Path);
        }

        try
        {
            Directory.Move(Path, _task);
        }
        catch (IOException) when (Directory.Exists(_task))
        {
            // Another attempt was first.
            return;
        }

        try
        {
            if (_syncs)
            {
                Disk.Force(System.IO.Path.GetDirectoryName(_task)!);
            }
        }
        catch (IOException)
        {
            Directory.Move(_task, Path);
            throw;
        }
    }

    public void Fail(Failure failure, string message)
    {
        try
        {
            // On a full disk, this makes the room to say so.
            WorkFolder.Discard(Path);
            Directory.CreateDirectory(Path);
            File.Move(Write(new TaskRecord(default, 0, 0, [], failure, message)), FailureFile(_task), overwrite: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The task's own exit code and log still tell.
        }
    }

    public void Dispose()
    {
        _writeBehind?.Dispose();
        WorkFolder.Discard(Path);
    }

    private static string FailureFile(string task) => task + ".failed";

    private static TaskRecord Read(string path)
    {
        using var file = new Segment(path);
        return file.ReadNote(NoteKind.Task, ClusterNotes.Default.TaskRecord);
    }

    private string Write(TaskRecord record)
    {
        using var file = SegmentFile.Create(System.IO.Path.Join(Path, RecordName));
        file.WriteNote(NoteKind.Task, record, ClusterNotes.Default.TaskRecord);
        file.Finish();
        return file.Path;
    }
}
