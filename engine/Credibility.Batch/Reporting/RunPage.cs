using Credibility.Core.Contracts;
using Credibility.Pipeline;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Restating;
using Credibility.Pipeline.Results;
using Credibility.Pipeline.Stages;

namespace Credibility.Batch.Reporting;

/// <summary>Writes a run's <c>report.html</c>. It holds no time and nothing of the machine, so a run can be repeated.</summary>
internal static class RunPage
{
    private const int MaxInputs = 5;

    public static void Write(string folder, RunReport report, ResultSummary summary)
    {
        RatingJob job = report.Job;
        Fit fit = report.Fit;
        var words = Vocabulary.Of(job);
        var page = new HtmlPage(job.Settings.Options.Text(JobOptions.Title) ?? DefaultTitle(job, words), Subtitle(report));
        WriteHeadlines(page, report);
        page.Warnings(report.Warnings);
        foreach (string note in report.AllNotes)
        {
            page.Paragraph(note);
        }

        WriteTerms(page, job, words);
        if (report.Experience is { Lines.Length: > 0 } periods)
        {
            ExperienceSection.Write(page, job, periods);
        }

        ModelChart[] charts = [.. job.Definition.Charts(new FittedRun(job.Settings, job.Model.Results, fit))];
        TariffSection.Write(page, [.. charts.OfType<RelativityChart>()]);
        if (job.HasLevels)
        {
            var named = new NamedRows(page, report, words);
            named.WriteGroups();
            page.Section(Vocabulary.Capital(words.Premiums));
            if (report.Premiums is { } premiums)
            {
                page.Table("Every risk", RunTables.Premiums(job, premiums));
            }
            else
            {
                named.WriteExtremes(summary);
            }

            new RiskCharts(page, summary, report.Nodes[^1], words).Write([.. charts.OfType<TrendChart>()]);
        }

        if (summary.Changes.Exist)
        {
            ChangesSection.Write(page, summary.Changes, job.Settings.Levels, words);
        }

        if (report.Limits is { Adjusts: true })
        {
            page.Section("Limits");
            Array.ForEach(LimitSummary.Tables(report), table => page.Table("", table));
        }

        page.Section("The fitted model");
        VarianceBars.Write(page, summary.Sample, [.. charts.OfType<VarianceChart>()], words);
        Array.ForEach([.. charts.OfType<PathChart>()], path => PathPlot.Write(page, path, words));
        for (int i = 0; i < fit.Summary.Count; i++)
        {
            page.Table(i == 0 ? "Parameters" : "", fit.Summary[i]);
        }

        page.Table("Credibility over all risks", RunTables.Factors(report.Factors));
        page.Section("Controls");
        foreach (SummarySection section in PolicyTables.Sections(job))
        {
            page.Table(section.Title, section.Tables[0]);
        }

        page.Table(
            RunTables.RowsTitle(job),
            RunTables.Rows(report.Totals, Vocabulary.HasExposure(job) ? Vocabulary.Exposure : "weight"));
        foreach ((int place, SummaryTable table) in RestatementReport.Tables(report.Job, report.Totals).Index())
        {
            page.Table(place == 0 ? "Adjustments" : "Trend", table);
        }

        if (report.Job.Cap is not null)
        {
            page.Table("Large losses", RunTables.Capped(report.Job, report.Totals.Capped));
        }

        page.Table("Balance", RunTables.Balances(report), $"Totals over the risks, of {words.Weight} times each.");
        page.Section("The job");
        page.Table("Options", Options(job));
        page.Table("Input", Input(report), "run.json and parameters.json, beside this page, have the full record.");
        page.Save(folder);
    }

    private static string DefaultTitle(RatingJob job, Vocabulary words)
    {
        if (!job.HasLevels)
        {
            return "Tariff for " + string.Join(", ", job.Settings.Measures);
        }

        if (!Vocabulary.HasExposure(job))
        {
            return "Credibility rating by " + Sentences.Listed(job.Settings.Levels);
        }

        IEnumerable<string> rated = job.Model.Crossing is null ? job.Settings.Levels.TakeLast(1) : job.Settings.Levels;
        return (words.HasTariff ? "Experience modifications by " : "Credibility premiums by ") + Sentences.Listed(rated);
    }

    private static string Subtitle(RunReport report)
    {
        RatingJob job = report.Job;
        string period = report.Experience is { Span.Length: > 0 } experience ? $"Experience period {experience.Span} · " : "";
        string levels = job.HasLevels ? " by " + string.Join(", ", job.Settings.Levels) : "";
        return $"{period}{string.Join(", ", job.Settings.Measures)}{levels} · {job.ModelName} model · "
            + $"estimator {report.Fit.Estimator}{(report.Fit.Converged ? "" : " · NOT converged")}";
    }

