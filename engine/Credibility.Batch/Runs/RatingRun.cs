using Credibility.Batch.Reporting;
using Credibility.Batch.Slurm;
using Credibility.Core;
using Credibility.IO.Discovery;
using Credibility.IO.Publishing;
using Credibility.IO.Segments;
using Credibility.Pipeline;
using Credibility.Pipeline.Aggregate;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Previous;
using Credibility.Pipeline.Results;
using Credibility.Pipeline.Stages;
using Credibility.Pipeline.State;
using Credibility.Pipeline.Store;

namespace Credibility.Batch.Runs;

/// <summary>A job on one machine: scan, group, estimate, rate, publish.</summary>
internal static class RatingRun
{
    /// <exception cref="CredibilityException">The job failed. Earlier results are as they were.</exception>
    /// <exception cref="OperationCanceledException">The same, because it was cancelled.</exception>
    public static RunReport Execute(RatingJob job, IProgress<RunProgress>? progress, CancellationToken cancellation) =>
        Execute(job, progress, report => report, cancellation);

    /// <summary>The same with a last step, which comes before publishing so that its failure too changes nothing.</summary>
    public static T Execute<T>(
        RatingJob job, IProgress<RunProgress>? progress, Func<RunReport, T> conclude, CancellationToken cancellation) =>
        Failures.Explained(Failures.FoldersOf(job), () =>
        {
            var clock = new StageClock(progress);
            clock.Begin("scan");
            IReadOnlyList<InputPath> paths = job.FindFiles();
            string[] files = [.. paths.Select(path => path.Path)];
            Leases.RequireNone(null, job.Out, job.State);
            using StagedFolder? results =
                job.Out is null ? null : StagedFolder.Begin(job.Out, files, RunFiles.FindForeign, job.Syncs);
            using StagedFolder? state =
                job.State is null ? null : StagedFolder.Begin(job.State, files, StateFiles.FindForeign, job.Syncs);
            List<Finding> ofFolders = FolderFindings.Of(results, state);
            Leases.Clear(null, job.Out, job.State);
            for (var start = new StartingPoint.Terms(); ;)
            {
                try
                {
                    using var from = new StartingPoint(job, paths, start, new Workers(job.Threads, cancellation));
                    T result = conclude(
                        Run(from, results?.Path, from.HasNews ? state?.Path : null, ofFolders, clock, cancellation));
                    StagedFolder.Publish(results, from.HasNews ? state : null, cancellation);
                    return result;
                }
                catch (Exception obstacle) when (start.After(obstacle, job) is { } next)
                {
                    start = next;
                    results?.Clear();
                    state?.Clear();
                    clock.Begin("scan");
                }
            }
        });

    private static RunReport Run(
        StartingPoint from, string? results, string? state, List<Finding> ofFolders, StageClock clock, CancellationToken stop)
    {
        RatingJob job = from.Job;
        PreviousRun.Check(job);
        var memory = MemoryPlan.For(job, from.Inputs.Rows);
        var all = PartitionRange.Of(memory.Partitions);
        using var stages = new RunStages(job, from.Inputs, memory, clock, null, stop);
        if (from.State is { } known)
        {
            stages.Adopt(known.Risks, all);
            known.AddTo(stages.ControlTotals, from.Inputs);
        }

        stages.Scan(from.Inputs.Slices((file, _) => from.IsNew(file)));

        clock.Begin("group");
        using SegmentFile? kept = state is null ? null : StateFiles.CreateRisks(state, 0);
        using PartitionedLevel risks = stages.LevelOf(stages.Finalise(all, kept));
        if (kept is not null)
        {
            kept.Finish();
            StateFiles.WriteManifest(state!, job, from.Inputs, memory.Partitions, [kept.Identity], stages.ControlTotals);
        }

        clock.Begin("estimate");
        TableFolder? folder = TableFolder.For(job, results);
        RunOutcome outcome = stages.Estimate(risks, folder, [.. from.Warnings, .. ofFolders]);
        outcome = stages.Limit(risks, outcome);

        clock.Begin("rate");
        ResultSummary summary = stages.Rate(risks, all, folder, outcome);
        stages.WriteUnseen(folder, outcome);
        stages.FinishPremiums(folder, outcome);
        var report = new RunReport(
            job, outcome.With(summary) with { Stages = clock.Stages, State = from.Use, SpilledBytes = stages.SpilledBytes });
        job.Policy.Enforce(report.Findings);
        if (results is not null)
        {
            RunFiles.Write(results, report, summary, RunPage.Write);
        }

        return report;
    }
}
