using System.Diagnostics;
using Credibility.Core;
using Credibility.IO;
using Credibility.IO.Publishing;
using Credibility.IO.Segments;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Scan;
using Credibility.Pipeline.Stages;

namespace Credibility.Pipeline.Cluster;

/// <summary>Runs one task of a planned run. That may be done any number of times, also at once.</summary>
internal static class ClusterTask
{
    /// <summary>The segment that each task leaves in its folder.</summary>
    public const string OutputName = "output.segment";

    /// <summary>How long an attempt to publish waits for another to end.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(10);

    /// <returns>False if the task was done already.</returns>
    /// <exception cref="CredibilityException">It failed. <see cref="TaskAttempt.FailureOf"/> then says why.</exception>
    public static bool Run(
        RunHost host, WorkFolder work, ClusterStage stage, int task, IProgress<RunProgress>? progress, CancellationToken stop)
    {
        bool ran = !work.IsDone(stage, task)
            && Failures.Explained(FoldersOf(work), () => Attempt(host, work, stage, task, progress, stop));

        // Also if there was nothing to do: the attempt that published may have been killed before it cleared up.
        if (work.IsPublished)
        {
            work.ClearUp();
        }

        return ran;
    }

    public static string Name(ClusterStage stage) => stage.ToString().ToLowerInvariant();

    /// <summary>
    /// Publishing alone writes outside its attempt's folder, so its attempts take turns. A turn lasts until the task is recorded
    /// as done: the lock on the results ends sooner, and would let a second attempt collect parts that are being cleared up.
    /// </summary>
    public static FolderLock AwaitTurnToPublish(WorkFolder work, TimeSpan patience, CancellationToken stop)
    {
        var waited = Stopwatch.StartNew();
        while (true)
        {
            try
            {
                return FolderLock.Take(work.TaskFolder(ClusterStage.Publish, 0));
            }
            catch (DestinationException) when (waited.Elapsed < patience)
            {
                stop.WaitHandle.WaitOne(100);
                stop.ThrowIfCancellationRequested();
            }
            catch (DestinationException busy)
            {
                throw new CredibilityException(Failure.System,
                    $"Another attempt is still publishing the run in {work.Root}. Try again once it has ended.", busy);
            }
        }
    }

    private static (string Option, string? Folder)[] FoldersOf(WorkFolder work) =>
    [
        ("--work", work.Root), ("--out", work.Plan.Out), ("--state", work.Plan.StateFolder),
        ("--temp", work.Plan.TempFolder ?? Path.GetTempPath()),
    ];

    private static bool Attempt(
        RunHost host, WorkFolder work, ClusterStage stage, int task, IProgress<RunProgress>? progress, CancellationToken stop)
    {
        using var attempt = new TaskAttempt(work, stage, task);
        try
        {
            using FolderLock? turn = stage == ClusterStage.Publish ? AwaitTurnToPublish(work, Patience, stop) : null;
            if (work.IsDone(stage, task))
            {
                return false;
            }

            RequireReady(work, stage);
            LostWork.UndoDependents(work, stage, task);
            var clock = new StageClock(progress);
            clock.Begin(Name(stage));
            long spilled;
            using (var steps = new TaskSteps(host, work, attempt.Path, clock, stop))
            {
                spilled = steps.Run(stage, task);
            }

            TaskPart[] parts = TaskPart.AllIn(attempt.Path, stop);
            using var process = Process.GetCurrentProcess();
            attempt.Commit(new TaskRecord(clock.Stages[0].Time, process.PeakWorkingSet64, spilled, parts));
        }
        catch (Exception) when (work.IsDone(stage, task))
        {
            // Another attempt got there, and the run may have moved on and cleared up around this one.
            return false;
        }
        catch (Exception error) when (!stop.IsCancellationRequested)
        {
            CredibilityException failure = Explain(work, error);
            attempt.Fail(failure.Failure, failure.Message);
            throw failure;
        }

        return true;
    }

    /// <summary>A scheduler's word is not enough: Slurm takes a dependency on a job that it has forgotten as met.</summary>
    private static void RequireReady(WorkFolder work, ClusterStage stage)
    {
        if (work.Plan.Build != WorkFolder.ThisBuild)
        {
            throw CredibilityException.Usage($"The run in {work.Root} was planned by credibility {work.Plan.Build}, and this is "
                + $"{WorkFolder.ThisBuild}. Use one version on every node, and plan the run again.");
        }

        for (ClusterStage earlier = 0; earlier < stage; earlier++)
        {
            if (work.Unfinished(earlier).ToArray() is [int first, ..] unfinished)
            {
                string why = TaskAttempt.FailureOf(work, earlier, first) is { } failed ? $"\n{failed.Message}" : "";
                throw new CredibilityException(Failure.System, $"The stage {Name(stage)} needs all of {Name(earlier)}, which has "
                    + $"{unfinished.Length} of its tasks left; the first is {first}. Run those first.{why}");
            }
        }
    }

    private static CredibilityException Explain(WorkFolder work, Exception error)
    {
        switch (error)
        {
            case CredibilityException known:
                return known;
            case DailyPeriodsException:
                return TaskSteps.RefuseDays();
            case DamagedSegmentException damage:
                return LostWork.GiveUp(work, damage);
            default:
                return Failures.Explain(error, FoldersOf(work)) ?? new(Failure.System, error.Message, error);
        }
    }
}
