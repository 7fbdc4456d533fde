using System.Diagnostics;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Credibility.Batch.Jobs;
using Credibility.Batch.LargeLosses;
using Credibility.Batch.Scanning;
using Credibility.Core;
using Credibility.Core.Kernels;

namespace Credibility.Batch.Results;

/// <summary>Writes <c>parameters.json</c> and <c>run.json</c>, which tells whether a folder holds only results.</summary>
internal static class RunFiles
{
    private const int RunFormat = 1;
    private const string RunName = "run.json";

    private static readonly JsonWriterOptions s_readable =
        new() { Indented = true, NewLine = "\n", Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    /// <summary>Call it last, since <c>run.json</c> lists the folder's files.</summary>
    public static void Write(string folder, RunReport report)
    {
        WriteObject(Path.Combine(folder, "parameters.json"), json => WriteParameters(json, report));
        string[] files = [.. FilesIn(folder).Append(RunName).Order(StringComparer.Ordinal)];
        WriteObject(Path.Combine(folder, RunName), json => WriteRun(json, report, files));
    }

    /// <summary>Something in the folder that its <c>run.json</c> does not list; null if there is nothing.</summary>
    public static string? FindForeign(string folder) => FindUnlisted(folder, RunName);

    /// <summary>The same for any JSON file that lists its folder's <c>files</c>.</summary>
    public static string? FindUnlisted(string folder, string manifest)
    {
        HashSet<string> listed = [];
        try
        {
            using var run = JsonDocument.Parse(File.ReadAllBytes(Path.Combine(folder, manifest)));
            listed.UnionWith(run.RootElement.GetProperty("files").EnumerateArray().Select(file => file.GetString() ?? ""));
        }
        catch (Exception exception)
            when (exception is FileNotFoundException or JsonException or KeyNotFoundException or InvalidOperationException)
        {
            // Then nothing vouches for the folder's contents.
        }

        listed.UnionWith([.. listed.Select(file => file.Split('/')[0])]);
        return Names(folder, Directory.EnumerateFileSystemEntries(folder, "*", SearchOption.AllDirectories))
            .FirstOrDefault(name => !listed.Contains(name));
    }

    public static IEnumerable<string> FilesIn(string folder) =>
        Names(folder, Directory.EnumerateFiles(folder, "*", SearchOption.AllDirectories));

    private static IEnumerable<string> Names(string folder, IEnumerable<string> paths) =>
        paths.Select(path => Path.GetRelativePath(folder, path).Replace(Path.DirectorySeparatorChar, '/'));

    private static void WriteParameters(Utf8JsonWriter json, RunReport report)
    {
        RatingJob job = report.Job;
        json.WriteNumber("format", GivenParameters.Format);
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

        WriteConvergence(json, report);
    }

    private static void WriteRun(Utf8JsonWriter json, RunReport report, string[] files)
    {
        json.WriteNumber("format", RunFormat);
        json.WriteString("version", typeof(RunFiles).Assembly.GetName().Version!.ToString(3));
        json.WriteStartObject("job");
        json.WriteTexts("inputs", report.Job.Inputs);
        foreach ((string option, IReadOnlyList<string> values) in report.Job.Settings.Options.All)
        {
            json.WriteString(option, string.Join(',', values));
        }

        json.WriteEndObject();
        json.WriteTexts("inputs", report.Files);
        WriteReadAs(json, report.ReadAs);
        if (report.State is { } state)
        {
            json.WriteStartObject("state");
            json.WriteNumber("files_known", state.FilesKnown);
            json.WriteNumber("files_read", state.FilesRead);
            json.WriteString("rebuilt_because", state.WhyRebuilt);
            json.WriteEndObject();
        }

        WriteTallies(json, "rows", report.Totals, tally => tally.Rows);
        WriteTallies(json, "weight", report.Totals, tally => tally.Weight);
        if (report.Job.Cap is not null)
        {
            WriteCapped(json, report.Totals.Capped);
        }

        json.WriteNumber("risks", report.Nodes[^1]);
        if (report.FactorLevels.Count > 0)
        {
            json.WriteNumber("unseen_cells", report.UnseenCells);
        }

        report.Limits?.Write(json, report.Nodes[^1]);
        WriteConvergence(json, report);
        json.WriteTexts("warnings", report.Warnings);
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
        json.WriteTexts("files", files);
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

    private static void WriteTallies(Utf8JsonWriter json, string name, ControlTotals totals, Func<Tally, double> figure)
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

    public static void WriteTexts(this Utf8JsonWriter json, string name, IEnumerable<string> texts)
    {
        json.WriteStartArray(name);
        foreach (string text in texts)
        {
            json.WriteStringValue(text);
        }

        json.WriteEndArray();
    }

    public static void WriteObject(string path, Action<Utf8JsonWriter> writeEntries)
    {
        using FileStream file = File.Create(path);
        using (var json = new Utf8JsonWriter(file, s_readable))
        {
            json.WriteStartObject();
            writeEntries(json);
            json.WriteEndObject();
        }

        file.WriteByte((byte)'\n');
    }
}
