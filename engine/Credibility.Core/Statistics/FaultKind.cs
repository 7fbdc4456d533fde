namespace Credibility.Core.Statistics;

/// <summary>What can be wrong with a row. States store these by number, so a new one goes last.</summary>
internal enum FaultKind
{
    MissingKey,
    NotANumber,
    Infinite,
    NegativeWeight,
    MissingWeight,
    MissingValue,
    BadTariff,
    MissingPeriod,
    NotAPeriod,
    MissingExtra,
    OutOfRange,
    MissingWeightOfLoss,
    NegativeRatio,
    ZeroRatio,
    NegativeCap,
    NegativeClaims,
    LossWithoutClaim,
    ClaimsWithoutWeight,
    OutsideSupport,
    NotPartOfWeight,
    OutsideConstraint,
}
