using System.Globalization;
using System.Text.Json;
using Credibility.Core;
using Credibility.Core.Contracts;
using Tomlyn;

namespace Credibility.Pipeline.Jobs;

/// <summary>What an array means as an option's value: in TOML in a job file, and in JSON on the command line.</summary>
internal static class OptionArrays
{
    /// <summary>The values in one word of a command line.</summary>
    public static string[] OfWord(OptionSpec option, string word)
    {
        // A title such as [2024] is text.
        bool mayBeArray = word.StartsWith('[') && (option.IsList || option.IsRepeated || word.Contains('"'));
        object value = (mayBeArray ? Parse(word) : null) ?? word;
        return Values(option, value, () => CredibilityException.Usage(
            $"{option} has an array with something other than text, numbers or arrays of those: {word}"));
    }

    /// <summary>An option that may be repeated gets one value for each item of an array.</summary>
    public static string[] Values(OptionSpec option, object value, Func<CredibilityException> fault) => value switch
    {
        string text => OptionText.Split(option, text),
        IList<object?> times when option.IsRepeated => [.. times.Select(each => string.Join(',', Items(each, fault)))],
        _ => Items(value, fault),
    };

    /// <summary>A matrix may be written as an array of rows.</summary>
    public static string[] Items(object? value, Func<CredibilityException> fault) => value switch
    {
        IList<object?> array => [.. array.SelectMany(item => Items(item, fault))],
        string text => [text],
        long or double => [Convert.ToString(value, CultureInfo.InvariantCulture)!],
        TomlDateTime { Kind: TomlDateTimeKind.LocalDate } date => [$"{date.DateTime:yyyy-MM-dd}"],
        _ => throw fault(),
    };

    /// <summary>Null if the word is not JSON, as a column named <c>[net]</c> is not.</summary>
    private static object? Parse(string word)
    {
        try
        {
            using var document = JsonDocument.Parse(word);
            return ValueOf(document.RootElement);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or ArgumentException)
        {
            return null;
        }
    }

    private static object? ValueOf(JsonElement element) => element.ValueKind switch
    {
        JsonValueKind.Array => element.EnumerateArray().Select(ValueOf).ToList(),
        JsonValueKind.String => element.GetString(),
        JsonValueKind.Number => element.GetRawText(),
        _ => null,
    };
}
