using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Scalar;
using Credibility.Core.Statistics;
using Credibility.Models.Hierarchical;

namespace Credibility.Models.Reserving;

/// <summary>How a job's rows make triangles, and the parameters that it gives.</summary>
internal sealed class ReserveSettings
{
    /// <summary>Written with a fitted mean, so that freezing it does not turn Cape Cod into Bornhuetter–Ferguson.</summary>
    public const string CapeCodKey = "cape_cod";

    /// <summary>Written since the parameters are loss ratios with a premium, and amounts without one.</summary>
    public const string HasPremiumKey = "has_premium";

    private static readonly OptionSpec s_lag = new(
        "lag", "COL", "The development lag. Without it, the lag is --period less the origin.");

    private static readonly OptionSpec s_premium = new(
        "premium", "N|COL", "Each origin's premium or prior ultimate; 1 if left out.");

    private static readonly OptionSpec s_incremental = new(
        "incremental", null, "--loss holds each period's payments, not their running total.");

    private static readonly OptionSpec s_originVariance = new(
        "origin-variance", "N", "For reserve_full_mse: the variance of an origin's loss ratio, relative to its triangle's.");

    private static readonly OptionSpec s_calendarVariance = new(
        "calendar-variance", "N", "For reserve_full_mse: the relative variance of each calendar period's lasting change.");

    private static readonly (string Option, string Cure)[] s_refused =
    [
        ("ratio", "Name the amounts with --loss."),
        ("weight", "Name the premium with --premium."),
        ("prior", "Name a prior ultimate with --premium, and add --mean 1."),
        ("sum-periods", "With --incremental, the rows of one cell are added up."),
        ("cap", "Cap the claims before they are added up into triangles."),
        ("missing-as-zero", "It would take future cells for paid ones. Leave blank cells out with --on-invalid skip."),
        .. new[] { "floor", "ceiling", "swing", "rebalance", "previous" }
            .Select(option => (option, "It would act on the loss ratio and not on the reserve, so leave it out.")),
    ];

    public ReserveSettings(ModelSettings settings)
    {
        OptionValues options = settings.Options;
        IsIncremental = options.Has(s_incremental);
        WritesFactors = options.Has(DevelopmentFactors.Option);
        RefuseUnsuited(settings);
        ScalarSettings read = HierarchicalOptions.Plain.Read(settings);
        Hierarchical = read with { Remedies = read.Remedies with { Cap = false } };
        Pattern = PatternChoice.Read(settings);
        bool meanWasFitted = !options.Has("mean")
            && GivenParameter.FromFile(CapeCodKey, settings.Parameters?[CapeCodKey])?.Is("true") == true;
        PriorMean = meanWasFitted ? null : Hierarchical.Prior?.Mean;
        if (PriorMean < 0)
        {
            throw CredibilityException.Usage("--mean is the expected loss ratio, so it must be 0 or more.");
        }

        OriginVariance = GivenParameter.Find(settings, s_originVariance)?.Variance();
        CalendarVariance = GivenParameter.Find(settings, s_calendarVariance)?.Variance();
        HasPremium = options.Has(s_premium);
        GivenParameter? had = GivenParameter.FromFile(HasPremiumKey, settings.Parameters?[HasPremiumKey]);
        if (had is not null && had.Is("true") != HasPremium)
        {
            throw CredibilityException.Usage(HasPremium
                ? $"The file of --parameters was fitted without {s_premium}, so it holds amounts. Leave out one of the two."
                : $"The file of --parameters was fitted with {s_premium}, so it holds loss ratios. Add {s_premium}.");
        }

        HasLag = options.Has(s_lag);
        List<ExtraColumn> extras = (options.Text(s_lag), settings.Period) switch
        {
            (string lag, _) => [new(lag, s_lag.ToString())],
            (_, string period) => [new(period, "--period"), new(settings.Levels[^1], "--levels")],
            _ => throw CredibilityException.Usage(
                $"The reserve model needs each row's development: {s_lag} COL for a lag, or --period COL for a calendar period."),
        };
        string premium = options.Text(s_premium) ?? "1";
        if (OptionValues.TryParseNumber(premium, out double constant))
        {
            Premium = constant > 0 && double.IsFinite(constant)
                ? constant
                : throw CredibilityException.Usage($"{s_premium} takes a number above 0 or a column, not '{premium}'.");
        }
        else
        {
            extras.Add(new(premium, s_premium.ToString()));
        }

        Rows = new RowShape(Weights: 1, Measures: 1) { Extras = extras };
    }

    public static IReadOnlyList<OptionSpec> Options { get; } =
    [
        s_lag, s_premium, s_incremental, PatternChoice.Option, DevelopmentFactors.Option, s_originVariance, s_calendarVariance,
        .. HierarchicalOptions.Plain.All,
    ];

    public ScalarSettings Hierarchical { get; }

    public PatternChoice Pattern { get; }

    /// <summary>The extras are the lag, or else the period and the origin; then the premium, if it is a column.</summary>
    public RowShape Rows { get; }

    public bool HasLag { get; }

    public bool HasPremium { get; }

    public bool IsIncremental { get; }

    public bool WritesFactors { get; }

    /// <summary>Null if it is a column.</summary>
    public double? Premium { get; }

    /// <summary>The loss ratio of Bornhuetter–Ferguson and Benktander; null for each triangle's own, as in Cape Cod.</summary>
    public double? PriorMean { get; }

    /// <summary>This and the next are those of <see cref="EffectVariances"/>; null if they are to be estimated.</summary>
    public double? OriginVariance { get; }

    public double? CalendarVariance { get; }

    /// <summary>Adds the variances that the run used. If it could use none, those that were given stay.</summary>
    public void Write(JsonObject parameters, EffectVariances? used)
    {
        parameters[GivenParameter.KeyOf(s_originVariance)] = used?.Origin ?? OriginVariance;
        parameters[GivenParameter.KeyOf(s_calendarVariance)] = used?.Calendar ?? CalendarVariance;
    }

    private void RefuseUnsuited(ModelSettings settings)
    {
        foreach ((string option, string cure) in s_refused)
        {
            Refusals.Refuse(settings.Options.Has(option), $"The reserve model does not use --{option}. {cure}");
        }

        if (settings.Measures.Count != 1)
        {
            throw CredibilityException.Usage("The reserve model takes one column for --loss. Run it once for each.");
        }

        if (IsIncremental && Array.Find(["from", "last"], settings.Options.Has) is { } start)
        {
            throw CredibilityException.Usage(
                $"With {s_incremental}, --{start} would drop payments from the running totals. Leave it out.");
        }
    }
}
