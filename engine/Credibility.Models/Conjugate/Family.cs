using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Statistics;

namespace Credibility.Models.Conjugate;

/// <summary>The distribution of an observation, given its risk's parameter.</summary>
internal enum Likelihood
{
    Poisson,
    Binomial,
    NegativeBinomial,
    Gamma,
    TransformedGamma,
    Normal,
    Lognormal,
    Pareto,
    Life,
    NormalWishart,
    Multinomial,
}

/// <summary>A value of <c>--family</c>.</summary>
/// <param name="Name">As the option spells it.</param>
/// <param name="Likelihood">Its distribution.</param>
/// <param name="FixedShape">The shape or size, if the name settles it.</param>
internal sealed record Family(string Name, Likelihood Likelihood, double? FixedShape = null)
{
    public static IReadOnlyList<Family> All { get; } =
    [
        new("poisson", Likelihood.Poisson),
        new("binomial", Likelihood.Binomial),
        new("bernoulli", Likelihood.Binomial),
        new("negative-binomial", Likelihood.NegativeBinomial),
        new("geometric", Likelihood.NegativeBinomial, FixedShape: 1),
        new("gamma", Likelihood.Gamma),
        new("exponential", Likelihood.Gamma, FixedShape: 1),
        new("transformed-gamma", Likelihood.TransformedGamma),
        new("normal", Likelihood.Normal),
        new("lognormal", Likelihood.Lognormal),
        new("pareto", Likelihood.Pareto),
        new("life", Likelihood.Life),
        new("normal-wishart", Likelihood.NormalWishart),
        new("multinomial", Likelihood.Multinomial),
    ];

    public bool HasNormalPrior => Likelihood is Likelihood.Normal or Likelihood.Lognormal;

    public bool HasSeveralMeasures => Likelihood is Likelihood.NormalWishart or Likelihood.Multinomial;

    public bool HasBetaPrior => Likelihood is Likelihood.Binomial or Likelihood.NegativeBinomial;

    public bool HasShape => Likelihood is Likelihood.NegativeBinomial or Likelihood.Gamma or Likelihood.TransformedGamma;

    /// <summary>Whether the premium is a hazard or a tail index, rather than the mean of the observations.</summary>
    public bool RatesHazard => Likelihood is Likelihood.Pareto or Likelihood.Life;

    /// <summary>Whether the rule is linear in a transform of x, so that a weight counts equal values.</summary>
    public bool IsTransformed => Likelihood is Likelihood.Lognormal or Likelihood.TransformedGamma;

    public static Family Read(ModelSettings settings)
    {
        string[] names = [.. All.Select(family => family.Name)];
        GivenParameter entry = GivenParameter.Find(settings, ConjugateOptions.Family)
            ?? throw CredibilityException.Usage($"The conjugate model needs --family. Choose from: {string.Join(", ", names)}.");
        Family chosen = All[entry.Choice(names)];
        return GivenParameter.FromFile("family", settings.Parameters?["family"]) is { } fitted && !fitted.Is(chosen.Name)
            ? throw CredibilityException.Usage(
                $"The file of --parameters is for --family {fitted.Text}, not {chosen.Name}. Leave one of them out.")
            : chosen;
    }

    /// <summary>
    /// The variance of an observation of weight 1 whose mean is m, as Linear × m + Square × m². For the transformed gamma,
    /// that is on the transformed scale.
    /// </summary>
    public (double Linear, double Square) Variance(double shape) => Likelihood switch
    {
        Likelihood.Binomial => (1, -1),
        Likelihood.NegativeBinomial => (1, 1 / shape),
        Likelihood.Gamma or Likelihood.TransformedGamma => (0, 1 / shape),
        _ => (1, 0),
    };

    public Constraint[] Support(double threshold) => Likelihood switch
    {
        Likelihood.Poisson or Likelihood.NegativeBinomial or Likelihood.Multinomial => Takes(0, double.MaxValue, "0 or more"),
        Likelihood.Binomial => Takes(0, 1, "ratios from 0 to 1: successes over the weight's trials"),
        Likelihood.Pareto => Takes(
            threshold, double.MaxValue, FormattableString.Invariant($"values from its --threshold, {threshold:R}, upwards")),
        Likelihood.Normal or Likelihood.NormalWishart => [],
        _ => Takes(double.Epsilon, double.MaxValue, "values above 0"),
    };

    private Constraint[] Takes(double min, double max, string values) =>
        [Constraint.Within(min, max, $"--family {Name} takes {values}", FaultKind.OutsideSupport)];
}
