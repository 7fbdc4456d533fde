using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Scalar;
using Credibility.Models.ClaimFunctions;

namespace Credibility.Models.Distribution;

/// <summary>The fit of the indicator x ≤ <paramref name="Point"/>.</summary>
internal sealed record Indicator(double Point, ScalarSettings Settings, Estimate Estimate);

/// <summary>The indicators' fits as people read them.</summary>
internal static class DistributionSummary
{
    public static SummaryTable Table(IReadOnlyList<Indicator> indicators, IReadOnlyList<string> levels) => new(
        ["column", "at most", "collective", "within", .. levels.Select(level => $"between {level}")],
        [.. indicators.Select(IReadOnlyList<SummaryCell> (indicator, k) =>
        [
            DistributionMap.ColumnName(k),
            FunctionSettings.Show(indicator.Point),
            indicator.Estimate.Sweep.Collective,
            indicator.Estimate.Within,
            .. indicator.Estimate.Between.Select(between => (SummaryCell)between),
        ])]);

    /// <summary>One for each finding, with its points, in place of the many that the fits would give one by one.</summary>
    public static IEnumerable<Finding> Warnings(IReadOnlyList<Indicator> indicators, Observations observations) =>
        from indicator in indicators.DistinctBy(indicator => indicator.Point)
        from finding in Findings(indicator, observations)
        group indicator.Point by finding into points
        select points.Key with { Message = $"At {FunctionSettings.Show(points)} on the grid, {points.Key.Message}." };

    private static IEnumerable<Finding> Findings(Indicator indicator, Observations observations)
    {
        (double point, ScalarSettings settings, Estimate estimate) = indicator;
        if (settings.EstimatesWithin && (point < observations.Min || point >= observations.Max))
        {
            yield return new Finding(
                ModelCodes.GridPoint,
                point < observations.Min
                ? "no observation is that low, so every risk gets a probability of 0"
                : "no observation is higher, so every risk gets a probability of 1");
            yield break;
        }

        if (settings.EstimatesWithin && estimate.Within == 0)
        {
            yield return new Finding(
                ModelCodes.WithinZero,
                "no risk has observations on both sides, so each risk's own share is taken to be free of error");
        }

        for (int level = 0; level < settings.Levels.Count; level++)
        {
            if (settings.Between[level] is null && estimate.Between[level] == 0)
            {
                yield return new Finding(
                    ModelCodes.BetweenZero,
                    $"the between variance of '{settings.Levels[level]}' is 0, so that level gets no credibility there");
            }
        }

        if (!estimate.Converged)
        {
            yield return new Finding(
                ModelCodes.NotConverged,
                $"the {settings.EstimatorName} estimator did not converge. Compare with --estimator ohlsson");
        }
    }
}
