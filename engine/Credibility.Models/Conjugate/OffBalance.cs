using Credibility.Core;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;

namespace Credibility.Models.Conjugate;

/// <summary>
/// Sets a transformed family's premiums beside the book's experience. They lean on the family's tail, so nothing else keeps
/// them near it.
/// </summary>
internal static class OffBalance
{
    private const double DoubtfulFactor = 1.25, TellingRows = 30;

    public static IEnumerable<Finding> Warnings(ILevel risks, ConjugateSettings settings, Prior prior)
    {
        if (!settings.Family.IsTransformed)
        {
            return [];
        }

        var rater = new ChainedMap(
            new EvidenceMap(settings, prior.Dispersion), PosteriorMap.For(settings with { Tail = null }, prior, learn: true));
        double[] totals = risks.Sum(new ChainedMap(rater, new Terms()), totals: Terms.Count).Totals;
        double ratio = totals[Terms.Rated] / totals[Terms.Experience];
        return totals[Terms.Rows] >= TellingRows && Math.Max(ratio, 1 / ratio) > DoubtfulFactor
            ? [
                new Finding(
                    ModelCodes.OffBalance,
                    FormattableString.Invariant($"The premiums come to {ratio:G3} times the book's experience, so --family ")
                    + $"{settings.Family.Name} or its prior does not describe these values. Check any given parameters, and that "
                    + "no row is an average; or use --family gamma or --model hierarchical, whose fits balance."),
            ]
            : [];
    }

    private sealed class Terms() : NodeMap(Count)
    {
        public const int Rows = 0, Experience = 1, Rated = 2, Count = 3;

        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            statistics[PremiumMap.Observations].CopyTo(output[Rows]);
            for (int row = 0; row < statistics.Rows; row++)
            {
                double weight = statistics[PremiumMap.Weight][row];
                output[Experience][row] = weight > 0 ? weight * statistics[PremiumMap.Mean][row] : 0;
                output[Rated][row] = weight * statistics[PremiumMap.Premium][row];
            }
        }
    }
}
