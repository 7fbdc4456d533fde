using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Nodes;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Pipeline.Checks;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Previous;
using Credibility.Pipeline.Restating;
using Credibility.Pipeline.Results;
using Credibility.Pipeline.Scan;
using Credibility.Pipeline.Scan.Experience;

namespace Credibility.Pipeline.Stages;

/// <summary>Writes the files beside the tables of results: the report, <c>parameters.json</c> and <c>run.json</c>.</summary>
internal static class RunFiles
{
    private const int RunFormat = 1;
    public const string RunName = "run.json";

    /// <summary>Call it last, since <c>run.json</c> lists the folder's files.</summary>
    public static void Write(string folder, RunReport report, ResultSummary summary, ReportWriter writeReport)
    {
        writeReport(folder, report, summary);
        JsonFiles.Write(Path.Combine(folder, "parameters.json"), json => WriteParameters(json, report));
        FolderManifest.Write(folder, RunName, json => WriteRun(json, report, summary.Sample.Shape));
    }

    /// <summary>Something in the folder that its <c>run.json</c> does not list; null if there is nothing.</summary>
    public static string? FindForeign(string folder) => FolderManifest.FindUnlisted(folder, RunName);

    public static void WriteParameters(Utf8JsonWriter json, RunReport report)
    {
        RatingJob job = report.Job;
        json.WriteNumber("format", ParametersFile.Format);
        json.WriteString("model", job.ModelName);
        json.WriteTexts("levels", job.Settings.Levels);
        json.WriteString("estimator", report.Fit.Estimator);
        foreach ((string name, JsonNode? value) in report.Fit.Parameters)
        {
            if (value is not null)
            {
                json.WritePropertyName(name);
                value.WriteTo(json);
            }
        }

        FittedCap.Write(json, job);
        FittedBasis.Write(json, job);
        WriteConvergence(json, report);
    }

    private static void WriteRun(Utf8JsonWriter json, RunReport report, ResultShape shape)
    {
        json.WriteNumber("format", RunFormat);
        json.WriteString("version", typeof(RunFiles).Assembly.GetName().Version!.ToString(3));
        report.Job.Run?.Write(json);
        json.WriteJob(report.Job);
        json.WriteTexts("inputs", report.Files);
        json.WriteString("working_folder", Environment.CurrentDirectory);
        TablesRead.Write(json, report.Tables);
        WriteReadAs(json, report.ReadAs);
        if (report.State is { } state)
        {
            json.WriteStartObject("state");
            json.WriteNumber("files_known", state.FilesKnown);
            json.WriteNumber("files_read", state.FilesRead);
            json.WriteString("rebuilt_because", state.WhyRebuilt);
            json.WriteEndObject();
        }

        WindowJson.Write(json, report.Job.Moving);
        WriteTallies(json, "rows", report.AllRows, tally => tally.Rows);
        WriteTallies(json, "weight", report.AllRows, tally => tally.Weight);
        PreparedJson.Write(json, report.Job.Prepared);
        WriteLoss(json, report.Job.Settings.Measures, report.Experience);
        RestatementReport.Write(json, report.Job, report.Totals);
        if (report.Job.Cap is not null)
        {
            WriteCapped(json, report.Totals.Capped);
        }

        json.WriteNumber("risks", report.Risks);
        if (!report.Job.HasLevels)
        {
            json.WriteNumber("cells", report.Nodes[^1]);
        }

        if (report.FactorLevels.Count > 0)
        {
            json.WriteNumber("unseen_cells", report.UnseenCells);
        }

        StoredColumns.Write(json, shape);
        WriteCollective(json, report.Collective);
        report.Limits?.Write(json, report.Nodes[^1]);
        WriteConvergence(json, report);
        json.WriteFindings(report.Findings, report.Job.Policy);
        json.WriteTexts("notes", report.AllNotes);
        json.WriteStartObject("seconds");
        foreach ((string stage, TimeSpan time) in report.Stages)
        {
            json.WriteNumber(stage, Math.Round(time.TotalSeconds, 3));
        }

        json.WriteEndObject();
        using var process = Process.GetCurrentProcess();
        json.WriteNumber("peak_memory_bytes", Math.Max(process.PeakWorkingSet64, report.PeakBytesOfTasks));
        json.WriteNumber("memory_budget_bytes", report.Job.Memory);
        json.WriteNumber("spilled_bytes", report.SpilledBytes);
        json.WriteNumber("threads", report.Job.Threads);
        json.WriteNumber("simd_bits", Simd.Bits);
        json.WriteString("algebra_provider", AlgebraProvider.Name);
    }

