namespace Credibility.Core;

/// <summary>The codes of findings about a fit.</summary>
internal static class ModelCodes
{
    public const string BetweenZero = "between-zero";
    public const string BetweenSingular = "between-singular";
    public const string WithinZero = "within-zero";
    public const string DriftZero = "drift-zero";
    public const string LevelConfounded = "level-confounded";
    public const string FactorNested = "factor-nested";
    public const string NotConverged = "not-converged";
    public const string NotDetermined = "not-determined";
    public const string FewObservations = "few-observations";
    public const string OffBalance = "off-balance";
    public const string Dispersion = "dispersion";
    public const string ModelMisfit = "model-misfit";
    public const string SizeBias = "size-bias";
    public const string WithinFollowsMean = "within-follows-mean";
    public const string CountedTwice = "counted-twice";
    public const string Floored = "floored";
    public const string ShortHistories = "short-histories";
    public const string NoTrend = "no-trend";
    public const string Extrapolation = "extrapolation";
    public const string PeriodGaps = "period-gaps";
    public const string LateEntrants = "late-entrants";
    public const string GridPoint = "grid-point";
    public const string WeakFit = "weak-fit";
    public const string MseUnreliable = "mse-unreliable";
    public const string NoLosses = "no-losses";
    public const string NetRecoveries = "net-recoveries";
    public const string NoStandard = "no-standard";
    public const string ComplementUnread = "complement-unread";
    public const string StandardDiffers = "standard-differs";
    public const string LevelNotGiven = "level-not-given";
    public const string FewDigits = "few-digits";
    public const string IncrementalOrTotal = "incremental-or-total";
    public const string UnevenLags = "uneven-lags";
    public const string NoPremium = "no-premium";
    public const string PatternStart = "pattern-start";
    public const string TriangleUnfitted = "triangle-unfitted";
    public const string ShortPattern = "short-pattern";
    public const string OriginUnpriced = "origin-unpriced";
    public const string NegativeReserves = "negative-reserves";
    public const string NoChainLadder = "no-chain-ladder";
    public const string PremiumVaries = "premium-varies";
    public const string AbsentCells = "absent-cells";
    public const string TotalBackToZero = "total-back-to-zero";
    public const string NothingReserved = "nothing-reserved";
}
