using System.Globalization;
using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;

namespace Credibility.Models.Reserving;

/// <summary>Where the development patterns come from.</summary>
/// <param name="Name">As <c>--pattern</c> spells it.</param>
/// <param name="Depth">How many keys name the triangles that share a pattern.</param>
internal sealed record PatternChoice(string Name, int Depth)
{
    private const string PerTriangle = "triangle", Pooled = "pooled", LagsKey = "lags", PatternsKey = "patterns";

    public static OptionSpec Option { get; } = new(
        "pattern",
        "triangle|pooled|LEVEL|A,B,...",
        "The chain ladder of each triangle (the default), of the book or of a level; or each lag's share of the ultimate.",
        IsList: true);

    /// <summary>Each lag's share, if they are given.</summary>
    public double[]? Shares { get; private init; }

    /// <summary>The lags of the patterns in the file of parameters, if it has any.</summary>
    public double[]? FrozenLags { get; private init; }

    private Dictionary<string, Pattern> Frozen { get; init; } = [];

    public static PatternChoice Read(ModelSettings settings)
    {
        if (settings.Options.Has(Option))
        {
            return Parse(GivenParameter.FromOption(settings, Option), settings.Levels);
        }

        JsonNode? stated = settings.Parameters?[Option.Name];
        JsonNode?[] nodes = stated is JsonArray list ? [.. list] : [stated ?? PerTriangle];
        PatternChoice choice = Parse(
            [.. nodes.Select(node => GivenParameter.FromFile(Option.Name, node ?? "null")!)], settings.Levels);
        return choice.Shares is null && settings.Parameters?[PatternsKey] is { } patterns
            ? choice.WithFrozen(settings.Parameters[LagsKey], patterns)
            : choice;
    }

    public Pattern? FrozenFor(string[] keys) => Frozen.GetValueOrDefault(Joined(keys));

    /// <summary>Adds what a later run needs to use the same patterns.</summary>
    public void Write(JsonObject parameters, double[] lags, IEnumerable<(string[] Keys, Pattern Pattern)> patterns)
    {
        parameters[Option.Name] = Shares is null ? Name : JsonList.Of(Shares);
        if (Shares is null)
        {
            parameters[LagsKey] = JsonList.Of(lags);
            parameters[PatternsKey] = new JsonArray([.. patterns.Select(each => new JsonObject
            {
                ["keys"] = JsonList.Of(each.Keys),
                ["developed"] = JsonList.Of(each.Pattern.Developed),
                ["short"] = each.Pattern.Status == Status.ShortPattern,
            })]);
        }
    }

    private static string Joined(IEnumerable<string> keys) => string.Concat(keys.Select(key => $"{key.Length}:{key}"));

    private static PatternChoice Parse(GivenParameter[] entries, IReadOnlyList<string> levels)
    {
        if (entries is [var word] && !word.IsNumber())
        {
            string[] choices = [Pooled, .. levels.SkipLast(1).Select(level => level.Trim()), PerTriangle];
            int choice = word.Choice(choices);
            return new(choices[choice], Math.Min(choice, levels.Count - 1));
        }

        double[] shares = [.. entries.Select(entry => entry.GivenNumber())];
        return shares.Sum() is > 0 and <= 1 + 1e-9
            ? new("given", 0) { Shares = shares }
            : throw CredibilityException.Usage(
                string.Create(CultureInfo.InvariantCulture, $"The shares of {Option} add up to {shares.Sum():G6}. ")
                + "Give each lag's own share of the ultimate, not the running total: together above 0 and at most 1.");
    }

    private PatternChoice WithFrozen(JsonNode? lagsNode, JsonNode patterns)
    {
        double[] lags = Numbers(lagsNode);
        Dictionary<string, Pattern> frozen = [];
        foreach (JsonNode? node in patterns as JsonArray ?? throw Damaged())
        {
            if (node is not JsonObject each || each["keys"] is not JsonArray keys || keys.Count != Depth
                || Numbers(each["developed"]) is not [.., > 0] developed || developed.Length != lags.Length)
            {
                throw Damaged();
            }

            bool isShort = GivenParameter.FromFile(PatternsKey, each["short"])?.Is("true") == true;
            frozen[Joined(keys.Select(key => $"{key}"))] = new(developed, isShort ? Status.ShortPattern : Status.Ok);
        }

        return lags.Zip(lags.Skip(1)).All(pair => pair.First < pair.Second)
            ? this with { FrozenLags = lags, Frozen = frozen }
            : throw Damaged();

        static double[] Numbers(JsonNode? node) =>
            [.. (node as JsonArray ?? throw Damaged()).Select(
                each => GivenParameter.FromFile(PatternsKey, each)?.Number() ?? throw Damaged())];

        static CredibilityException Damaged() => CredibilityException.Usage(
            $"{GivenParameter.InFile(PatternsKey)} needs rising \"{LagsKey}\" beside it, and for each pattern its \"keys\" "
            + $"and the share \"developed\" at every lag. Mend it, or add {Option} to set it aside.");
    }
}
