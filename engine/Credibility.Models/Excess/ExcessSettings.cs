using Credibility.Core.Contracts;

namespace Credibility.Models.Excess;

internal enum Rule
{
    Straub,
    Counts,
    Amounts,
    AllClaims,
    Exact,
}

/// <summary>A term of the treaties: one number for all, or else a column of the exposures.</summary>
internal sealed record Term(OptionSpec Option, double Constant, string? Column);

/// <summary>A number, or else a text, that the job gave, under its key in <c>parameters.json</c>.</summary>
internal sealed record StatedParameter(string Key, double? Number, string? Text);

/// <summary>The checked settings of an excess-of-loss job.</summary>
internal sealed record ExcessSettings
{
    /// <summary>Every number and choice that was read, in that order.</summary>
    public required IReadOnlyList<StatedParameter> Stated { get; init; }

    public required string ExposuresPath { get; init; }

    public required string? YearsColumn { get; init; }

    public required string? ClaimsColumn { get; init; }

    public required double CaptureLevel { get; init; }

    /// <summary>The retention, the limit and the forecast years.</summary>
    public required Term[] Terms { get; init; }

    public required Rule[] ChosenRules { get; init; }

    /// <summary>Of the gamma prior of the claims a year.</summary>
    public required double Shape { get; init; }

    /// <summary>Of the same.</summary>
    public required double Rate { get; init; }

    /// <summary>The severity with its prior; null if Straub's is the only rule.</summary>
    public required ISeverity? Law { get; init; }

    /// <summary>Null without Straub's rule.</summary>
    public KnownSeverity? Known { get; init; }

    /// <summary>Whether a rule is linear in the amounts, which takes their second moments.</summary>
    public bool WeighsAmounts => AnyWeighsAmounts(ChosenRules);

    public static bool AnyWeighsAmounts(Rule[] rules) => rules.Contains(Rule.Amounts) || rules.Contains(Rule.AllClaims);
}
