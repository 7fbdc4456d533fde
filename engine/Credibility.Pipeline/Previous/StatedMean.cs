using System.Text.Json.Nodes;

namespace Credibility.Pipeline.Previous;

/// <summary>Reads the collective mean out of the entries of <c>parameters.json</c>.</summary>
internal static class StatedMean
{
    /// <summary>In the units of the rows; null if the parameters do not state it in those.</summary>
    public static double? Of(JsonObject parameters, int measure = 0)
    {
        // These hold the mean of a logarithm or a power, or a mean that a complement overrides.
        bool isIndirect = parameters["transform"] is not null
            || (parameters["family"] is not null && parameters["mean"] is not JsonArray)
            || (parameters["complement"] is { } complement && $"{complement}" != "parent");
        if (isIndirect)
        {
            return null;
        }

        return (parameters["collective"] ?? parameters["mean"]) switch
        {
            null => Part("frequency") * Part("severity"),
            JsonArray line when parameters["centre"] is JsonArray centre => AtCentre(line, centre),
            JsonArray means => Number(means.ElementAtOrDefault(measure)),
            var mean => Number(mean),
        };

        double? Part(string name) => Number(parameters[$"{name}_collective"] ?? parameters[$"{name}_mean"]);
    }

    /// <summary>Null for anything but a number.</summary>
    public static double? Number(JsonNode? node) =>
        node is JsonValue value && value.TryGetValue(out double number) ? number : null;

    private static double? AtCentre(JsonArray line, JsonArray centre) =>
        Number(line.FirstOrDefault()) + line.Skip(1).Zip(centre, (slope, at) => Number(slope) * Number(at)).Sum();
}
