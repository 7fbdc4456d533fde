using Credibility.Batch.Estimating;
using Credibility.Batch.Grouping;
using Credibility.Batch.Jobs;
using Credibility.Batch.Machine;
using Credibility.Batch.Rating;
using Credibility.Batch.Results;
using Credibility.Batch.Scanning;
using Credibility.Core;
using Credibility.Core.Modelling;
using Credibility.Core.Passes;
using Credibility.IO;
using Credibility.IO.Publishing;
using Credibility.IO.Reading;

namespace Credibility.Batch;

/// <summary>The one path of every job: scan, estimate, rate, publish.</summary>
internal static class RatingRun
{
    /// <exception cref="CredibilityException">The job failed. Earlier results are as they were.</exception>
    /// <exception cref="OperationCanceledException">The same, because it was cancelled.</exception>
    public static RunReport Execute(RatingJob job, IProgress<RunProgress>? progress, CancellationToken cancellation)
    {
        try
        {
            return RunInAnyUnit(job, new StageClock(progress), new Workers(job.Threads, cancellation));
        }
        catch (InputException exception)
        {
            throw new CredibilityException(Failure.Input, exception.Message, exception);
        }
        catch (DestinationException exception)
        {
            throw new CredibilityException(Failure.Usage, exception.Message, exception);
        }
    }

    private static RunReport RunInAnyUnit(RatingJob job, StageClock clock, Workers workers)
    {
        clock.Begin("scan");
        try
        {
            return Run(job, [], clock, workers);
        }
        catch (DailyPeriodsException)
        {
            const string Warning = "The column of --period has several dates in one month, so periods are counted in days. "
                + "To say what one period is, add --period-unit year, half, quarter, month or day.";
            return Run(job with { PeriodUnit = PeriodUnit.Day }, [Warning], clock, workers);
        }
    }

    private static RunReport Run(RatingJob job, List<string> warnings, StageClock clock, Workers workers)
    {
        IReadOnlyList<InputPath> paths = InputPaths.Find(job.Inputs);
        string[] files = [.. paths.Select(path => path.Path)];
        using StagedFolder? staged = job.Out is null ? null : StagedFolder.Begin(job.Out, files, RunFiles.FindForeign);
        TableFolder? folder = staged is null ? null : new TableFolder(staged.Path, job.Format);

        var columns = new JobColumns(job);
        var inputs = new InputSet(paths, columns, workers);
        using var book = new CompressedBook(job.Model.Statistics, columns.Keys.Count, inputs.Rows);
        using RejectedTable? rejected = folder is not null && job.SkipInvalid ? new RejectedTable(folder, columns) : null;
        var ledger = new Ledger(columns, rejected);
        var census = new TimeCensus(columns, job.PeriodUnit);
        new Scan(job, columns, census, inputs.Slices, workers).Run(book.Parents, book.Tables, (parcel, slice) =>
        {
            ledger.Enter(parcel, slice);
            clock.Advance(ledger.Totals.Read.Rows, inputs.Rows);
        });
        warnings.AddRange(ledger.Totals.Read.Rows > 0 ? ledger.Close() : throw InputSet.NoRows(paths));
        Periods? periods = census.Close(warnings);

        clock.Begin("group");
        var tree = new Tree(book.Parents, inputs.KeyTypes);
        using PartitionedLevel risks = book.Seal(tree, workers);

        clock.Begin("estimate");
        Fit fit = job.Model.Estimate(new Book(tree.Hierarchy, risks) { Periods = periods, DatedExtras = census.DatedExtras });

        clock.Begin("rate");
        var layout = new ResultLayout(inputs.KeyNames, inputs.KeyTypes, job.Model.Results.Columns);
        Digest digest = new RatingStage(job.Model, layout, folder, workers, clock).Run(risks, tree, fit);
        var report = new RunReport
        {
            Job = job,
            Files = files,
            Totals = ledger.Totals,
            Nodes = [.. tree.Hierarchy.Parents.Select(level => (long)level.Length), risks.Count],
            Fit = fit,
            Factors = digest.Factors,
            Balances = digest.Balances,
            Premiums = SmallBookTable.Of(risks, tree, job.Model.Rater(fit), layout),
            Warnings = [.. inputs.Warnings, .. warnings, .. GivenParameters.Unused(
                job.Settings.Parameters, fit.Parameters), .. fit.Warnings],
            Stages = clock.Stages,
        };

        if (staged is not null)
        {
            RunFiles.Write(staged.Path, report);
            workers.Cancellation.ThrowIfCancellationRequested();
            staged.Publish();
        }

        return report;
    }
}
