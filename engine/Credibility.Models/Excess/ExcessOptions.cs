using Credibility.Core.Contracts;

namespace Credibility.Models.Excess;

/// <summary>The options of the excess-of-loss model.</summary>
internal static class ExcessOptions
{
    public static readonly OptionSpec Exposures = new(
        "exposures", "FILE", "The treaties: their keys, and the years for which their claims were seen.", IsPath: true);

    public static readonly OptionSpec Years = new("years", "COL", "In --exposures, the years seen; 1 for each row if left out.");

    public static readonly OptionSpec Claims = new("claims", "COL", "In --exposures, the count of all claims, small ones too.");

    public static readonly OptionSpec Capture = new("capture", "K", "The level above which every claim is in the input.");

    public static readonly OptionSpec Retention = new(
        "retention", "N|COL", "The treaty pays above this: a number, or a column of --exposures.");

    public static readonly OptionSpec Limit = new("limit", "N|COL", "The most that it pays for a claim; no limit by default.");

    public static readonly OptionSpec ForecastYears = new("forecast-years", "N|COL", "The years that it covers; 1 by default.");

    public static readonly OptionSpec Rules = new(
        "rules", "A,B,...", "Some of straub, counts, amounts, all-claims and exact; by default all that the job allows.",
        IsList: true);

    public static readonly OptionSpec FrequencyShape = new(
        "frequency-shape", "A", "The shape of the gamma prior of a treaty's claims a year.");

    public static readonly OptionSpec FrequencyRate = new("frequency-rate", "B", "Its rate: the prior mean is A / B.");

    public static readonly OptionSpec Severity = new("severity", "NAME", "The law of a claim: exponential, pareto or lognormal.");

    public static readonly OptionSpec SeverityShape = new(
        "severity-shape", "A", "The shape of the gamma prior of the exponential's rate or the Pareto's index.");

    public static readonly OptionSpec SeverityRate = new("severity-rate", "B", "The rate of that prior.");

    public static readonly OptionSpec SeverityCutoff = new("severity-cutoff", "C", "Cut that prior off below C; 0 by default.");

    public static readonly OptionSpec ParetoScale = new("pareto-scale", "X", "The least Pareto claim; --capture by default.");

    public static readonly OptionSpec LocationMean = new(
        "location-mean", "M", "The mean of the normal prior of the lognormal's location, a treaty's mean log claim.");

    public static readonly OptionSpec LocationSd = new("location-sd", "T", "The standard deviation of that prior.");

    public static readonly OptionSpec Sigma = new("sigma", "S", "The standard deviation of log claims within a treaty.");

    public static readonly OptionSpec KnownParameter = new(
        "known-severity", "X", "For the rule straub: the exponential's rate, the Pareto's index or the lognormal's location.");

    /// <summary>Those that give the prior of the severity's parameter.</summary>
    public static IReadOnlyList<OptionSpec> OfSeverityPriors { get; } =
        [SeverityShape, SeverityRate, SeverityCutoff, LocationMean, LocationSd];

    /// <summary>Those that belong to one severity or another.</summary>
    public static IReadOnlyList<OptionSpec> OfSeverities { get; } =
        [SeverityShape, SeverityRate, SeverityCutoff, ParetoScale, LocationMean, LocationSd, Sigma];

    public static IReadOnlyList<OptionSpec> All { get; } =
    [
        Exposures, Years, Claims, Capture, Retention, Limit, ForecastYears, Rules, FrequencyShape, FrequencyRate, Severity,
        .. OfSeverities, KnownParameter,
    ];
}
