using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;

namespace Credibility.Models.Crossed;

/// <summary>Venter's interaction variance by level. Files hold it under the levels' keys, so it carries to other books.</summary>
/// <param name="Factors">The names of all factors.</param>
/// <param name="Varies">For each factor, whether its levels add variances of their own.</param>
/// <param name="Given">For each such factor, the variance by key; null to estimate them.</param>
internal sealed record LevelInteractions(IReadOnlyList<string> Factors, bool[] Varies, Dictionary<string, double>?[]? Given)
{
    public static OptionSpec Option { get; } = new(
        "interaction-by", "A[,B]", "Estimate an interaction variance for each level of these factors, by reml.", IsList: true);

    public static string Key => GivenParameter.KeyOf(Option);

    public static LevelInteractions? Read(ModelSettings settings)
    {
        bool[] varies = new bool[settings.Levels.Count];
        if (settings.Options.Has(Option))
        {
            foreach (string name in settings.Options.List(Option))
            {
                varies[FactorNamed(settings, name, Option.ToString())] = true;
            }

            return new LevelInteractions(settings.Levels, varies, null);
        }

        if (settings.Parameters?[Key] is not { } file)
        {
            return null;
        }

        var given = new Dictionary<string, double>?[varies.Length];
        foreach ((string name, JsonNode? levels) in Entries(file))
        {
            int factor = FactorNamed(settings, name, GivenParameter.InFile(Key));
            varies[factor] = true;
            given[factor] = Entries(levels).ToDictionary(
                level => level.Key, level => GivenParameter.FromFile(Key, level.Value)?.Variance() ?? throw Malformed());
        }

        return new LevelInteractions(settings.Levels, varies, given);
    }

    /// <summary>The given variances by level number. A level that the file lacks takes the mean of those that it has.</summary>
    public double[]?[] Numbered(Book book, List<Finding> warnings)
    {
        double[]?[] numbered = new double[Factors.Count][];
        for (int factor = 0; factor < numbered.Length; factor++)
        {
            if (Given![factor] is not { } given)
            {
                continue;
            }

            double usual = given.Values.Average();
            string[] keys = [.. Enumerable.Range(0, book.FactorLevels[factor]).Select(level => book.LevelKey(factor, level))];
            numbered[factor] = [.. keys.Select(key => given.GetValueOrDefault(key, usual))];
            if (keys.Where(key => !given.ContainsKey(key)).ToList() is [string first, ..] missing)
            {
                warnings.Add(new Finding(
                    ModelCodes.LevelNotGiven,
                    $"{GivenParameter.InFile(Key)} lacks {missing.Count:N0} of the levels of '{Factors[factor]}', such as "
                    + $"'{first}'. They take the mean of the variances that it has."));
            }
        }

        return numbered;
    }

    public JsonObject ToJson(Book book, double[]?[] variances)
    {
        JsonObject file = [];
        for (int factor = 0; factor < variances.Length; factor++)
        {
            if (variances[factor] is { } levels)
            {
                JsonObject entries = [];
                for (int level = 0; level < levels.Length; level++)
                {
                    entries[book.LevelKey(factor, level)] = levels[level];
                }

                file[Factors[factor]] = entries;
            }
        }

        return file;
    }

    private static JsonObject Entries(JsonNode? node) => node is JsonObject { Count: > 0 } entries ? entries : throw Malformed();

    private static CredibilityException Malformed() => CredibilityException.Usage(
        $"{GivenParameter.InFile(Key)} needs a variance for each level of a factor, as in {{ \"state\": {{ \"NY\": 0.02 }} }}.");

    private static int FactorNamed(ModelSettings settings, string name, string source)
    {
        int factor = settings.Levels.ToList().FindIndex(
            level => level.Trim().Equals(name.Trim(), StringComparison.OrdinalIgnoreCase));
        return factor >= 0 ? factor : throw CredibilityException.Usage(
            $"{source} names '{name}', which is not among the factors: {string.Join(", ", settings.Levels)}.");
    }
}
