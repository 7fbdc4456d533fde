using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Scalar;
using static Credibility.Core.Contracts.Refusals;

namespace Credibility.Models.Hierarchical.Variations;

/// <summary>Which of Venter's variations a job asks for, with those of their parameters that it gives.</summary>
internal sealed record VariationSettings
{
    public const string SteinRisksKey = "stein_risks", SteinBetweenKey = "stein_between";

    public static readonly OptionSpec PerGroupOption = new(
        "between-per-group", null, "Give the risks of each group a between variance of their own.");

    public static readonly OptionSpec PerRiskOption = new(
        "within-per-risk", null, "Give each risk a within variance that blends its own with the book's.");

    public static readonly OptionSpec FloorOption = new(
        "variance-floor", "S|estimate", "The part of a row's variance that no weight reduces.");

    public static readonly OptionSpec TransformOption = new(
        "transform", "log|A", "Fit the ratio's logarithm, or its power A; premiums are turned back and rebalanced.");

    public static readonly OptionSpec FactorOption = new(
        "balance-factor", "F|estimate", "The factor on the premiums of --transform; by default the one that balances the book.");

    public static readonly OptionSpec SteinOption = new("stein", null, "Apply Stein's correction to z; for one level.");

    public static readonly OptionSpec MaxKOption = new(
        "max-k", "K", "A ceiling on the risks' K, the weight at which z is a half.");

    public static readonly OptionSpec WindowOption = new(
        "window-z", "Z", "Rate each risk on only as many of its latest periods as bring its z to this level.");

    public static IReadOnlyList<OptionSpec> Options { get; } =
        [PerGroupOption, PerRiskOption, FloorOption, TransformOption, FactorOption, SteinOption, MaxKOption, WindowOption];

    public bool PerGroup { get; init; }

    public bool PerRisk { get; init; }

    /// <summary>The frozen spread of the risks' within variances; see <see cref="OwnWithin"/>.</summary>
    public double? WithinSpread { get; init; }

    public bool HasFloor { get; init; }

    /// <summary>Null to estimate it.</summary>
    public double? Floor { get; init; }

    public Transform? Transform { get; init; }

    public double? BalanceFactor { get; init; }

    public bool Stein { get; init; }

    /// <summary>The number of risks that a frozen correction was made for.</summary>
    public double? SteinRisks { get; init; }

    /// <summary>The unfloored between variance of a frozen correction.</summary>
    public double? SteinBetween { get; init; }

    public double? MaxK { get; init; }

    public double? WindowZ { get; init; }

    /// <summary>The column of <c>--period</c>, if there is a window.</summary>
    public string? Period { get; init; }

    /// <summary>Whether the plain model's assumptions still hold, and only the choice of z differs.</summary>
    public bool OnlyMovesZ =>
        this with { Stein = false, SteinRisks = null, SteinBetween = null, MaxK = null } == new VariationSettings();

    /// <summary>Takes each from its option, or else from the file of parameters. Null if the job has no variation.</summary>
    public static VariationSettings? Read(ModelSettings settings, ScalarSettings plain)
    {
        GivenParameter? floor = GivenParameter.Find(settings, FloorOption), window = GivenParameter.Find(settings, WindowOption);
        bool stein = IsOn(settings, SteinOption), perRisk = IsOn(settings, PerRiskOption);
        var read = new VariationSettings
        {
            PerGroup = IsOn(settings, PerGroupOption),
            PerRisk = perRisk,
            WithinSpread = perRisk && !plain.EstimatesWithin ? FromFile(settings, OwnWithin.SpreadKey)?.Variance() : null,
            HasFloor = floor is not null,
            Floor = floor?.Variance(),
            Transform = ReadTransform(settings),
            BalanceFactor = GivenParameter.Find(settings, FactorOption) is { } factor && !factor.Is(GivenParameter.EstimateWord)
                ? Within(factor, 0)
                : null,
            Stein = stein,
            SteinRisks = stein ? Within(FromFile(settings, SteinRisksKey), 3) : null,
            SteinBetween = stein && plain.Between[^1] == 0 && !settings.Options.Has("between")
                ? FromFile(settings, SteinBetweenKey)?.Number()
                : null,
            MaxK = Within(GivenParameter.Find(settings, MaxKOption), 0),
            WindowZ = Within(window, 0, 1),
            Period = window is null ? null : settings.Period,
        };
        read.RefuseMismatches(settings, plain);
        return read == new VariationSettings() ? null : read;
    }

