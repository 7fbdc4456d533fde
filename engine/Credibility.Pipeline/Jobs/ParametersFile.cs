using System.Text.Json;
using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.IO.Storage;

namespace Credibility.Pipeline.Jobs;

/// <summary>The file of <c>--parameters</c>. Any entry may be left out, but those it has must suit the job.</summary>
internal static class ParametersFile
{
    public const int Format = 1;

    /// <summary>For a job that may have taken the file for the results.</summary>
    public const string PredictAdvice =
        "To price a list of risks on their own experience, use: credibility predict RESULTS LIST --out quotes.csv";

    /// <summary>The entry that says which cap the parameters were fitted with.</summary>
    public const string CapKey = "cap";

    /// <summary>The entries that say which basis they were fitted on.</summary>
    public const string TrendKey = "trend", AdjustedKey = "adjusted";

    private const int MaxMegabytes = 64;

    public static JsonObject Read(string path, string model, IReadOnlyList<string> levels)
    {
        JsonObject file = Parse(path);
        if (file["format"] is { } format
            && !(format is JsonValue value && value.TryGetValue(out double number) && number == Format))
        {
            throw CredibilityException.Usage(
                $"{path} has format {format.ToJsonString()}, and this version reads only {Format}. Use a newer credibility.");
        }

        if (file["model"] is { } fitted && !Names(fitted, model))
        {
            throw CredibilityException.Usage(
                $"{path} holds parameters of the model {fitted.ToJsonString()}, but this job's --model is {model}.");
        }

        if (file["levels"] is { } fittedLevels && !NamesAll(fittedLevels, levels))
        {
            string given = levels.Count == 0 ? "left out" : string.Join(',', levels);
            throw CredibilityException.Usage(
                $"{path} was fitted on the levels {fittedLevels.ToJsonString()}, but --levels is {given}. "
                + "If only the columns' names have changed, change them in the file too.");
        }

        return file;
    }

    /// <summary>A warning for each entry that the fit has no use for: a misspelt parameter is estimated instead.</summary>
    public static IEnumerable<Finding> Unused(JsonObject? given, JsonObject fitted)
    {
        string[] known =
        [
            "format", "model", "levels", "estimator", "converged", "iterations", CapKey, TrendKey, AdjustedKey,
            EstimatedVariances.ErrorsKey, .. fitted.Select(entry => entry.Key),
        ];
        return (given ?? []).Where(entry => entry.Value is not null && !known.Contains(entry.Key)).Select(entry => new Finding(
            RunCodes.UnusedParameter,
            $"The entry \"{entry.Key}\" in the file of --parameters was not used."
            + Spelling.Suggestion(entry.Key, known)));
    }

    private static JsonObject Parse(string path)
    {
        FinishedResults.RequireAround(path);
        if (!(Storages.IsLocal(path) ? File.Exists(path) : Storages.IsFile(path)))
        {
            throw CredibilityException.Usage($"{path}: there is no such file. --parameters takes the parameters.json of a run.");
        }

        try
        {
            string text = SmallFile.Read(path, "--parameters", MaxMegabytes);
            JsonObject file = JsonNode.Parse(text, documentOptions: new() { AllowDuplicateProperties = false }) as JsonObject
                ?? throw CredibilityException.Usage($"{path} must hold a JSON object, such as {{ \"mean\": 0.7 }}.");

            // Text is decoded only when it is used, so half of a surrogate pair would otherwise fail somewhere else.
            _ = file.ToJsonString();
            return file;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw CredibilityException.Usage($"{path} is not valid JSON. {error.Message}");
        }
    }

    private static bool NamesAll(JsonNode node, IReadOnlyList<string> names) =>
        node is JsonArray array && array.Count == names.Count && array.Zip(names, Names).All(same => same);

    private static bool Names(JsonNode? node, string name) =>
        node is JsonValue value && value.TryGetValue(out string? text)
        && text.Trim().Equals(name.Trim(), StringComparison.OrdinalIgnoreCase);
}
