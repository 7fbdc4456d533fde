using System.Text.Json;
using System.Text.Json.Serialization;
using Credibility.Core;
using Credibility.IO.Publishing;
using Credibility.Pipeline.Cluster;

namespace Credibility.Batch.Slurm;

/// <summary>The job that runs a stage's unfinished tasks. Each of its elements takes some consecutive ones.</summary>
internal sealed record StageJob(ClusterStage Stage, string Name, int[] Tasks, int TasksPerElement)
{
    [JsonIgnore]
    public int Elements => (Tasks.Length + TasksPerElement - 1) / TasksPerElement;

    /// <summary>Null for a task that was done before this job.</summary>
    public int? ElementOf(int task) => Array.BinarySearch(Tasks, task) is >= 0 and int place ? place / TasksPerElement : null;
}

/// <summary>
/// The latest chain of jobs of a work folder. It is written before they are submitted, so that none can exist unrecorded.
/// </summary>
internal sealed record Submission(string PlanId, StageJob[] Jobs)
{
    /// <summary>Where this record and the logs are.</summary>
    public static string Folder(string work) => Path.Join(work, "_slurm");

    public static string Log(string work, StageJob job, object element) => Path.Join(Folder(work), $"{job.Name}-{element}.log");

    /// <summary>Null if the folder's run was not submitted to Slurm.</summary>
    public static Submission? Of(WorkFolder work) => Read(work.Root) is { } found && found.PlanId == work.Plan.Id ? found : null;

    public static Submission? Read(string work)
    {
        try
        {
            return JsonSerializer.Deserialize(File.ReadAllBytes(RecordFile(work)), SubmissionJson.Default.Submission);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException or JsonException)
        {
            return null;
        }
    }

    /// <summary>The logs of a run that is resumed stay, and those of another go.</summary>
    public void Write(string work)
    {
        if (Read(work)?.PlanId != PlanId)
        {
            WorkFolder.Discard(Folder(work));
        }

        byte[] record = JsonSerializer.SerializeToUtf8Bytes(this, SubmissionJson.Default.Submission);
        StagedFile.Write(RecordFile(work), "submitting", draft => File.WriteAllBytes(draft, record));
    }

    public QueueEntry[] Queue() => SlurmClient.Queue(Jobs.Select(job => job.Name));

    /// <summary>
    /// The same for whoever submitted the jobs, at less cost to the controller. Slurm may know that user by another name, so
    /// an empty answer is checked against the whole queue.
    /// </summary>
    public QueueEntry[] OwnQueue()
    {
        try
        {
            QueueEntry[] own = SlurmClient.Queue(Jobs.Select(job => job.Name), Environment.UserName);
            if (own.Length > 0)
            {
                return own;
            }
        }
        catch (CredibilityException)
        {
            // If the name was not the cause, the next question fails too.
        }

        return Queue();
    }

    /// <summary>Cancels the jobs, and waits until they have left the queue, so that the run can be submitted again.</summary>
    /// <returns>The numbers of the jobs that were alive, and whether some are still ending.</returns>
    public (string[] Jobs, bool Linger) Cancel(CancellationToken cancellation)
    {
        string[] jobs = [.. Queue().Where(entry => entry.IsAlive).Select(entry => entry.Job).Distinct()];
        if (jobs.Length == 0)
        {
            return (jobs, false);
        }

        SlurmClient.Cancel(jobs);

        // About a minute: Slurm by default allows a job 30 seconds between SIGTERM and SIGKILL.
        for (int pause = 100; Queue().Any(entry => entry.IsAlive); pause += 100)
        {
            if (pause > 3500 || cancellation.WaitHandle.WaitOne(pause))
            {
                return (jobs, true);
            }
        }

        return (jobs, false);
    }

    private static string RecordFile(string work) => Path.Join(Folder(work), "jobs.json");
}

[JsonSourceGenerationOptions(RespectRequiredConstructorParameters = true, RespectNullableAnnotations = true)]
[JsonSerializable(typeof(Submission))]
internal sealed partial class SubmissionJson : JsonSerializerContext;
