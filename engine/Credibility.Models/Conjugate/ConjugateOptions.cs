using Credibility.Core;
using Credibility.Core.Contracts;

namespace Credibility.Models.Conjugate;

/// <summary>The model's options, and which families take them.</summary>
internal static class ConjugateOptions
{
    public static readonly OptionSpec Family = new(
        "family", "NAME", "The distribution: poisson, binomial, bernoulli, negative-binomial, geometric, gamma, exponential, "
        + "transformed-gamma, normal, lognormal, pareto, life, normal-wishart or multinomial.");

    public static readonly OptionSpec Interval = new(
        "interval", "P", "Adds the bounds of an exact posterior interval of this probability, such as 0.95.");

    public static readonly OptionSpec Alpha = new("alpha", "A", "The gamma prior's shape, or the beta prior's first parameter.");

    public static readonly OptionSpec Beta = new("beta", "B", "The gamma prior's rate, or the beta prior's second parameter.");

    public static readonly OptionSpec Mean = new("mean", "M", "The prior's mean; one for each measure.", IsList: true);

    public static readonly OptionSpec Between = new("between", "A", "The prior's variance.", IsList: true);

    public static readonly OptionSpec Within = new(
        "within", "S", "The variance of a normal observation of weight 1, or of a lognormal one's logarithm.", IsList: true);

    public static readonly OptionSpec Shape = new(
        "shape", "K", "The shape of a gamma observation of weight 1, or the size of a negative binomial one.");

    public static readonly OptionSpec Exponent = new(
        "exponent", "A", "The power that makes a transformed gamma a gamma, or the power of time in a life's cumulative hazard.");

    public static readonly OptionSpec Threshold = new("threshold", "X", "The least value of the Pareto distribution.");

    public static readonly OptionSpec Claims = new(
        "claims", "COL", "How many of a row's lives failed; the others are censored. All failed if it is left out.");

    public static readonly OptionSpec PriorWeight = new(
        "prior-weight", "N", "The weight that the normal-Wishart or Dirichlet prior is worth.");

    public static readonly OptionSpec Covariance = new(
        "covariance", "V,...", "The collective covariance of one observation: its diagonal, or all rows.", IsList: true);

    public static readonly OptionSpec Support = new(
        "support", "A,B,...", "A discrete prior: the true premiums that a risk can have, ascending.", IsList: true);

    public static readonly OptionSpec Probabilities = new(
        "probabilities", "P,Q,...", "The share of risks at each point of --support.", IsList: true);

    public static IReadOnlyList<OptionSpec> All { get; } =
    [
        Family, Interval, Alpha, Beta, Mean, Between, Within, Shape, Exponent, Threshold, Claims, PriorWeight, Covariance,
        Support, Probabilities,
    ];

    /// <summary>Refuses the options, common ones too, that would do nothing or would take the rows out of the family.</summary>
    public static void Check(ModelSettings settings, Family family)
    {
        GivenParameter.RequireAnyInFile(settings, All);
        foreach (OptionSpec option in All.Where(option => !Takes(family, option)))
        {
            bool inFile = settings.Parameters?.ContainsKey(GivenParameter.KeyOf(option)) == true;
            string source = inFile ? GivenParameter.InFile(GivenParameter.KeyOf(option)) : option.ToString();
            Refuse(
                settings.Options.Has(option) || inFile,
                $"does not use {source}. Its options are {string.Join(", ", All.Skip(1).Where(own => Takes(family, own)))}.");
        }

        Likelihood likelihood = family.Likelihood;
        Refuse(settings.Weights.Count > 1, "takes one column for --weight.");
        Refuse(settings.Measures.Count > 1 && !family.HasSeveralMeasures,
            "takes one column for --ratio or --loss. To rate several measures together, use --family normal-wishart.");
        Refuse(settings.Options.Has("cap"),
            "cannot take --cap, since capped values no longer follow it. Leave it out, or use --model hierarchical.");
        Refuse(settings.Options.Has("sum-periods") && family.RatesHazard,
            "needs each value by itself. Leave --sum-periods out.");
        if (Tariff.PowerOf(settings) is { } power && likelihood is not (Likelihood.Normal or Likelihood.NormalWishart))
        {
            Refuse(likelihood is not (Likelihood.Poisson or Likelihood.Gamma),
                "cannot be measured against a tariff. Leave --prior out.");
            int exact = likelihood == Likelihood.Poisson ? 1 : 2;
            Refuse(power != exact, $"holds against a tariff only with --power {exact}.");
        }

        void Refuse(bool wrong, string problem)
        {
            if (wrong)
            {
                throw CredibilityException.Usage($"--family {family.Name} {problem}");
            }
        }
    }

    /// <summary>The probability that the interval leaves on each side; null without an interval.</summary>
    public static double? Tail(ModelSettings settings) => settings.Options.Number(Interval) switch
    {
        null => null,
        > 0 and <= 0.999999 and double probability => (1 - probability) / 2,
        _ => throw CredibilityException.Usage($"{Interval} is a probability above 0 and up to 0.999999, such as 0.95."),
    };

    private static bool Takes(Family family, OptionSpec option) =>
        option == Family || option == Interval || option == Mean || family.Likelihood switch
        {
            Likelihood.NormalWishart => option == PriorWeight || option == Covariance,
            Likelihood.Multinomial => option == PriorWeight,
            _ when option == Between || option == Support || option == Probabilities => true,
            _ when family.HasNormalPrior => option == Within,
            _ when option == Alpha || option == Beta => true,
            Likelihood.TransformedGamma => option == Shape || option == Exponent,
            Likelihood.Pareto => option == Threshold,
            Likelihood.Life => option == Exponent || option == Claims,
            _ => option == Shape && family.HasShape && family.FixedShape is null,
        };
}
