using Credibility.Core;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;

namespace Credibility.Models.Conjugate;

/// <summary>
/// Fits the prior of a family whose rule is linear, from Bühlmann and Straub's moments and the family's variance.
/// </summary>
internal static class MomentFit
{
    /// <summary>What is left of a variance, or of the information on one, below this share is rounding.</summary>
    private const double Rounding = 1e-9;

    public static PriorFit Normal(ILevel risks, ConjugateSettings settings)
    {
        double? within = settings.Dispersion;
        if (within is null && new Tier(risks, NodeLayout.Risks(0)) is { Observed: > 0 } tier)
        {
            double observed = ObservedWithin(tier, "--within", settings.Family);
            within = settings.Family.IsTransformed ? observed : null;
        }

        Estimate estimate = Estimation.Run(
            new Book(new Hierarchy([]), risks),
            new ScalarSettings([settings.Levels[^1]], [settings.Between])
            {
                Prior = settings.Mean is { } mean ? new MeanPrior(mean, 0) : null,
                Within = within,
            });
        return new(new Prior(estimate.Sweep.Collective, estimate.Between[0], estimate.Within), estimate.Warnings);
    }

    public static PriorFit Run(ILevel risks, ConjugateSettings settings)
    {
        Family family = settings.Family;
        var tier = new Tier(risks, NodeLayout.Risks(0));
        PriorFit.RequireRisks(tier.Observed, settings.Between is null ? 2 : 1);
        double mean = settings.Mean ?? tier.Mean;
        if (mean <= 0 || (family.Likelihood == Likelihood.Binomial && mean >= 1))
        {
            throw CredibilityException.Model($"Every observation is {mean:0}, so the prior cannot be fitted. {PriorFit.Cure}");
        }

        (double between, double shape) = settings.Dispersion is { } given
            ? (settings.Between ?? Between(tier, family, mean, given), given)
            : BetweenAndShape(tier, settings, mean);
        double within = Prior.Within(family, mean, between, shape);
        if (within <= Rounding * between && family.Likelihood == Likelihood.Binomial)
        {
            throw CredibilityException.Model($"The risks differ more than any beta prior allows. {PriorFit.Cure}");
        }

        List<Finding> warnings = [.. Overdispersion(tier, family, within)];
        if (between == 0 && settings.Between is null)
        {
            warnings.Add(PriorFit.NoSpread);
        }

        // The mean by credibility balances the book.
        mean = settings.Mean ?? tier.Pool(new LevelVariances(between, within)).Means()[0];
        return new(
            between == 0 || settings.Between is not null
                ? Prior.FromMoments(family, mean, between, shape)
                : Prior.FromWeight(family, mean, within / between, shape),
            warnings);
    }

    public static double ObservedWithin(Tier tier, string option, Family? family = null)
    {
        if (tier.Observations <= tier.Observed)
        {
            throw CredibilityException.Model($"No risk has two observations, so {option} cannot be fitted. Give it.");
        }

        return family is { IsTransformed: true } && tier.Weights[0] < tier.Observations
            ? throw CredibilityException.Model(
                $"With --family {family.Name} a weight counts equal values, but the weights average below 1, so {option} "
                + "cannot be fitted. Give it, or leave --weight out.")
            : tier.Squares / Freedom(tier, family);
    }

    /// <summary>An average of w values has one degree of freedom, but w equal values have one each.</summary>
    private static double Freedom(Tier tier, Family? family) =>
        (family is { IsTransformed: true } ? tier.Weights[0] : tier.Observations) - tier.Observed;

    /// <summary>The within variance has a term in the between variance, so the moment equation is solved for both.</summary>
    private static double Between(Tier tier, Family family, double mean, double shape)
    {
        double noise = Prior.Within(family, mean, 0, shape);
        BetweenMoments moments = BetweenMoments.Of(tier, noise);
        double information = 1 + (family.Variance(shape).Square * moments.TypicalError / noise);
        return information <= Rounding
            ? throw CredibilityException.Model($"One trial for each risk cannot show how risks differ. {PriorFit.Cure}")
            : Math.Max(0, moments.Pooled / information);
    }

    private static (double Between, double Shape) BetweenAndShape(Tier tier, ConjugateSettings settings, double mean)
    {
        double within = ObservedWithin(tier, "--shape", settings.Family);
        double between = settings.Between ?? Math.Max(0, BetweenMoments.Of(tier, within).Pooled);
        double excess = within - (settings.Family.Variance(1).Linear * mean);
        if (excess <= 0)
        {
            throw CredibilityException.Model(settings.Family.HasBetaPrior
                ? "A risk's counts vary no more than Poisson counts, so --shape cannot be fitted. Use --family poisson."
                : "No risk's observations vary, so --shape cannot be fitted. Give it.");
        }

        return (between, ((mean * mean) + between) / excess);
    }

    /// <summary>The margin is about five standard errors, which for rare events follow from their number.</summary>
    private static IEnumerable<Finding> Overdispersion(Tier tier, Family family, double within)
    {
        double freedom = Freedom(tier, family), events = tier.Mean * tier.Mean * tier.Weights[0] / within;
        double ratio = tier.Squares / freedom / within;
        if (freedom > 0 && ratio > 1.25 + PoissonCheck.Margin(freedom, events))
        {
            yield return new Finding(
                ModelCodes.Dispersion,
                FormattableString.Invariant($"A risk's observations vary {ratio:G3} times as much as --family ")
                + $"{family.Name} allows, so z is too high and intervals are too narrow. Check --weight, or use a wider family "
                + "or --model hierarchical.");
        }
    }
}
