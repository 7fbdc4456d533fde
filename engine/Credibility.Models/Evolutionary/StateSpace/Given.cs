using System.Text.Json.Nodes;
using Credibility.Core.Contracts;
using Credibility.Models.Shared;

namespace Credibility.Models.Evolutionary.StateSpace;

/// <summary>A given value, as JSON, and where it was given.</summary>
internal sealed record Given(string Source, JsonNode Node)
{
    /// <summary>The option's list, or else the file's entry of the same name.</summary>
    public static Given? Find(ModelSettings settings, string name)
    {
        if (settings.Options.All.GetValueOrDefault(name) is { } texts)
        {
            return new("--" + name, JsonList.Of(texts.SelectMany(text => text.Split(','))));
        }

        string key = name.Replace('-', '_');
        return settings.Parameters?[key] is { } node ? new(GivenParameter.InFile(key), node) : null;
    }

    public bool IsOpen => Node is not JsonObject && GivenMatrix.LeavesOpen(Texts);

    public string[] Texts => GivenParameter.Texts("", Node);

    /// <summary>Its values for single periods, or itself if it holds for all.</summary>
    public IEnumerable<(string? Period, Given Value)> Parts => Node is JsonObject byPeriod
        ? byPeriod.Select(pair => ((string?)pair.Key, new Given($"{Source}, for {pair.Key},", pair.Value ?? "null")))
        : [(null, this)];
}
