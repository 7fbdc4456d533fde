using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.IO.Lakehouse;
using Credibility.IO.Text;
using Credibility.Pipeline.Aggregate;
using Credibility.Pipeline.Checks;
using Credibility.Pipeline.Checks.Keys;
using Credibility.Pipeline.Inputs;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Keys;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Restating;
using Credibility.Pipeline.Results;
using Credibility.Pipeline.Scan;

namespace Credibility.Pipeline.Stages;

/// <summary>Shows an aggregated book to the model, and checks it.</summary>
internal static class ModelEstimate
{
    /// <param name="book">All the risks.</param>
    /// <param name="folder">Gets the tables of rejected rows and of periods, and the fit's own.</param>
    /// <param name="earlier">What was found before any row was read.</param>
    public static RunOutcome Of(AggregatedBook book, TableFolder? folder, IEnumerable<Finding> earlier)
    {
        RunContext run = book.Run;
        RatingJob job = run.Job;
        ControlTotals controls = book.Scanned.ControlTotals;
        Tree tree = book.Levels.Tree;

        if (folder?.Format == OutputFormat.Workbook)
        {
            WorkbookResults.RequireRoom(book);
        }

        List<Finding> findings = [.. run.Inputs.Warnings, .. earlier, .. book.CloseTotals(folder)];
        if (job.HasLevels)
        {
            findings.AddRange(new KeyChecks(run.Inputs, tree, run.Memory.WorkBytes / 2).Warnings(book.Risks, book.Factors));
        }

        Periods? periods = controls.Census.Close();
        PeriodsTable? periodsTable = PeriodsTable.Of(job, controls.Experience);
        periodsTable?.Write(folder);

        int[] factorLevels = [.. book.Factors?.Keys.Select(keys => keys.Length) ?? []];
        Book seen = AsModelSees(book, periods, factorLevels);
        Fit fit = job.Model.Estimate(seen);
        int[] groups = [.. tree.Hierarchy.Parents.Select(level => level.Length)];
        ResultGuard.CheckGroups(job.Model.Results, fit, book.Factors is null ? groups : factorLevels);
        ModelTables.Write(folder, fit.Tables, run.Cancellation);

        FittedTariff? tariff = job.Model.FitsTariff ? TariffJson.Read(fit.Parameters) : null;
        TariffMix? mix = tariff is null ? null : new TariffMix(job, tariff, seen);
        var checks = new BookChecks(job, run.Inputs, controls, new RiskLookup(book.Risks, tree, run.Inputs.KeyTypes), mix);
        findings.AddRange(checks.Run(periods));
        findings.AddRange(RestatementReport.Warnings(job));
        if (tariff is not null && TariffSwing.Check(job, tariff, seen) is { } moved)
        {
            findings.Add(moved);
        }

        TableVersion[] tables =
            TablesRead.Of(job.Prepared?.Sources.Select(file => file.Part) ?? run.Inputs.Files.Select(file => file.Part));
        return new RunOutcome
        {
            Files = [.. job.Prepared?.Sources.Select(file => file.Path) ?? run.Inputs.Files.Select(file => file.Path)],
            Tables = tables,
            ReadAs = job.Prepared?.ReadAs ?? InputFacts.Alike(run.Inputs.Files),
            Totals = controls.Totals,
            Nodes = [.. groups, book.Risks.Count],
            FactorLevels = factorLevels,
            Fit = fit,
            Collective = fit.Collective.Where(figure => double.IsFinite(figure.Value)).ToDictionary(),
            Experience = ShownPeriods.Of(job, controls.Experience),
            Notes = [.. checks.Notes, .. RestatementReport.Notes(job), .. tables.Select(table => table.Caveat).OfType<string>()],
            ErrorNote = fit.Estimated.Note,
            Periods = periodsTable?.Summary,
            Findings = [.. findings, .. ParametersFile.Unused(job.Settings.Parameters, fit.Parameters), .. fit.Warnings],
        };
    }

    private static Book AsModelSees(AggregatedBook book, Periods? periods, int[] factorLevels)
    {
        RunContext run = book.Run;
        Tree tree = book.Levels.Tree;
        ResultLayout layout = book.Levels.Layout(run.Job.Model.Results);
        long unseenBytes = book.Levels.RatesUnseen ? Combinations.Require(factorLevels) / 8 : 0;
        ParentTable?[] maybeHeld = [book.Scanned.Records.Parents, book.Levels.Parents, book.Factors?.Last.Table];
        ParentTable[] held = [.. maybeHeld.OfType<ParentTable>().Distinct()];
        long keyBytes = held.Sum(table => table.TextBytes) + book.Scanned.ControlTotals.Categories.Bytes;

        // A period that is read only to add rows up is none of the model's business.
        bool modelReadsPeriod = run.Columns.PeriodExtra < run.Job.Model.Rows.Extras.Count;
        return new Book(tree.Hierarchy, book.Risks)
        {
            Periods = modelReadsPeriod ? periods : null,
            DatedExtras = book.Scanned.ControlTotals.Census.DatedExtras,
            Categories = book.Scanned.ControlTotals.Categories.Close(),
            FactorLevels = factorLevels,
            LevelKey = (factor, level) => KeyText.ToString(book.Factors!.Keys[factor][level], layout.KeyTypes[factor]),
            GroupKeys = (keys, node) => tree.Format(keys, node, layout.KeyTypes),
            NameRisk = (map, output) => run.Job.HasLevels ? RiskNames.First(book.Risks, map, output, tree, layout) : "a cell",
            SumByLastKey = map => LastKeySums.Of(book.Risks, map, layout.KeyTypes[^1]),
            Threads = run.Workers.Threads,
            Parallel = run.Workers.ForEach,
            FreeGarbage = new Garbage(run.Job.Memory).CollectIfMuch,
            InOrder = run.Workers.InOrder,
            SpareBytes = run.Memory.SpareForModel(held.Sum(table => table.Count), keyBytes),
            RequireMemory = (bytes, what) => run.Memory.RequireForModel(
                bytes + unseenBytes, what, book.Risks.Count, held.Sum(table => table.Count), keyBytes),
        };
    }
}
