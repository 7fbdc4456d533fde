using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Statistics;

namespace Credibility.Models.LimitedFluctuation;

internal enum StandardKind
{
    Frequency,
    Severity,
    PurePremium,
    Mowbray,

    /// <summary>No volume is fully credible.</summary>
    None,

    /// <summary>A volume given outright.</summary>
    Given,
}

/// <summary>The standard, the partial rule and the complement. Each comes from its option, or else from the file.</summary>
internal sealed class FluctuationSettings
{
    public const string ParentWord = "parent";

    private static readonly string[] s_standards = ["frequency", "severity", "pure-premium", "mowbray", "none"];
    private static readonly string[] s_volumes = ["claims", "weight"];

    private static readonly OptionSpec s_standard = new(
        "standard", "NAME|N", "Full credibility: frequency (the default), severity, pure-premium, mowbray, none or a volume.");

    private static readonly OptionSpec s_probability = new(
        "probability", "P", "How likely fully credible experience is to lie within --tolerance; 0.9 by default.");

    private static readonly OptionSpec s_tolerance = new(
        "tolerance", "K", "The share by which fully credible experience may miss its mean; 0.05 by default.");

    private static readonly OptionSpec s_cv = new(
        "severity-cv", "C|estimate", "The coefficient of variation of one claim's amount.");

    private static readonly OptionSpec s_volume = new(
        "volume", "claims|weight", "What is held against the standard; claims if --claims is given.");

    private static readonly OptionSpec s_frequency = new(
        "claim-frequency", "F|estimate", "Claims per unit of weight, which turns a standard in claims into one in weight.");

    private static readonly OptionSpec s_whitney = new(
        "whitney", "K", "Below the standard, z = volume / (volume + K) in place of the square-root rule.");

    private static readonly OptionSpec s_complement = new(
        "complement", "parent|N|COL", "What gets the rest of the weight; the parent's premium by default.");

    private static readonly OptionSpec s_mean = StructuralParameters.Mean;

    private readonly ModelSettings _settings;

    public FluctuationSettings(ModelSettings settings)
    {
        _settings = settings;
        GivenParameter.RequireAnyInFile(settings, [.. Options.Where(option => option != ClaimCount.Option)]);
        Claims = ClaimCount.Column(settings);
        GivenParameter? standard = GivenParameter.Find(settings, s_standard);
        GivenStandard = standard?.IsNumber() == true ? standard.Positive() : null;
        Kind = GivenStandard is not null ? StandardKind.Given : (StandardKind)(standard?.Choice(s_standards) ?? 0);

        string ofStandard = $"{s_standard} {standard?.Text ?? StandardName}";
        Probability = Share(Find(s_probability, Kind <= StandardKind.Mowbray, ofStandard), "0.9") ?? 0.9;
        Tolerance = Share(Find(s_tolerance, Kind <= StandardKind.Mowbray, ofStandard), "0.05") ?? 0.05;
        GivenParameter? cv = Find(s_cv, NeedsCv, ofStandard);
        Cv = Kind == StandardKind.PurePremium && cv?.Number() == 0 ? 0 : cv?.Positive();
        Whitney = GivenParameter.Find(settings, s_whitney) is { } k
            ? k.Positive() ?? throw CredibilityException.Usage($"{k.Source} needs a number. --model hierarchical estimates K.")
            : null;

        ByClaims = GivenParameter.Find(settings, s_volume) is { } volume
            ? volume.Choice(s_volumes) == 0
            : Claims is not null && Kind != StandardKind.Mowbray && !settings.Options.Has(s_frequency);
        Frequency = Find(s_frequency, NeedsFrequency, ByClaims ? $"{s_volume} claims" : ofStandard)?.Positive();
        RequireClaimsWhereUsed(ofStandard);

        GivenParameter? complement = GivenParameter.Find(settings, s_complement);
        Constant = complement?.IsNumber() == true ? complement.Number() : null;
        Column = complement is null || Constant is not null || complement.Is(ParentWord)
            ? null
            : new ExtraColumn(complement.Text, s_complement.ToString());
        Mean = Find(s_mean, ByParent, $"{s_complement} {complement?.Text}")?.Number();
        RequireSuitableTariff();
    }

