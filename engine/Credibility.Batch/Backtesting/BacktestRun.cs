using System.Text.Json.Nodes;
using Credibility.Batch.Slurm;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.IO.Discovery;
using Credibility.IO.Publishing;
using Credibility.Pipeline;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Previous;
using Credibility.Pipeline.Results;
using Credibility.Pipeline.Runs;
using Credibility.Pipeline.Stages;

namespace Credibility.Batch.Backtesting;

/// <summary>
/// A back-test. Each fit is an ordinary run that ends at the origin, and is finished before the held-out periods are added up.
/// </summary>
internal sealed class BacktestRun(
    BacktestPlan plan, IReadOnlyList<InputPath> paths, IProgress<RunProgress>? progress, Workers workers)
{
    private const string RawExperience = "raw experience";

    private readonly List<(string Source, Finding Finding)> _warnings = [];

    /// <exception cref="CredibilityException">It failed. An earlier back-test's files are as they were.</exception>
    public static BacktestReport Execute(BacktestPlan plan, IProgress<RunProgress>? progress, CancellationToken cancellation) =>
        Failures.Explained(Failures.FoldersOf(plan.Job), () =>
        {
            RatingJob job = plan.Job;
            IReadOnlyList<InputPath> paths = InputPaths.Find(job.Inputs);
            Leases.RequireNone(null, job.Out, null);
            foreach (Contender contender in plan.Contenders)
            {
                JobBuilder.RequireApart(("--out", job.Out), ("--results", contender.Results));
            }

            using StagedFolder? checks = job.Out is null
                ? null
                : StagedFolder.Begin(job.Out, [.. paths.Select(path => path.Path)], BacktestFiles.FindForeign, job.Syncs);
            var run = new BacktestRun(plan, paths, progress, new Workers(job.Threads, cancellation));
            run._warnings.AddRange(FolderFindings.Of(checks).Select(finding => ("--out", finding)));
            BacktestReport report = run.TestAll(plan.KeepsFits ? Path.Join(checks!.Path, "fits") : null);
            job.Policy.Enforce(report.Findings);
            if (checks is not null)
            {
                BacktestFiles.Write(checks.Path, report);
            }

            StagedFolder.Publish(checks, null, cancellation);
            return report;
        });

    private BacktestReport TestAll(string? keptFits)
    {
        progress?.Report(new RunProgress("periods", null));
        List<OriginResult> results = [];
        foreach (Origin origin in Timeline.Origins(plan, paths, workers))
        {
            string scratch = NewScratch(plan.Job.Temp);
            try
            {
                results.Add(Test(origin, scratch, keptFits is null ? scratch : Path.Join(keptFits, origin.Name)));
            }
            finally
            {
                Directory.Delete(scratch, recursive: true);
            }
        }

        CheckHeldOut(results.MaxBy(result => result.Origin.Last.End)!.Origin);
        List<Finding> warnings = [];
        foreach (IGrouping<Finding, string> sources in _warnings.GroupBy(each => each.Finding, each => each.Source))
        {
            string times = sources.Count() > 1 ? $" ({sources.Count()} times in all)" : "";
            warnings.Add(sources.Key.After($"{sources.First()}{times}: "));
        }

        return new BacktestReport(plan, results, warnings);
    }

    /// <summary>No fit has seen the last held-out periods. Scores mean little if they are immature or in other units.</summary>
    private void CheckHeldOut(Origin last)
    {
        RatingJob whole = plan.Plain(null, last.To) with { Policy = FindingPolicy.Default };
        _warnings.AddRange(LocalRun.Execute(plan.Host, whole, progress, workers.Cancellation).Findings
            .Where(finding => finding.Code is RunCodes.PeriodImmature or RunCodes.PeriodUnits or RunCodes.DuplicateRows)
            .Where(finding => !_warnings.Exists(known => known.Finding.Code == finding.Code))
            .Select(finding => ("with the held-out periods", finding)).ToArray());
    }

    private OriginResult Test(Origin origin, string scratch, string fits)
    {
        List<Prediction> premiums = [];
        List<JsonObject> parameters = [];
        foreach (Contender contender in plan.Contenders)
        {
            string folder = contender.Results ?? Path.Join(fits, $"{premiums.Count + 1}");
            if (contender.Results is null)
            {
                RatingJob job = plan.Until(contender.Job, origin);
                Directory.CreateDirectory(fits);
                Rate(contender.Name, origin,
                    job with { Out = folder, Format = plan.KeepsFits ? job.Format : OutputFormat.Parquet });
            }
            else
            {
                _warnings.AddRange(GivenResults.Warnings(folder).Select(finding => ($"--results {folder}", finding)));
            }

            parameters.Add(contender.Results is null
                ? GivenResults.Read(folder, "parameters.json")
                : GivenResults.Check(folder, plan.Job, origin));
            var table = new ResultTable(folder, "--results");
            premiums.Add(new Prediction(table, ColumnOf(table, ColumnRole.Premium)));
        }

        // With premiums of 1, their balance is the total weight.
        string sums = Path.Join(scratch, "experience");
        Balance totals = Rate(RawExperience, origin, plan.Plain(null, origin.Last.To) with { Out = sums }).Balances[0];
        double collective = totals.Experience / totals.Premium;

        var clock = new StageClock(progress);
        clock.Begin("score");
        using var book = new HeldOutBook(plan.Plain(origin.From, origin.To), paths, clock, workers);
        _warnings.AddRange(book.Warnings.Select(finding => ($"held out after {origin.Name}", finding)));
        var raw = new ResultTable(sums, "--temp");
        var experience = new Prediction(raw, ColumnOf(raw, ColumnRole.Weight), ColumnOf(raw, ColumnRole.Experience));
        Scorecard card = Scorer.Run(book, experience, premiums, collective, plan.Job.Prior is not null);
        return card.Tests[0][0].Total.Risks > 0
            ? new OriginResult(origin, collective, parameters, card)
            : throw CredibilityException.Model(
                $"No risk that is held out after {origin.Name} has earlier exposure and a premium, "
                + "so there is nothing to score. Check that --levels names keys that stay the same from period to period.");
    }

    /// <summary>The tested measure's own column with this role, or else the one for the risk as a whole.</summary>
    private string ColumnOf(ResultTable table, ColumnRole role)
    {
        ResultShape shape = table.Shape(plan.Job.Settings.Levels.Count);
        ResultColumn? own = shape.Columns.FirstOrDefault(
            column => column.Role == role && column.Of.Equals(plan.Measure.Trim(), StringComparison.OrdinalIgnoreCase));

        // Where there is neither, the reader reports that the usual column is missing.
        return (own ?? shape.Find(role) ?? ResultColumn.For(role)).Name;
    }

    private RunReport Rate(string name, Origin origin, RatingJob job)
    {
        string source = $"{name}, at origin {origin.Name}";
        try
        {
            // A fit is scratch, or is forced to the disk with the folder that keeps it.
            RatingJob fit = job with { Policy = FindingPolicy.Default, Syncs = false };
            RunReport report = LocalRun.Execute(plan.Host, fit, progress, workers.Cancellation);

            // The raw experience is added up on a mean of 1, which is not meant to fit.
            _warnings.AddRange(report.Findings
                .Where(finding => name != RawExperience || finding.Code != RunCodes.OffBalance)
                .Select(finding => (source, finding)));
            return report;
        }
        catch (CredibilityException error) when (error.Failure == Failure.Model)
        {
            throw new CredibilityException(error.Failure, $"{source}: {error.Message}", error);
        }
    }

    /// <summary>It will hold premiums, so only its owner may look inside.</summary>
    private static string NewScratch(string? temp)
    {
        string path = Path.Join(temp ?? Path.GetTempPath(), $"credibility-backtest-{Guid.NewGuid():N}");
        const UnixFileMode Private = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;
        _ = OperatingSystem.IsWindows() ? Directory.CreateDirectory(path) : Directory.CreateDirectory(path, Private);
        return path;
    }
}
