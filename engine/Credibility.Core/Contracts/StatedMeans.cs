using System.Text.Json.Nodes;

namespace Credibility.Core.Contracts;

/// <summary>The collective mean of a measure, in the units of the rows; null if the parameters do not give that.</summary>
internal delegate double? StatedMean(JsonObject parameters, int measure);

/// <summary>Reads means out of the entries of <c>parameters.json</c>.</summary>
internal static class StatedMeans
{
    public const string UpdatedKey = "collective";

    /// <summary>The entry <c>mean</c>, or <c>collective</c> where the book has updated that.</summary>
    public static JsonNode? Entry(JsonObject parameters) => parameters[UpdatedKey] ?? parameters["mean"];

    public static double? Usual(JsonObject parameters, int measure) => Entry(parameters) switch
    {
        JsonArray means => Number(means.ElementAtOrDefault(measure)),
        var mean => Number(mean),
    };

    /// <summary>Null for anything but a number.</summary>
    public static double? Number(JsonNode? node) =>
        node is JsonValue value && value.TryGetValue(out double number) ? number : null;
}
