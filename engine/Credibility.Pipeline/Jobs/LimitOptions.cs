using Credibility.Core.Contracts;
using static Credibility.Core.Contracts.Refusals;

namespace Credibility.Pipeline.Jobs;

/// <summary>What a job asks of the premiums once the model has given them.</summary>
/// <param name="Bounds">The limits on each premium.</param>
/// <param name="Previous">The folder of an earlier run.</param>
/// <param name="Rebalance">The level whose groups keep their totals, or <see cref="LimitOptions.WholeBook"/>.</param>
internal sealed record LimitRules(Bounds Bounds, string? Previous, int? Rebalance)
{
    public static LimitRules None { get; } = new(Bounds.None, null, null);
}

/// <summary>The options that limit premiums.</summary>
internal static class LimitOptions
{
    public const int WholeBook = -1;

    public static readonly OptionSpec Floor = new("floor", "X", "The least premium.");

    public static readonly OptionSpec Ceiling = new("ceiling", "X", "The greatest premium.");

    public static readonly OptionSpec Previous = new(
        "previous", "DIR", "An earlier run's results, whose premiums are set beside the new ones.", IsPath: true);

    public static readonly OptionSpec Swing = new(
        "swing", "SHARE", "The most that a premium may move from the previous one, such as 0.25.");

    public static readonly OptionSpec Rebalance = new(
        "rebalance", "LEVEL|book", "Restore each group's total premium after the limits, by one factor a group.");

    public static IReadOnlyList<OptionSpec> All { get; } = [Floor, Ceiling, Previous, Swing, Rebalance];

    /// <exception cref="Core.CredibilityException">The options contradict one another or the model.</exception>
    public static LimitRules Read(ModelSettings settings, ResultShape results)
    {
        OptionValues options = settings.Options;
        if (All.FirstOrDefault(options.Has) is not { } first)
        {
            return LimitRules.None;
        }

        string cure = settings.Tariffs.Count > 1
            ? "Factors on different tariffs cannot be combined, so leave it out, or rate a single measure."
            : "Make one of them with --combine (in the multivariate model), or rate a single measure.";
        Refuse(
            results.Place(ColumnRole.Premium) < 0,
            $"{first} needs one premium for each risk, but this job has one for each measure. {cure}");
        var bounds = new Bounds(
            options.Number(Floor) ?? Bounds.None.Floor,
            options.Number(Ceiling) ?? Bounds.None.Ceiling,
            options.Number(Swing) ?? Bounds.None.Swing);
        Refuse(
            bounds.Floor > bounds.Ceiling, $"{Floor} {options.Text(Floor)} is above {Ceiling} {options.Text(Ceiling)}.");
        Refuse(bounds.Swing < 0, $"{Swing} needs a share of 0 or more, such as 0.25 for 25% either way.");
        Refuse(options.Has(Swing) && !options.Has(Previous), $"{Swing} needs {Previous} DIR, the results to measure from.");
        Refuse(
            options.Has(Rebalance) && bounds == Bounds.None,
            $"{Rebalance} restores what limits take or add, so it needs {Floor}, {Ceiling} or {Swing}.");
        Refuse(
            options.Has(Rebalance) && settings.Weights.Distinct().Count() > 1,
            $"{Rebalance} keeps the total of weight times premium, so {JobOptions.Weight} must name one column.");
        return new LimitRules(bounds, options.Text(Previous), options.Text(Rebalance) is { } name ? Level(name, settings) : null);
    }

    private static int Level(string name, ModelSettings settings)
    {
        string[] choices = [.. settings.Levels.SkipLast(1).Select(level => level.Trim()), "book"];
        int level = Array.FindIndex(choices, choice => choice.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase));
        Refuse(
            level < 0,
            $"{Rebalance} cannot be '{name}'. Choose a key column above the risks, or the book: {string.Join(", ", choices)}.");
        return level == choices.Length - 1 ? WholeBook : level;
    }
}
