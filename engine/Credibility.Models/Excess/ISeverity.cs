namespace Credibility.Models.Excess;

/// <summary>What a treaty pays of a claim: the part above the retention, up to a limit that may be infinite.</summary>
internal readonly record struct Layer(double Retention, double Limit);

/// <summary>A severity at one value of its parameter φ. What is called a log is a natural logarithm.</summary>
/// <param name="LogPrior">The prior's density along the axis, but for a constant factor.</param>
/// <param name="LogAbove">Q_K, the chance that a claim is above the capture level.</param>
/// <param name="LogBelow">1 − Q_K.</param>
/// <param name="PerClaim">The log density of r claims is r times this, plus the next times their sufficient statistic.</param>
/// <param name="PerStatistic">See <paramref name="PerClaim"/>.</param>
/// <param name="LogMean">m_K, the mean excess over the capture level.</param>
/// <param name="LogVariance">v_K, its variance.</param>
/// <param name="LogGrowth">A factor that grows as the moments do. It moves from them to the weight, so none overflows.</param>
internal readonly record struct SeverityPoint(
    double LogPrior, double LogAbove, double LogBelow, double PerClaim, double PerStatistic, double LogMean, double LogVariance,
    double LogGrowth);

/// <summary>A law of claims with one unknown parameter and its prior, along an axis on which the prior lies around 0.</summary>
internal interface ISeverity
{
    /// <summary>The same law, set up to price a layer without a limit; null if a claim's mean is infinite.</summary>
    ISeverity? Unlimited { get; }

    /// <summary>Whether the parameter at this place is within the range of numbers. Elsewhere the prior counts as 0.</summary>
    bool Reaches(double place);

    SeverityPoint At(double place);

    /// <summary>The logs of Q_L, the chance that a claim reaches the layer, and of R_L, the layer's mean cost a claim.</summary>
    (double LogCount, double LogCost) Price(double place, Layer layer);

    /// <summary>The sufficient statistic of some claims, from the sums of their excesses and of their logs.</summary>
    double Statistic(double claims, double excess, double logs);
}