    private static GivenParameter? FromFile(ModelSettings settings, string key) =>
        GivenParameter.FromFile(key, settings.Parameters?[key]);

    private static bool IsOn(ModelSettings settings, OptionSpec option) =>
        GivenParameter.Find(settings, option)?.Choice(["false", "true"]) == 1;

    private static double? Within(GivenParameter? entry, double low, double high = double.PositiveInfinity)
    {
        if (entry is null)
        {
            return null;
        }

        double number = entry.GivenNumber();
        string upper = double.IsFinite(high) ? $" and below {high}" : "";
        Refuse(number <= low || number >= high, $"{entry.Source} must be above {low}{upper}, not {entry.Text}.");
        return number;
    }

    /// <summary>Parameters that were fitted on one scale mean nothing on another.</summary>
    private static Transform? ReadTransform(ModelSettings settings)
    {
        Transform? chosen = Variations.Transform.Read(GivenParameter.Find(settings, TransformOption));
        Transform? fitted = Variations.Transform.Read(FromFile(settings, GivenParameter.KeyOf(TransformOption)));
        bool knowsItsScale = fitted is not null || (settings.Parameters is JsonObject file && file.ContainsKey("converged"));
        return knowsItsScale && chosen != fitted
            ? throw CredibilityException.Usage($"The file of --parameters was fitted on {fitted?.Formula ?? "x itself"}, not on "
                + $"{chosen?.Formula}. Leave {TransformOption} out, or fit again without --parameters.")
            : chosen;
    }

    private void RefuseMismatches(ModelSettings settings, ScalarSettings plain)
    {
        Refuse(
            PerGroup && !settings.Options.Has(PerGroupOption),
            "The file of --parameters was fitted with a variance per group, and those variances cannot be frozen. Add "
            + $"{PerGroupOption} to estimate them from this book, or take \"{GivenParameter.KeyOf(PerGroupOption)}\" "
            + "out of the file to rate every group on the pooled variance.");
        Refuse(PerGroup && plain.Levels.Count < 2, $"{PerGroupOption} needs groups: name two --levels or more.");
        Refuse(Stein && plain.Levels.Count > 1, $"{SteinOption} is for one level, and --levels names {plain.Levels.Count}.");
        Refuse(
            (PerGroup || Stein) && plain.Estimator is (Estimator.Iterative or Estimator.Reml),
            $"{(Stein ? SteinOption : PerGroupOption)} rests on moment estimates, so it cannot go with --estimator "
            + $"{plain.EstimatorName}. Use ohlsson, buhlmann-gisler or heckman.");
        Refuse(
            Stein && (MaxK is not null || WindowZ is not null),
            $"{SteinOption} and {(MaxK is null ? WindowOption : MaxKOption)} each set z in their own way. Choose one.");
        Refuse(PerRisk && HasFloor, $"{PerRiskOption} and {FloorOption} each say how a risk's rows vary. Choose one.");
        Refuse(
            PerRisk && (Stein || WindowZ is not null),
            $"{(Stein ? SteinOption : WindowOption)} needs one within variance for all risks. Leave it or {PerRiskOption} out.");
        Refuse(
            PerRisk && plain.Poisson,
            $"--within poisson takes the variance from the mean, and {PerRiskOption} from each risk's rows. Choose one.");
        Refuse(WindowZ is not null && Period is null, $"{WindowOption} keeps the latest periods, so it needs --period COL.");
        Refuse(
            Transform is null && (BalanceFactor is not null || settings.Options.Has(FactorOption)),
            $"{FactorOption} needs {TransformOption}.");
        Refuse(
            Transform is not null && plain.Poisson,
            $"--within poisson does not hold for transformed counts. Leave it out, or leave {TransformOption} out.");
        Refuse(
            Transform is { IsLog: false } && plain.Prior?.Mean <= 0,
            $"With {TransformOption}, --mean is the mean of {Transform?.Formula}, so it must be above 0.");
    }
}
