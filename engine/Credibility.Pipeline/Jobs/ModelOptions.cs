using System.Text;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.IO.Text;

namespace Credibility.Pipeline.Jobs;

/// <summary>Reads what every model is told: the columns, the tariff's power and the file of parameters.</summary>
internal static class ModelOptions
{
    private const int MaxLevels = 16;

    public static ModelSettings Read(OptionValues options, ModelDefinition model)
    {
        IReadOnlyList<string> levels = Levels(options, model.NeedsLevels);
        IReadOnlyList<string> measures = Measures(options);
        IReadOnlyList<string> weights = options.List(JobOptions.Weight);
        foreach (OptionSpec option in (OptionSpec[])[JobOptions.Weight, JobOptions.Prior])
        {
            int count = options.List(option).Count;
            if (count > 1 && count != measures.Count)
            {
                throw CredibilityException.Usage(
                    $"{option} names {count} columns. Name one, or as many as --ratio or --loss names.");
            }
        }

        return new ModelSettings
        {
            Levels = levels,
            Measures = measures,
            Weights = weights,
            Tariffs = options.List(JobOptions.Prior),
            TariffPower = options.Has(JobOptions.Prior) ? options.Number(JobOptions.Power) ?? 1 : null,
            Period = options.Text(JobOptions.Period),
            ReadDay = text => CalendarText.TryParse(Encoding.UTF8.GetBytes(text.Trim()), out int day, out _) ? day : null,
            Options = options,
            Parameters = options.Text(JobOptions.Parameters) is { } path ? ParametersFile.Read(path, model.Name, levels) : null,
        };
    }

    private static IReadOnlyList<string> Levels(OptionValues options, bool areNeeded)
    {
        IReadOnlyList<string> levels = DistinctColumns(options, JobOptions.Levels);
        return levels.Count switch
        {
            0 when areNeeded =>
                throw CredibilityException.Usage("Name the key columns, coarsest first, as in --levels region,class,policy."),
            > MaxLevels => throw CredibilityException.Usage($"--levels names {levels.Count} columns; {MaxLevels} is the most."),
            _ => levels,
        };
    }

    private static IReadOnlyList<string> Measures(OptionValues options) =>
        (options.Has(JobOptions.Ratio), options.Has(JobOptions.Loss)) switch
        {
            (true, true) => throw CredibilityException.Usage("Give --ratio or --loss, not both."),
            (true, false) => DistinctColumns(options, JobOptions.Ratio),
            (false, true) => DistinctColumns(options, JobOptions.Loss),
            _ => throw CredibilityException.Usage(
                "Name the observation: --ratio COL for a ratio, or --loss COL for an amount to divide by the weight."),
        };

    private static IReadOnlyList<string> DistinctColumns(OptionValues options, OptionSpec option)
    {
        HashSet<string> seen = new(StringComparer.OrdinalIgnoreCase);
        IReadOnlyList<string> columns = options.List(option);
        return columns.FirstOrDefault(column => !seen.Add(column.Trim())) is { } repeated
            ? throw CredibilityException.Usage($"{option} names '{repeated}' twice.")
            : columns;
    }
}
