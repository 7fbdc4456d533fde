using System.Text.Json;
using System.Text.Json.Nodes;
using Credibility.Core;

namespace Credibility.Batch.Explaining;

/// <summary>What <c>parameters.json</c> and <c>run.json</c> add to the columns' meaning.</summary>
internal sealed class RunFacts
{
    private readonly JsonObject _parameters;
    private readonly JsonObject _job;

    public RunFacts(string folder)
    {
        _parameters = Load(folder, "parameters.json");
        JsonObject run = Load(folder, "run.json");
        (_job, HasFactors) = (run["job"] as JsonObject ?? [], run.ContainsKey("unseen_cells"));
        HasLimits = run.ContainsKey("limits");
        Levels = _parameters["levels"] is JsonArray { Count: > 0 } levels
            ? [.. levels.Select(level => $"{level}")]
            : throw CredibilityException.Input($"{Path.Join(folder, "parameters.json")} names no levels. Rate the book again.");
    }

    public string[] Levels { get; }

    /// <summary>Whether the levels cut across one another, where otherwise they nest.</summary>
    public bool HasFactors { get; }

    public bool HasLimits { get; }

    /// <summary>The covariates' values at which a line is rated, as in "year 2025".</summary>
    public string[] Point => _parameters["at"] is JsonObject at ? [.. at.Select(each => $"{each.Key} {each.Value}")] : [];

    public bool HasTariff => _parameters.ContainsKey("tariff_power") || HasOption("prior");

    /// <summary>What the column <c>premium</c> holds.</summary>
    public string Noun => HasTariff ? "factor" : "premium";

    public bool IsTransformed => _parameters.ContainsKey("transform");

    /// <summary>Whether z follows from a standard, so that a group's experience is simply that of all its rows.</summary>
    public bool HasStandard => _parameters.ContainsKey("standard");

    /// <summary>Whether the complement is a constant or a column, so that no level draws on the one above.</summary>
    public bool HasGivenComplement => _parameters["complement"] is { } complement && $"{complement}" != "parent";

    public bool HasWindow => _parameters.ContainsKey("window_z");

    /// <summary>Whether a risk's mean moves, so that periods count by their age.</summary>
    public bool Drifts => _parameters.ContainsKey("drift") || _parameters.ContainsKey("shift_variance");

    /// <summary>The collective's coefficients or measures.</summary>
    public double[] Means => _parameters["mean"] is JsonArray means
        ? [.. means.Select(mean => mean is JsonValue value && value.TryGetValue(out double number) ? number : double.NaN)]
        : [];

    public bool LoadsExcess =>
        HasOption("cap") && !$"{_job["load-excess"]}".Trim().Equals("none", StringComparison.OrdinalIgnoreCase);

    public bool HasOption(string name) => _job.ContainsKey(name);

    /// <summary>A row by its finest key, as in "class 8810".</summary>
    public string Name(ResultRow row) => $"{Levels[row.Level]} {row.Keys[row.Level]}";

    public string FullName(ResultRow row) =>
        string.Join(
            ", ", Levels.Zip(row.Keys).Where(each => each.Second.Length > 0).Select(each => $"{each.First} {each.Second}"));

    private static JsonObject Load(string folder, string name)
    {
        string path = Path.Join(folder, name);
        try
        {
            return File.Exists(path)
                ? JsonNode.Parse(File.ReadAllBytes(path)) as JsonObject ?? []
                : throw CredibilityException.Usage($"{folder} has no {name}. Name a folder that a run wrote with --out.");
        }
        catch (JsonException error)
        {
            throw CredibilityException.Input($"{path} is damaged, so rate the book again: {error.Message}");
        }
    }
}
