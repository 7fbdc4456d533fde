using Credibility.Batch.Storing;
using Credibility.Core;
using Credibility.IO.Segments;

namespace Credibility.Batch.Cluster;

/// <summary>How an attempt of a task ended: what it took, or why it failed.</summary>
internal sealed record TaskRecord(
    TimeSpan Time, long PeakBytes, long SpilledBytes, Failure? Failure = null, string? Message = null, long PartBytes = 0);

/// <summary>
/// One attempt of a task. A scheduler may run two at once, so each writes into a folder of its own, and the first to rename
/// that to the task's name wins. A task's output is never replaced, so all later tasks read the same.
/// </summary>
internal sealed class TaskAttempt : IDisposable
{
    private const string RecordName = "task.segment";

    private readonly string _task;

    public TaskAttempt(WorkFolder work, ClusterStage stage, int task)
    {
        _task = work.TaskFolder(stage, task);
        Path = Directory.CreateDirectory($"{_task}.attempt-{Guid.NewGuid():N}").FullName;
        File.Delete(FailureFile(_task));
    }

    public string Path { get; }

    /// <summary>The record of a task that is done.</summary>
    public static TaskRecord RecordOf(WorkFolder work, ClusterStage stage, int task) =>
        Read(System.IO.Path.Join(work.TaskFolder(stage, task), RecordName));

    /// <summary>Parts are found by listing a folder, so one that a purge of scratch space took would go unnoticed.</summary>
    /// <exception cref="CredibilityException">The task's parts of the results and the state are not as it left them.</exception>
    public static void RequireParts(WorkFolder work, ClusterStage stage, int task)
    {
        string folder = work.TaskFolder(stage, task);
        if (RecordOf(work, stage, task).PartBytes != PartBytesIn(folder))
        {
            throw new CredibilityException(Failure.System,
                $"A file in {folder} is missing or has changed. Delete {work.Root}, and start the run again.");
        }
    }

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

    public void Commit(TaskRecord record)
    {
        Write(record with { PartBytes = PartBytesIn(Path) });
        try
        {
            Directory.Move(Path, _task);
        }
        catch (IOException) when (Directory.Exists(_task))
        {
            // Another attempt was first.
        }
    }

    public void Fail(Failure failure, string message)
    {
        try
        {
            // On a full disk, this makes the room to say so.
            WorkFolder.Discard(Path);
            Directory.CreateDirectory(Path);
            File.Move(Write(new TaskRecord(default, 0, 0, failure, message)), FailureFile(_task), overwrite: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The task's own exit code and log still tell.
        }
    }

    public void Dispose() => WorkFolder.Discard(Path);

    private static long PartBytesIn(string task) => new DirectoryInfo(task).EnumerateDirectories()
        .SelectMany(parts => parts.EnumerateFiles("*", SearchOption.AllDirectories)).Sum(file => file.Length);

    private static string FailureFile(string task) => task + ".failed";

    private static TaskRecord Read(string path)
    {
        using var file = new Segment(path);
        return file.ReadNote(NoteKind.Task, Notes.Default.TaskRecord);
    }

    private string Write(TaskRecord record)
    {
        using var file = SegmentFile.Create(System.IO.Path.Join(Path, RecordName));
        file.WriteNote(NoteKind.Task, record, Notes.Default.TaskRecord);
        file.Finish();
        return file.Path;
    }
}
