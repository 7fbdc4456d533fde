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

/// <summary>The standard, the partial rule and the complement.</summary>
internal sealed record FluctuationSettings
{
    public const string ParentWord = "parent", ClaimsWord = "claims", WeightWord = "weight";

    /// <summary>In the order of <see cref="StandardKind"/>.</summary>
    public static string[] StandardNames { get; } = ["frequency", "severity", "pure-premium", "mowbray", "none"];

    public ExtraColumn? Claims { get; init; }

    public StandardKind Kind { get; init; }

    public double? GivenStandard { get; init; }

    public double Probability { get; init; }

    public double Tolerance { get; init; }

    /// <summary>Null if it is to be estimated, or not needed.</summary>
    public double? Cv { get; init; }

    /// <summary>Null if it is to be estimated, or not needed.</summary>
    public double? Frequency { get; init; }

    /// <summary>Null for the square-root rule.</summary>
    public double? Whitney { get; init; }

    /// <summary>Whether a node's volume is its claims, and not its weight.</summary>
    public bool ByClaims { get; init; }

    public double? Constant { get; init; }

    public ExtraColumn? Column { get; init; }

    /// <summary>The complement of the top level, where the others have their parents'.</summary>
    public double? Mean { get; init; }

    public double? TariffPower { get; init; }

    /// <summary>The full standard that the file of parameters states. It is only compared with this run's.</summary>
    public double? StandardInFile { get; init; }

    public bool ByParent => Constant is null && Column is null;

    public bool NeedsCv => Kind is StandardKind.Severity or StandardKind.PurePremium;

    public bool NeedsFrequency => Kind <= StandardKind.PurePremium && !ByClaims;

    public string StandardName => Kind == StandardKind.Given ? "given" : StandardNames[(int)Kind];

    public string VolumeName => ByClaims ? ClaimsWord : WeightWord;
}