    public static IReadOnlyList<OptionSpec> Options { get; } =
        [ClaimCount.Option, s_standard, s_probability, s_tolerance, s_cv, s_volume, s_frequency, s_whitney, s_complement, s_mean];

    public ExtraColumn? Claims { get; }

    public StandardKind Kind { get; }

    public double? GivenStandard { get; }

    public double Probability { get; }

    public double Tolerance { get; }

    /// <summary>Null if it is to be estimated, or not needed.</summary>
    public double? Cv { get; }

    /// <summary>Null if it is to be estimated, or not needed.</summary>
    public double? Frequency { get; }

    /// <summary>Null for the square-root rule.</summary>
    public double? Whitney { get; }

    /// <summary>Whether a node's volume is its claims, and not its weight.</summary>
    public bool ByClaims { get; }

    public double? Constant { get; }

    public ExtraColumn? Column { get; }

    /// <summary>The complement of the top level, where the others have their parents'.</summary>
    public double? Mean { get; }

    public bool ByParent => Constant is null && Column is null;

    public bool NeedsCv => Kind is StandardKind.Severity or StandardKind.PurePremium;

    public bool NeedsFrequency => Kind <= StandardKind.PurePremium && !ByClaims;

    public string StandardName => Kind == StandardKind.Given ? "given" : s_standards[(int)Kind];

    public string VolumeName => s_volumes[ByClaims ? 0 : 1];

    private static double? Share(GivenParameter? entry, string example) => entry is null ? null
        : entry.GivenNumber() is > 0 and < 1 and double share ? share
        : throw CredibilityException.Usage($"{entry.Source} must lie between 0 and 1, as {example} does, not at {entry.Text}.");

    private GivenParameter? Find(OptionSpec option, bool isUsed, string form) => isUsed ? GivenParameter.Find(_settings, option)
        : _settings.Options.Has(option) ? throw CredibilityException.Usage($"{option} is not used with {form}. Leave it out.")
        : null;

    private void RequireClaimsWhereUsed(string ofStandard)
    {
        string? fault = (Claims is not null, Kind) switch
        {
            (_, StandardKind.None) when Whitney is null => $"{ofStandard} has no square-root rule: add {s_whitney} K.",
            (_, StandardKind.Mowbray) when ByClaims => $"Mowbray's standard is a weight, so it needs {s_volume} weight.",
            (false, _) when ByClaims => $"The volume is claims, so name their column with {ClaimCount.Option}.",
            (false, _) when NeedsFrequency && Frequency is null =>
                $"The {StandardName} standard is a number of claims. Name their column with {ClaimCount.Option}, give the claims "
                + $"per unit of weight with {s_frequency}, or give {s_standard} a weight.",
            (false, _) when NeedsCv && Cv is null =>
                $"{ofStandard} needs {s_cv} C, or {ClaimCount.Option} COL to estimate it from.",
            (true, > StandardKind.PurePremium) when !ByClaims =>
                $"{ClaimCount.Option} is not used with {ofStandard} as a weight. Leave it out.",
            _ => null,
        };
        if (fault is not null)
        {
            throw CredibilityException.Usage(fault);
        }
    }

    private void RequireSuitableTariff()
    {
        if (_settings.TariffPower is not null && Column is not null)
        {
            throw CredibilityException.Usage($"With --prior, premiums are factors on the tariff, so {s_complement} cannot be a "
                + $"column. {s_complement} 1 makes the tariff the complement.");
        }

        if (_settings.TariffPower is not (null or 1) && NeedsCv && Cv is null)
        {
            throw CredibilityException.Usage($"The claims' amounts are known only at --power 1. Give {s_cv} a number.");
        }
    }
}
