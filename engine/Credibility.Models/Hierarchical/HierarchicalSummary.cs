using Credibility.Core.Contracts;
using Credibility.Core.Scalar;

namespace Credibility.Models.Hierarchical;

/// <summary>A fit's parameters as people read them.</summary>
internal static class HierarchicalSummary
{
    private const string Given = "given", Estimated = "estimated";

    /// <summary>With a variance <paramref name="perGroup"/>, no one K holds for a level, and none is shown.</summary>
    public static IReadOnlyList<SummaryTable> Tables(ScalarSettings settings, Estimate estimate, bool perGroup = false) =>
        [Collective(settings, estimate.Sweep.Collective, estimate.Within), Levels(settings, estimate, perGroup)];

    public static SummaryTable Collective(ScalarSettings settings, double mean, double within)
    {
        string meanSource = settings.Prior switch
        {
            null => Estimated,
            { Variance: 0 } => Given,
            _ => "prior, updated",
        };
        string withinSource = settings switch
        {
            { Poisson: true } => "poisson",
            { Within: null } => Estimated,
            _ => Given,
        };
        return new SummaryTable(
            ["parameter", "value", "source"],
            [["collective mean", mean, meanSource], ["within variance", within, withinSource]]);
    }

    /// <summary>
    /// K is the volume at which z is a half. For risks that is a weight, K = σ² / λ. For groups it is the sum of their
    /// children's z, and K is the ratio of the next variance below that is not 0 to their own.
    /// </summary>
    public static SummaryTable Levels(ScalarSettings settings, Estimate estimate, bool perGroup)
    {
        var rows = new IReadOnlyList<SummaryCell>[settings.Levels.Count];
        double below = estimate.Within;
        for (int level = rows.Length - 1; level >= 0; level--)
        {
            double between = estimate.Between[level];
            string fitted = estimate.Sweep.Pools[level].Tier.Freedom == 0 ? "not estimable" : Estimated;
            string source = settings.Between[level] is null ? fitted : Given;
            SummaryCell k = between > 0 && !perGroup ? below / between : default(SummaryCell);
            rows[level] = [settings.Levels[level], between, k, source];
            below = between > 0 ? between : below;
        }

        return new SummaryTable(["level", "between variance", "K", "source"], rows);
    }
}
