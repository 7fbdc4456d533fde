using System.Globalization;

namespace Credibility.Core.Contracts;

/// <summary>The options of a job as the user spelt them, by name. A switch that is on has the one value <c>true</c>.</summary>
internal sealed class OptionValues(IReadOnlyDictionary<string, IReadOnlyList<string>> values)
{
    public IReadOnlyDictionary<string, IReadOnlyList<string>> All => values;

    public bool Has(OptionSpec option) => values.ContainsKey(option.Name);

    /// <summary>For an option that is declared elsewhere, such as one of every job.</summary>
    public bool Has(string name) => values.ContainsKey(name);

    public IReadOnlyList<string> List(OptionSpec option) => values.GetValueOrDefault(option.Name) ?? [];

    public string? Text(OptionSpec option) => List(option) switch
    {
        [] => null,
        [string only] => only,
        var several => throw CredibilityException.Usage($"{option} takes one value here, not {several.Count}."),
    };

    public double? Number(OptionSpec option) => Text(option) is { } text ? ParseNumber(option, text) : null;

    /// <summary>The choice that the option names, in any case; null if the option is absent.</summary>
    public string? Choice(OptionSpec option, params IReadOnlyList<string> choices) => Text(option) is not { } text
        ? null
        : choices.FirstOrDefault(choice => choice.Equals(text.Trim(), StringComparison.OrdinalIgnoreCase))
            ?? throw CredibilityException.Usage($"{option} cannot be '{text}'. Choose from: {string.Join(", ", choices)}.");

    /// <summary>Whether the text is a number at all, finite or not, as against a word or the name of a column.</summary>
    public static bool TryParseNumber(string? text, out double number) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out number);

    public static double ParseNumber(OptionSpec option, string text) => ParseNumber(option.ToString(), text);

    /// <summary>A finite number, or an error that names the <paramref name="source"/> of the text.</summary>
    public static double ParseNumber(string source, string text) =>
        TryParseNumber(text, out double number) && double.IsFinite(number)
            ? number
            : throw CredibilityException.Usage($"{source} needs a number such as 0.25, not '{text}'.");
}