    /// <summary>Says once what the page's words mean in this job.</summary>
    private static void WriteTerms(HtmlPage page, RatingJob job, Vocabulary words)
    {
        List<string> sentences = [];
        if (job.Settings.Weights.Count > 0 && Vocabulary.HasExposure(job))
        {
            sentences.Add($"Exposure comes from {Sentences.Listed(job.Settings.Weights.Select(name => $"'{name}'"))}.");
        }

        if (words.HasTariff)
        {
            string fitted = job.Prior is null ? "fitted by the model" : "fitted on top of " + job.Prior;
            string columns = Sentences.Listed(job.Tariffs.Select(name => $"'{name}'"));
            string given = job.Tariffs.Count > 1 ? $"each measure's own, in the columns {columns}" : $"the column {columns}";
            sentences.Add($"The tariff is {(job.Model.FitsTariff ? fitted : given)}.");
        }

        if (words.HasTariff && job.HasLevels)
        {
            sentences.Add("A risk's modification multiplies the tariff, so 1 means no change. Its experience is its losses over "
                + "those that the tariff expected.");
            sentences.Add(words.Weight == Tariff.WeightName(1)
                ? $"Its expected loss is {Vocabulary.ExposureRated(job)} times the tariff, and is what earns it credibility."
                : $"Its {words.Weight} is exposure times the tariff to the power of 2 less --power, and earns it credibility.");
        }

        if (job.Cap is not null)
        {
            sentences.Add(job.Cap.Group is null
                ? "Experience is after the cap on large losses, and nothing is loaded for the excess."
                : $"Experience is after the cap on large losses. The risks' {words.Premiums} include a loading for the excess.");
        }

        page.Paragraph(Sentences.Join(sentences));
    }

    private static void WriteHeadlines(HtmlPage page, RunReport report)
    {
        string rated = report.FactorLevels.Count > 0 ? "Cells rated" : "Risks rated";
        List<string> figures = [report.Job.HasLevels ? rated : "Cells fitted", Figures.Whole(report.Rated)];
        if (report.Job.Prepared?.Claims is { } claims)
        {
            figures.AddRange("Claims read", Figures.Whole(claims.Read.Rows));
        }
        else
        {
            figures.AddRange("Rows used", Figures.Whole(report.Totals.Used.Rows));
        }

        if (Vocabulary.HasExposure(report.Job))
        {
            figures.AddRange("Exposure", Figures.Number(report.Totals.Used.Weight));
        }

        if (report.Factors is [var z])
        {
            figures.AddRange("Median credibility", Figures.Percent(z.Median));
        }

        if (report.Balances.Count == 1 && RunTables.LikeForLike(report)[^1] is { Experience: > 0 } balance)
        {
            string label = report.Job.Cap is { Group: null } ? "Against capped losses" : "Off balance by";
            figures.AddRange(label, Figures.Change((balance.Premium / balance.Experience) - 1));
        }

        page.Headlines([.. figures, "Warnings", Figures.Whole(report.Warnings.Count)]);
    }

    public static SummaryTable Options(RatingJob job)
    {
        List<SummaryCell[]> rows = [];
        foreach ((string option, IReadOnlyList<string> values) in job.Settings.Options.All)
        {
            if (job.Repeats(option))
            {
                rows.AddRange(values.Select(value => (SummaryCell[])[option, value]));
            }
            else if (option is not ("threads" or "memory" or "temp" or "out" or "state" or "quiet" or "title"))
            {
                rows.Add([option, string.Join(", ", values)]);
            }
        }

        return new SummaryTable(["option", "value"], rows);
    }

    private static SummaryTable Input(RunReport report)
    {
        List<SummaryCell[]> rows = [["files", Figures.Whole(report.Files.Count)]];
        for (int i = 0; i < Math.Min(report.Files.Count, MaxInputs); i++)
        {
            rows.Add(["file " + Figures.Whole(i + 1), Path.GetFileName(report.Files[i])]);
        }

        IReadOnlyList<string> levels = report.Job.Settings.Levels;
        for (int level = 0; level < levels.Count; level++)
        {
            long count = report.FactorLevels.Count > 0 ? report.FactorLevels[level] : report.Nodes[level];
            rows.Add(["count of " + levels[level], Figures.Whole(count)]);
        }

        return new SummaryTable(["item", "value"], rows);
    }
}
