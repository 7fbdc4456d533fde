using System.Globalization;
using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;

namespace Credibility.Models.ClaimFunctions;

/// <summary>The options and the checks that the models of functions share.</summary>
internal static class FunctionSettings
{
    public static OptionSpec Grid { get; } = new("grid", "A,B,...", "", IsList: true);

    public static OptionSpec Points { get; } = new("points", "N", "");

    /// <summary>Returns the power of the tariff, if there is one.</summary>
    public static double? RequireUnitWeights(ModelSettings settings, string model)
    {
        if (settings.Measures.Count != 1)
        {
            throw CredibilityException.Usage($"The {model} model takes one column for --ratio or --loss.");
        }

        if (settings.Weights.Count > 0)
        {
            throw CredibilityException.Usage($"The {model} model takes no --weight: every observation of a risk must have the "
                + "same distribution. Give it a row for each claim, or for each period of equal exposure.");
        }

        return Tariff.PowerOf(settings) is not (null or 2)
            ? throw CredibilityException.Usage($"The {model} model needs equal weights, which --prior keeps only with --power 2.")
            : settings.TariffPower;
    }

    /// <summary>Refuses each of the options that the job has.</summary>
    public static void Refuse(ModelSettings settings, string reason, params OptionSpec[] options)
    {
        if (Array.Find(options, settings.Options.Has) is { } option)
        {
            throw CredibilityException.Usage($"{option} has no use {reason}. Leave one of them out.");
        }
    }

    public static GridChoice ReadGrid(ModelSettings settings, int usual, int max)
    {
        if (!settings.Options.Has(Grid))
        {
            double points = settings.Options.Number(Points) ?? usual;
            return double.IsInteger(points) && points >= 1 && points <= max
                ? new GridChoice(null, (int)points)
                : throw CredibilityException.Usage($"{Points} takes a whole number from 1 to {max}, not {Show(points)}.");
        }

        Refuse(settings, $"with {Grid}", Points);
        double[] grid = [.. settings.Options.List(Grid).Select(text => OptionValues.ParseNumber(Grid, text))];
        return new GridChoice(RequireAscending(Grid.ToString(), grid, max), grid.Length);
    }

    public static double[] RequireAscending(string source, double[] grid, int max, bool mayRepeat = false)
    {
        if (grid.Length == 0 || grid.Length > max)
        {
            throw CredibilityException.Usage($"{source} takes 1 to {max} points, not {grid.Length}.");
        }

        for (int i = 1; i < grid.Length; i++)
        {
            if (grid[i] < grid[i - 1] || (grid[i] == grid[i - 1] && !mayRepeat))
            {
                throw CredibilityException.Usage(
                    $"{source} needs its points in ascending order, but {Show(grid[i])} follows {Show(grid[i - 1])}.");
            }
        }

        return grid;
    }

    /// <summary>The numbers under a key that the file of parameters must have.</summary>
    public static double[] Numbers(JsonObject file, string key, int? count = null)
    {
        double[] numbers = [.. GivenParameter.Texts(key, file[key] ?? throw Missing(key))
            .Select(text => OptionValues.ParseNumber(GivenParameter.InFile(key), text))];
        return numbers.Length == (count ?? numbers.Length)
            ? numbers
            : throw CredibilityException.Usage($"{GivenParameter.InFile(key)} has {numbers.Length} numbers, and needs {count}.");
    }

    public static CredibilityException FittedElsewhere(double[] points) => CredibilityException.Usage(
        $"The file of --parameters was fitted at {Show(points)}, but the job asks for other points. Leave either out.");

    public static CredibilityException Missing(string key) => CredibilityException.Usage(
        $"The file of --parameters lacks \"{key}\". Use the parameters.json of a run of this model with the same options.");

    public static string Show(double value) => value.ToString("G12", CultureInfo.InvariantCulture);

    public static string Show(IEnumerable<double> values) => string.Join(", ", values.Select(Show));
}
