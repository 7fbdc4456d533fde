using System.Text.Json;
using System.Text.Json.Nodes;

namespace Credibility.Core.Contracts;

/// <summary>A parameter's value as it was spelt, and where: in an option, or in the file of <c>--parameters</c>.</summary>
internal sealed record GivenParameter(string Source, string Text)
{
    /// <summary>Leaves a parameter open, even one that the file gives.</summary>
    public const string EstimateWord = "estimate";

    /// <summary>The option's value, or else the file's.</summary>
    public static GivenParameter? Find(ModelSettings settings, OptionSpec option)
    {
        string key = KeyOf(option);
        return settings.Options.Text(option) is { } text
            ? new GivenParameter(option.ToString(), text)
            : FromFile(key, settings.Parameters?[key]);
    }

    public static GivenParameter? FromFile(string key, JsonNode? node)
    {
        if (node is null)
        {
            return null;
        }

        string text = node.GetValueKind() == JsonValueKind.String ? node.GetValue<string>() : node.ToJsonString();
        return new GivenParameter(InFile(key), text);
    }

    /// <summary>The values of an option that takes a list.</summary>
    public static GivenParameter[] FromOption(ModelSettings settings, OptionSpec option) =>
        [.. settings.Options.List(option).Select(text => new GivenParameter(option.ToString(), text))];

    /// <summary>The items of a list in the file, where a lone value counts as a list of one.</summary>
    public static GivenParameter?[] ListFromFile(string key, JsonNode? node) =>
        node is JsonArray list ? [.. list.Select(item => FromFile(key, item))] : [FromFile(key, node)];

    /// <summary>A value or a list of values in the file, as an option would spell them.</summary>
    public static string[] Texts(string key, JsonNode? node) =>
        [.. ListFromFile(key, node).Select(entry => entry?.Text ?? (node is null ? EstimateWord : "null"))];

    public static string KeyOf(OptionSpec option) => option.Name.Replace('-', '_');

    public static string InFile(string key) => $"\"{key}\" in the file of --parameters";

    /// <summary>Refuses a file that has the key of none of the options.</summary>
    public static void RequireAnyInFile(ModelSettings settings, IReadOnlyList<OptionSpec> options)
    {
        if (settings.Parameters is { } file && !options.Any(option => file.ContainsKey(KeyOf(option))))
        {
            throw CredibilityException.Usage(
                $"The file of --parameters gives no parameter. Its keys can be: {string.Join(", ", options.Select(KeyOf))}.");
        }
    }

    public bool Is(string word) => Text.Trim().Equals(word, StringComparison.OrdinalIgnoreCase);

    public int Choice(string[] choices) => Array.FindIndex(choices, Is) is >= 0 and int index
        ? index
        : throw CredibilityException.Usage($"{Source} cannot be '{Text}'. Choose from: {string.Join(", ", choices)}.");

    public bool IsNumber() => OptionValues.TryParseNumber(Text, out _);

    /// <summary>For a parameter that cannot be estimated.</summary>
    public double GivenNumber() => OptionValues.ParseNumber(Source, Text);

    public double? Number() => Is(EstimateWord) ? null : GivenNumber();

    public double? Positive() => Number() switch
    {
        <= 0 => throw CredibilityException.Usage($"{Source} must be above 0, not {Text}."),
        var number => number,
    };

    public double? Variance() => Number() switch
    {
        < 0 => throw CredibilityException.Usage($"{Source} is a variance, so it cannot be negative: {Text}."),
        var variance => variance,
    };
}
