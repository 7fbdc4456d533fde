using Credibility.Core;
using Credibility.IO.Discovery;
using Credibility.IO.Publishing;
using Credibility.IO.Segments;
using Credibility.IO.Storage;
using Credibility.Pipeline.Aggregate;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Policies;
using Credibility.Pipeline.Previous;
using Credibility.Pipeline.Results;
using Credibility.Pipeline.Stages;
using Credibility.Pipeline.State;

namespace Credibility.Pipeline.Runs;

/// <summary>A job in one process: scan, aggregate, fit, rate, publish.</summary>
internal static class LocalRun
{
    /// <exception cref="CredibilityException">The job failed. Earlier results are as they were.</exception>
    /// <exception cref="OperationCanceledException">The same, because it was cancelled.</exception>
    public static RunReport Execute(RunHost host, RatingJob job, IProgress<RunProgress>? progress, CancellationToken stop) =>
        Execute(host, job, progress, report => report, stop);

    /// <summary>The same with a last step, which comes before publishing so that its failure too changes nothing.</summary>
    public static T Execute<T>(
        RunHost host, RatingJob job, IProgress<RunProgress>? progress, Func<RunReport, T> conclude, CancellationToken stop)
    {
        using StoreSession? session = StoreSession.Begin(stop);
        return Failures.Explained(Failures.FoldersOf(job), () => Run(host, job, new StageClock(progress), conclude, stop));
    }

    private static T Run<T>(RunHost host, RatingJob job, StageClock clock, Func<RunReport, T> conclude, CancellationToken stop)
    {
        job = job with { Run = job.Run ?? RunIdentity.New() };
        clock.Begin(job.NeedsPreparing ? "join" : "scan");
        IReadOnlyList<InputPath> paths = job.FindFiles();
        string[] files = [.. paths.Select(path => path.Path)];
        host.Leases.RequireNone(job.Out, job.State);
        using IStagedOutput? results = job.Out is null ? null : Destinations.Stage(job, files);
        using StagedFolder? state =
            job.State is null ? null : StagedFolder.Begin(job.State, files, StateFiles.FindForeign, job.Syncs);
        List<Finding> ofFolders = FolderFindings.Of(results, state);
        host.Leases.Clear(job.Out, job.State);

        using ScratchFolder? scratch = job.NeedsPreparing ? new ScratchFolder(job.Temp, "rows") : null;
        Prepared? prepared = null;
        if (scratch is not null)
        {
            prepared = Preparation.Run([job], scratch.Path, state?.Path, clock, stop);
            job = job.Over(prepared.Book);
            paths = job.FindFiles();
            clock.Begin("scan");
        }

        StagedFolder? stateOfJoin = prepared is { WroteState: true } ? state : null;
        var terms = new StartingTerms();
        while (true)
        {
            using var from = new StartingPoint(job, paths, terms, new Workers(job.Threads, stop));
            PreviousRun.Check(from.Job);
            using var run = new RunContext(from.Job, from.Inputs, MemoryPlan.For(from.Job, from.Inputs), clock, null, stop);
            StagedFolder? newState = prepared is null && from.HasNews ? state : null;

            StepResult<AggregatedBook> aggregated =
                ScannedBook.Read(run, from.State, from.NewSlices).Then(scanned => Aggregate(scanned, newState));
            if (aggregated.Restart is { } restart)
            {
                terms = from.Terms.After(restart, job);
                newState?.Clear();
                clock.Begin("scan");
                continue;
            }

            clock.Begin("estimate");
            TableFolder? folder = TableFolder.For(run.Job, results?.Path);
            var fitted = FittedBook.From(aggregated.Value, folder, [.. from.Warnings, .. ofFolders]);

            clock.Begin("rate");
            var rated = RatedBook.From(fitted, folder);
            var costs = new RunCosts(clock.Stages, run.Temporary.Bytes);

            // The caller's last step may need the book's memory.
            run.Dispose();
            var publication = new Publication(results, newState ?? stateOfJoin, prepared?.State ?? from.Use, costs);
            return rated.Publish(host, publication, report =>
            {
                // Windows will not replace the old state while its files are open.
                from.Dispose();
                return conclude(report);
            });
        }
    }

    /// <summary>Aggregates the book, and writes it as the new state if there is to be one.</summary>
    private static StepResult<AggregatedBook> Aggregate(ScannedBook scanned, StagedFolder? newState)
    {
        scanned.Run.Clock.Begin("group");
        if (newState is null)
        {
            return AggregatedBook.From(scanned, null);
        }

        using SegmentFile risks = StateFiles.CreateRisks(newState.Path, 0);
        StepResult<AggregatedBook> aggregated = AggregatedBook.From(scanned, risks);
        if (aggregated.Restart is null)
        {
            risks.Finish();
            StateFiles.WriteManifest(newState.Path, scanned, [risks.Identity]);
        }

        return aggregated;
    }
}
