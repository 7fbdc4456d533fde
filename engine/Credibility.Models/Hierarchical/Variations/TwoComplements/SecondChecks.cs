using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;
using static System.FormattableString;

namespace Credibility.Models.Hierarchical.Variations.TwoComplements;

/// <summary>Holds the column of second estimates against what the model takes it to be.</summary>
internal static class SecondChecks
{
    private const double MaxUnexplained = 0.9, StandardErrors = 3.5, OtherUnits = 3, MaxShare = 1.1;

    private static readonly string s_countOnce = "Keep only the later rows, with --period and --from, or rate all the rows "
        + $"without {SecondSettings.ColumnOption}.";

    /// <summary>One pass over risks that hold <see cref="SecondMoments"/>.</summary>
    public static void RequireOnePerRisk(Book book, string column)
    {
        var varies = new Varies();
        double count = book.Risks.Sum(varies, totals: 1).Totals[0];
        if (count > 0)
        {
            throw CredibilityException.Model(Invariant($"'{column}' differs among the rows of {count:N0} of the risks, such as ")
                + $"{book.NameRisk(varies, 0)}. {SecondSettings.ColumnOption} takes one estimate for each risk, made without "
                + "this book's rows. If each period has its own, rate only the latest with --period and --from, or keep the "
                + "first period's and leave the others blank.");
        }
    }

    /// <summary>
    /// No estimate from other rows can foretell this book's chance. So if the best line on V leaves less of the means than the
    /// within variance alone would, V has seen these rows. One pass over <paramref name="nodes"/>.
    /// </summary>
    public static Finding[] ForetellsChance(ILevel nodes, SecondCensus census, Estimate ordinary, string column)
    {
        Tier risks = ordinary.Risks;
        double[][] sums = nodes.Sum(new Terms(census.OfParents[^1], risks.Centres)).ByParent;
        double ofMeans = Centred(Terms.MeanSquared, Terms.Mean, Terms.Mean);
        double ofEstimates = Centred(Terms.GapSquared, Terms.Gap, Terms.Gap);
        double product = Centred(Terms.Product, Terms.Gap, Terms.Mean);
        double freedom = census.KnownRisks - sums[Terms.Weight].Count(weight => weight > 0) - 1;
        if (freedom < 1 || ofEstimates <= 0 || product <= 0)
        {
            return [];
        }

        // A within variance that is too large would otherwise be blamed on V.
        double withinFreedom = risks.Observations - risks.Observed;
        double chance = Math.Min(withinFreedom > 0 ? risks.Squares / withinFreedom : ordinary.Within, ofMeans / (freedom + 1));
        double left = Math.Max(0, ofMeans - (product * product / ofEstimates)) / freedom / chance;

        // The cube root of a ratio of variances is nearly normal (Wilson and Hilferty).
        double error = Math.Sqrt((2 / freedom) + (withinFreedom > 0 ? 2 / withinFreedom : 0)) / 3;
        if (!(left < MaxUnexplained && Math.Cbrt(left) < 1 - (StandardErrors * error)))
        {
            return [];
        }

        return
        [
            new(
                ModelCodes.CountedTwice,
                Invariant($"'{column}' foretells the risks' experience too well: it leaves {100 * left:F0}% of the variance ")
                + "that chance alone would. It was probably made from rows of this book, which then count twice, so chance is "
                + "charged for. " + s_countOnce),
        ];

        double Centred(int both, int first, int second) => Enumerable.Range(0, nodes.Parents)
            .Where(parent => sums[Terms.Weight][parent] > 0)
            .Sum(parent => sums[both][parent] - (sums[first][parent] * sums[second][parent] / sums[Terms.Weight][parent]));
    }