    /// <summary>With it, <c>explain</c> can tell whether the book is still the one that was rated.</summary>
    private static void WriteLoss(Utf8JsonWriter json, IReadOnlyList<string> measures, ShownPeriods? experience)
    {
        if (experience?.Total.Measures[0].Loss is double loss && double.IsFinite(loss))
        {
            IEnumerable<(string Name, MeasureSums Sums)> totals = measures.Zip(experience.Total.Measures);
            json.WriteStartObject("loss");
            json.WriteNumber("used", loss);
            json.WriteStartObject("by_measure");
            foreach ((string measure, MeasureSums sums) in totals.Where(each => double.IsFinite(each.Sums.Loss)))
            {
                json.WriteNumber(measure, sums.Loss);
            }

            json.WriteEndObject();
            json.WriteEndObject();
        }
    }

    private static void WriteCollective(Utf8JsonWriter json, IReadOnlyDictionary<string, double>? figures)
    {
        if (figures is not { Count: > 0 })
        {
            return;
        }

        json.WriteStartObject("collective");
        foreach ((string name, double figure) in figures)
        {
            json.WriteNumber(name, figure);
        }

        json.WriteEndObject();
    }

    private static void WriteReadAs(Utf8JsonWriter json, IReadOnlyList<FilesAlike> groups)
    {
        json.WriteStartArray("read_as");
        foreach (FilesAlike group in groups)
        {
            json.WriteStartObject();
            json.WriteNumber("files", group.Files);
            json.WriteString("first", group.First);
            json.WriteStartObject("detected");
            foreach (var aspect in group.Detections.GroupBy(found => found.Aspect, found => found.Value))
            {
                json.WriteString(aspect.Key, string.Join("; ", aspect));
            }

            json.WriteEndObject();
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    private static void WriteCapped(Utf8JsonWriter json, CapTotals capped)
    {
        json.WriteStartObject("cap");
        json.WriteNumber("rows", capped.Rows);
        foreach ((string name, double? figure) in
            (ReadOnlySpan<(string, double?)>)[("excess", capped.Excess), ("losses", capped.Losses), ("share", capped.Share)])
        {
            if (figure is double number && double.IsFinite(number))
            {
                json.WriteNumber(name, number);
            }
            else
            {
                json.WriteNull(name);
            }
        }

        json.WriteEndObject();
    }

    private static void WriteConvergence(Utf8JsonWriter json, RunReport report)
    {
        json.WriteBoolean("converged", report.Fit.Converged);
        json.WriteNumber("iterations", report.Fit.Iterations);
    }

    private static void WriteTallies(Utf8JsonWriter json, string name, RowCounts totals, Func<Tally, double> figure)
    {
        json.WriteStartObject(name);
        ReadOnlySpan<(string, Tally)> fates =
        [
            ("read", totals.Read), ("used", totals.Used), ("empty", totals.Empty), ("rejected", totals.Rejected),
            ("outside_window", totals.OutsideWindow),
        ];
        foreach ((string fate, Tally tally) in fates)
        {
            json.WriteNumber(fate, Math.Clamp(figure(tally), double.MinValue, double.MaxValue));
        }

        json.WriteEndObject();
    }
}
