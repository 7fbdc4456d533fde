using System.Text.Json.Nodes;

namespace Credibility.Core.Contracts;

/// <summary>Lists for <see cref="Fit.Parameters"/>.</summary>
internal static class JsonList
{
    public static JsonArray Of(IEnumerable<double> numbers) => new([.. numbers.Select(number => (JsonNode)number)]);

    public static JsonArray Of(IEnumerable<string> texts) => new([.. texts.Select(text => (JsonNode)text)]);

    /// <summary>A number, a list's entry at a place, or a matrix's diagonal entry there; NaN for anything else.</summary>
    public static double Entry(JsonNode? node, int place) => node switch
    {
        JsonArray list when place < list.Count => Entry(list[place], place),
        JsonValue value when value.TryGetValue(out double number) => number,
        _ => double.NaN,
    };
}