    /// <summary>
    /// The best estimate from other rows has a share of 1, or as much more as costs have risen since. A few rows in common are
    /// enough to raise it further.
    /// </summary>
    public static Finding[] Overweighted(ShareEstimation fit, SecondCensus census, Tier risks, string column)
    {
        double growth = census.OfBook > 0 ? Math.Max(1, risks.Mean / census.OfBook) : 1;
        if (fit.Error == 0 || fit.Share < Math.Max(MaxShare * growth, growth + (StandardErrors * Math.Sqrt(fit.Error))))
        {
            return [];
        }

        return
        [
            new(
                ModelCodes.CountedTwice,
                Invariant($"The risks differ {fit.Share:F2} times as much as '{column}' says, so their parent's premium gets a ")
                + "negative weight. That happens if it was made from some rows of this book, which then count twice. "
                + Invariant($"{s_countOnce} If it is only too cautious, confirm that with {SecondSettings.ShareOption} ")
                + Invariant($"{fit.Share:F2}.")),
        ];
    }

    public static Finding[] Units(SecondCensus census, Tier risks, string column, bool hasTariff)
    {
        double ratio = census.OfBook / risks.Mean;
        bool isFar = ratio is > OtherUnits or (> 0 and < 1 / OtherUnits);
        bool isBeyondSpread = Math.Abs(census.OfBook - risks.Mean) > Math.Sqrt(census.Spread.Sum()) / 2;
        if (!isFar || !isBeyondSpread || !double.IsFinite(ratio))
        {
            return [];
        }

        string unit = hasTariff ? "a factor on the tariff of --prior" : "a premium per unit of weight";
        return
        [
            new(
                ModelCodes.OffBalance,
                Invariant($"'{column}' averages {census.OfBook:G6}, but the experience {risks.Mean:G6}. ")
                + $"{SecondSettings.ColumnOption} takes {unit}: check its units."),
        ];
    }

    public static Finding[] Unread(Tier risks, string column)
    {
        double unread = risks.Nodes.Count - risks.Observed;
        if (unread == 0)
        {
            return [];
        }

        return
        [
            new(
                ModelCodes.ComplementUnread,
                Invariant($"'{column}' is not read from rows without weight, so {unread:N0} of the risks pay their parent's ")
                + "premium. To use their estimates, leave those risks out of the book and price them with predict."),
        ];
    }

    private sealed unsafe class Varies() : NodeMap(1)
    {
        /// <summary>One file may hold a number in single precision and another in double.</summary>
        private const double Rounding = 1e-6;

        [MethodImpl(Simd.Hot)]
        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            Debug.Assert(this.CanApply(statistics, parent, output, reads: SecondMoments.Most + 1));
            for (int row = 0; row < statistics.Rows; row++)
            {
                double least = statistics.Start(SecondMoments.Least)[row], most = statistics.Start(SecondMoments.Most)[row];
                output.Start(0)[row] = most - least > Rounding * Math.Abs(most) ? 1 : 0;
            }
        }
    }

    private sealed unsafe class Terms(double[] estimates, double[] centres) : NodeMap(Product + 1, estimates, centres)
    {
        public const int Weight = 0, Gap = 1, Mean = 2, GapSquared = 3, MeanSquared = 4, Product = 5;

        private const int ParentEstimate = 0, ParentCentre = 1;

        [MethodImpl(Simd.Hot)]
        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            Debug.Assert(this.CanApply(statistics, parent, output, reads: SecondNodes.Estimate + 1));
            for (int row = 0; row < statistics.Rows; row++)
            {
                double estimate = statistics.Start(SecondNodes.Estimate)[row];
                double weight = double.IsNaN(estimate) ? 0 : statistics.Start(SecondNodes.Weight)[row];
                double gap = double.IsNaN(estimate) ? 0 : estimate - parent.Start(ParentEstimate)[row];
                double mean = statistics.Start(SecondNodes.Mean)[row] - parent.Start(ParentCentre)[row];
                output.Start(Weight)[row] = weight;
                output.Start(Gap)[row] = weight * gap;
                output.Start(Mean)[row] = weight * mean;
                output.Start(GapSquared)[row] = weight * gap * gap;
                output.Start(MeanSquared)[row] = weight * mean * mean;
                output.Start(Product)[row] = weight * gap * mean;
            }
        }
    }
}
