using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using static System.FormattableString;

namespace Credibility.Core.Scalar;

/// <summary>Holds a book against the assumption that its values are Poisson counts, whose variance is their mean.</summary>
internal static class PoissonCheck
{
    /// <summary>Real counts often vary two or three times as much as Poisson's, and the assumption is still of use.</summary>
    private const double MaxDispersion = 4, MinDispersion = 0.1;

    /// <summary>With fewer degrees of freedom or claims, counts can be steady by chance.</summary>
    private const double TellingSteadiness = 10;

    /// <summary>Amounts vary about as many times more than counts as a claim has units of money.</summary>
    private const double DispersionOfAmounts = 50;

    /// <summary>No risk that expects so many claims has none, and no unit of exposure has so many.</summary>
    private const double ManyClaims = 50;

    public static Assumption WithinOption { get; } = OfWithin("--within");

    public static Assumption Family { get; } =
        new("--family poisson", "For amounts, use --family gamma or --model hierarchical.");

    /// <summary>The assumption as made by the option of this name, which gives a within variance.</summary>
    public static Assumption OfWithin(string name) =>
        new($"{name} poisson", $"For amounts, leave it out so that the variance is estimated, or give {name} a number.");

    /// <summary>The <paramref name="floor"/> is a variance that each row may have besides.</summary>
    public static Finding? Of(Tier risks, Assumption assumption, double floor = 0)
    {
        double freedom = risks.Observations - risks.Observed, weight = Runs.Sum(risks.Weights);
        if (!(risks.Mean > 0))
        {
            return null;
        }

        double claims = risks.Mean * weight * freedom / risks.Observations;
        double ratio = risks.Squares / freedom / (risks.Mean + (floor * weight / risks.Observations));
        if (freedom > 0 && ratio > MaxDispersion + Margin(freedom, claims))
        {
            return assumption.Doubt(Invariant($"A risk's observations vary {ratio:N0} times as much as {assumption.Name} ")
                + "assumes, so z is too high and chance is charged for.");
        }

        if (freedom < risks.Observed / 2 && OfAmounts(risks, assumption) is { } amounts)
        {
            return amounts;
        }

        return floor == 0 && ratio < MinDispersion && Math.Min(freedom, claims) >= TellingSteadiness
            ? assumption.Doubt(
                Invariant($"A risk's observations vary only {ratio:G2} times as much as {assumption.Name} assumes, ")
                + "so z is too low.")
            : null;
    }

    /// <summary>For a book whose spread could all be real, so that only the look of its values can tell. One pass.</summary>
    public static Finding? OfAmounts(Tier risks, Assumption assumption)
    {
        double mean = risks.Mean;
        if (!(mean > 0) || risks.Observations < 2)
        {
            return null;
        }

        double[] sums = risks.Nodes.Sum(new Terms(risks.Layout, mean), Terms.Count).Totals;
        double squares = sums[Terms.Squares] + risks.Squares, ratio = squares / (risks.Observations - 1) / mean;
        if (ratio <= DispersionOfAmounts)
        {
            return null;
        }

        // Rounded frequencies and developed counts have fractions too, but large counts do not scatter so widely.
        bool scatters = squares > 0.1 * mean * mean * Runs.Sum(risks.Weights);
        string? sign = null;
        if (mean > ManyClaims)
        {
            sign = Invariant($"they average {mean:N0} per unit of weight");
        }
        else if (sums[Terms.LargeWithout] > 0.1 * sums[Terms.Large])
        {
            sign = Invariant($"{sums[Terms.LargeWithout]:N0} risks that should have over {ManyClaims} claims have none");
        }
        else if (scatters && sums[Terms.Fractional] > risks.Observed / 2)
        {
            sign = "most totals are not whole numbers";
        }

        return sign is null ? null : assumption.Doubt(
            Invariant($"The values look like amounts, not claim counts: {sign}, and the rows vary {ratio:N0} times as much as ")
            + $"{assumption.Name} puts down to chance. Chance is then charged for.");
    }

    /// <summary>About five standard errors of a ratio of variances, which for rare events follow from their number.</summary>
    public static double Margin(double freedom, double events) => 7 / Math.Sqrt(Math.Min(freedom, events));

    /// <summary>The option that makes the assumption, and what to do if it is wrong.</summary>
    internal sealed record Assumption(string Name, string Cure)
    {
        public Finding Doubt(string seen) => new(ModelCodes.Dispersion, $"{seen} {Cure} For counts, check --weight.");
    }

    private sealed unsafe class Terms(NodeLayout layout, double mean) : NodeMap(Count)
    {
        public const int Squares = 0, Large = 1, LargeWithout = 2, Fractional = 3, Count = 4;

        [MethodImpl(Simd.Hot)]
        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            Debug.Assert(this.CanApply(statistics, parent, output, reads: layout.Width));
            var risks = new NodeColumns(statistics, layout);
            for (int row = 0; row < statistics.Rows; row++)
            {
                double weight = risks.Weight[row], gap = risks.Mean[row] - mean, total = weight * risks.Mean[row];
                bool isLarge = weight * mean > ManyClaims;
                output.Start(Squares)[row] = weight * gap * gap;
                output.Start(Large)[row] = isLarge ? 1 : 0;
                output.Start(LargeWithout)[row] = isLarge && total == 0 ? 1 : 0;
                output.Start(Fractional)[row] = Math.Abs(total - Math.Round(total)) > 1e-3 ? 1 : 0;
            }
        }
    }
}
