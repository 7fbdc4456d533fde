using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;

namespace Credibility.Models.Evolutionary;

/// <summary>The parameters that a job gives.</summary>
internal sealed class EvolutionarySettings
{
    private static readonly OptionSpec s_mean = StructuralParameters.Mean;

    private static readonly OptionSpec s_within = StructuralParameters.Within;

    private static readonly OptionSpec s_scaleMean = new(
        "scale-mean", "K|estimate", "Shocks: the mean of the factor on a risk's mean each period; 1 by default.");

    private static readonly OptionSpec s_scaleVariance = new(
        "scale-variance", "V|estimate", "Shocks: the variance of that factor; 0 by default.");

    private static readonly OptionSpec s_shiftMean = new(
        "shift-mean", "S|estimate", "Shocks: the mean of what is added to a risk's mean each period; 0 by default.");

    private static readonly OptionSpec s_shiftVariance = new(
        "shift-variance", "V|estimate", "Shocks: the variance of what is added; estimated by default.");

    private static readonly OptionSpec[] s_shocks = [s_scaleMean, s_scaleVariance, s_shiftMean, s_shiftVariance];

    /// <summary>Takes each parameter from its option, or else from the file of parameters.</summary>
    public EvolutionarySettings(ModelSettings settings)
    {
        Period = PeriodOf(settings);
        (Levels, TariffPower) = (settings.Levels, Tariff.PowerOf(settings));
        GivenParameter.RequireAnyInFile(settings, Options);
        Refusals.Refuse(settings.Options.List(Drift).Count > 1, $"{Drift} takes one value, or with --pool one for each level.");
        GivenParameter? shock = s_shocks.Select(Find).FirstOrDefault(entry => entry is not null);
        if (shock is not null && (Find(Drift) ?? Find(Persistence)) is { } plain)
        {
            throw CredibilityException.Usage($"{plain.Source} does not go with {shock.Source}. "
                + $"With shocks, {s_shiftVariance} takes the place of the drift, and {s_scaleMean} that of the persistence.");
        }

        HasShocks = shock is not null;
        Named = HasShocks
            ? [s_mean, s_within, Between, s_shiftVariance, s_scaleMean, s_scaleVariance, s_shiftMean]
            : [s_mean, s_within, Between, Drift, Persistence];
        Poisson = Find(s_within)?.Is(StructuralParameters.PoissonWord) == true;
        Remedies = new Remedies { Cap = !Poisson && !settings.Options.Has("cap") };
        for (int parameter = 0; parameter < Named.Count; parameter++)
        {
            GivenParameter? entry = parameter == Parameter.Between ? FindBetween(settings) : Find(Named[parameter]);
            if (entry is not null && !(Poisson && parameter == Parameter.Within))
            {
                Given[parameter] = Parameter.IsVariance(parameter) ? entry.Variance() : entry.Number();
            }
        }

        Check();
        FrozenPeriod = PeriodLength.Read(settings);

        GivenParameter? Find(OptionSpec option) => GivenParameter.Find(settings, option);
    }

    public static OptionSpec Between { get; } = new(
        "between", "A", "The variance between risks' means, each in its first period.", IsList: true);

    public static OptionSpec Drift { get; } = new(
        "drift", "D", "The variance of the change in a risk's mean each period.", IsList: true);

    public static OptionSpec Persistence { get; } = new(
        "persistence", "R|estimate", "The share of a risk's distance from the mean that lasts a period: -1 to 1 (the default).");

    public static IReadOnlyList<OptionSpec> Options { get; } = [s_mean, s_within, Between, Drift, Persistence, .. s_shocks];

    public IReadOnlyList<string> Levels { get; }

    /// <summary>The column of <c>--period</c>.</summary>
    public string Period { get; }

    /// <summary>The period that the file of parameters was fitted on.</summary>
    public PeriodLength? FrozenPeriod { get; }

    public double? TariffPower { get; }

    /// <summary>By <see cref="Parameter"/>. Null stands for one to estimate.</summary>
    public double?[] Given { get; } = [null, null, null, null, 1, 0, 0];

    /// <summary>The option of each <see cref="Parameter"/> that this form of the model has.</summary>
    public IReadOnlyList<OptionSpec> Named { get; }

    /// <summary>Whether means move by Gerber and Jones's random scale and shift.</summary>
    public bool HasShocks { get; }

    /// <summary>Whether the within variance is the mean.</summary>
    public bool Poisson { get; }

    public Remedies Remedies { get; }

    /// <summary>The column of <c>--period</c>, in a job with one measure.</summary>
    public static string PeriodOf(ModelSettings settings)
    {
        if (settings.Measures.Count != 1 || settings.Weights.Count > 1)
        {
            throw CredibilityException.Usage(
                "The evolutionary model takes one column for --ratio or --loss, and one for --weight.");
        }

        return settings.Period ?? throw CredibilityException.Usage(
            "The evolutionary model follows each risk through time. Name the column of years or dates with --period.");
    }

    /// <summary>The entries of <c>parameters.json</c> that this reads back.</summary>
    public JsonObject Write(double[] values) => new(Named.Select((option, parameter) => KeyValuePair.Create(
        GivenParameter.KeyOf(option),
        parameter == Parameter.Between ? new JsonArray(values[parameter]) : (JsonNode?)values[parameter])));

    private static GivenParameter? FindBetween(ModelSettings settings)
    {
        GivenParameter?[] entries = settings.Options.Has(Between)
            ? [.. GivenParameter.FromOption(settings, Between)]
            : GivenParameter.ListFromFile(Between.Name, settings.Parameters?[Between.Name]);
        return entries.Length == 1
            ? entries[0]
            : throw CredibilityException.Usage(
                $"The evolutionary model has one between variance, that of the risks, but {entries.Length} are given. "
                + "Its upper levels only name the risk, unless you add --pool.");
    }

    private void Check()
    {
        if (!HasShocks && Given[Parameter.Persistence] is < -1 or > 1)
        {
            throw CredibilityException.Usage(
                $"{Persistence} must lie between -1 and 1. For means that grow by a factor each period, use {s_scaleMean}.");
        }

        StructuralParameters.CheckPoisson(Poisson, TariffPower, Given[Parameter.Mean]);
    }
}
