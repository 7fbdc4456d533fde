using Credibility.Core;
using Credibility.Core.Contracts;
using static Credibility.Models.Conjugate.ConjugateOptions;

namespace Credibility.Models.Conjugate;

/// <summary>What a job gives of a family with one measure. Null stands for a parameter to fit.</summary>
internal sealed record ConjugateSettings(Family Family, IReadOnlyList<string> Levels)
{
    public (double Alpha, double Beta)? Natural { get; init; }

    public double? Mean { get; init; }

    public double? Between { get; init; }

    /// <summary>The shape, the size or the within variance of an observation; 1 in a family that has none.</summary>
    public double? Dispersion { get; init; }

    public double Exponent { get; init; }

    public double Threshold { get; init; }

    public string? Failures { get; init; }

    public double? Tail { get; init; }

    public double? TariffPower { get; init; }

    public bool IsGiven => Dispersion is not null && (Natural is not null || (Mean is not null && Between is not null));

    /// <summary>The gamma or beta prior's first parameter must be above this for a risk's premium to exist.</summary>
    public double MinAlpha => Family.HasShape ? Math.Max(1, 1 / Exponent) : 0;

    private bool NeedsEachValue => Family.IsTransformed || Family.Likelihood == Likelihood.Pareto || Exponent != 1;

    public static ConjugateSettings Read(ModelSettings settings, Family family)
    {
        double? alpha = GivenParameter.Find(settings, Alpha)?.Positive();
        double? beta = GivenParameter.Find(settings, Beta)?.Positive();
        if (alpha.HasValue != beta.HasValue)
        {
            throw CredibilityException.Usage($"Give {Alpha} and {Beta} together, or neither to fit the prior to the book.");
        }

        GivenParameter? mean = GivenParameter.Find(settings, ConjugateOptions.Mean);
        var read = new ConjugateSettings(family, settings.Levels)
        {
            Natural = alpha is null ? null : (alpha.Value, beta!.Value),
            Mean = family.HasNormalPrior ? mean?.Number() : mean?.Positive(),
            Between = GivenParameter.Find(settings, ConjugateOptions.Between)?.Variance(),
            Dispersion = family switch
            {
                { HasNormalPrior: true } => GivenParameter.Find(settings, Within)?.Variance(),
                { HasShape: true } => family.FixedShape ?? GivenParameter.Find(settings, Shape)?.Positive(),
                _ => 1,
            },
            Exponent = Needed(ConjugateOptions.Exponent, Likelihood.TransformedGamma),
            Threshold = Needed(ConjugateOptions.Threshold, Likelihood.Pareto),
            Failures = settings.Options.Text(Claims),
            Tail = ConjugateOptions.Tail(settings),
            TariffPower = settings.TariffPower,
        };
        if (settings.Parameters?.ContainsKey(Claims.Name) == true && read.Failures is null)
        {
            throw CredibilityException.Usage(
                $"The file of --parameters was fitted to censored lives. Name the column of failures with {Claims}.");
        }

        if (read.NeedsEachValue && Averaging(settings) is { } options)
        {
            throw CredibilityException.Usage(
                $"--family {family.Name} needs each value by itself, and {options} makes averages. Give a row for each value, "
                + "or name the values with --ratio and their counts with --weight. For averages, use --family gamma.");
        }

        return read.Problem() is { } problem ? throw CredibilityException.Usage(problem) : read;

        double Needed(OptionSpec option, Likelihood by)
        {
            double? given = GivenParameter.Find(settings, option)?.Positive();
            if (given is null && family.Likelihood == by)
            {
                throw CredibilityException.Usage($"--family {family.Name} needs {option} {option.Value}. {option.Help}");
            }

            return given ?? 1;
        }
    }

    private static string? Averaging(ModelSettings settings)
    {
        if (settings.Options.Has("loss"))
        {
            return settings.Weights.Count > 0 ? "--loss with --weight" : null;
        }

        return settings.Options.Has("sum-periods") ? "--ratio with --sum-periods" : null;
    }

    private string? Problem() => this switch
    {
        { Natural: not null } when Mean is not null || Between is not null =>
            $"Give the prior as {Alpha} and {Beta}, or as --mean and --between, not both, counting --parameters.",
        { Natural: not null, Dispersion: null } => $"With {Alpha} and {Beta}, --family {Family.Name} needs {Shape} too.",
        { Natural: { } natural } when natural.Alpha <= MinAlpha => FormattableString.Invariant(
            $"With --family {Family.Name}, {Alpha} must be above {MinAlpha:G6}: otherwise the prior has no finite mean."),
        { Family.Likelihood: Likelihood.Binomial, Mean: >= 1 } => "--mean is a probability here, so it must be below 1.",
        { Family.Likelihood: Likelihood.Binomial } when Between >= (Mean * (1 - Mean) ?? 0.25) =>
            "--between must be below mean × (1 - mean): no beta prior has a larger variance.",
        { Family.RatesHazard: true } when Mean.HasValue != Between.HasValue =>
            $"With --family {Family.Name}, give --mean and --between together, or neither to fit the prior to the book.",
        _ => null,
    };
}
