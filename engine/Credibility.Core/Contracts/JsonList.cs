using System.Text.Json.Nodes;

namespace Credibility.Core.Contracts;

/// <summary>Lists for <see cref="Fit.Parameters"/>.</summary>
internal static class JsonList
{
    public static JsonArray Of(IEnumerable<double> numbers) => new([.. numbers.Select(number => (JsonNode)number)]);

    public static JsonArray Of(IEnumerable<string> texts) => new([.. texts.Select(text => (JsonNode)text)]);
}
