using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Models.Hierarchical.Variations;

namespace Credibility.Models.Hierarchical;

internal enum Estimator
{
    Ohlsson,
    BuhlmannGisler,
    Iterative,
    Reml,
}

/// <summary>The estimator, and the parameters that a job gives. Null stands for one to estimate.</summary>
internal sealed record HierarchicalSettings(IReadOnlyList<string> Levels, IReadOnlyList<double?> Between)
{
    public const int MaxDepth = 16;

    private static readonly string[] s_estimators = ["ohlsson", "buhlmann-gisler", "iterative", "reml"];

    private static readonly OptionSpec s_estimator = new(
        "estimator", "NAME", "How variances are estimated: ohlsson (the default), buhlmann-gisler, iterative or reml.");

    private static readonly OptionSpec s_mean = StructuralParameters.Mean;

    private static readonly OptionSpec s_meanVariance = new(
        "mean-variance", "H", "The variance of --mean as a prior, which the book then updates.");

    private static readonly OptionSpec s_within = StructuralParameters.Within;

    private static readonly OptionSpec s_between = new(
        "between", "A,B,...", "The between variance of each level, coarsest first; 'estimate' leaves one open.", IsList: true);

    public static IReadOnlyList<OptionSpec> Options { get; } = [s_estimator, s_mean, s_meanVariance, s_within, s_between];

    public Estimator Estimator { get; init; }

    public MeanPrior? Prior { get; init; }

    public double? Within { get; init; }

    /// <summary>Whether the within variance is the mean.</summary>
    public bool Poisson { get; init; }

    /// <summary>The degrees of freedom within risks that went into making the observations, as into a fitted pattern.</summary>
    public double SpentFreedom { get; init; }

    public Remedies Remedies { get; init; } = new();

    public string EstimatorName => s_estimators[(int)Estimator];

    public bool EstimatesWithin => Within is null && !Poisson;

    /// <summary>Takes each parameter from its option, or else from the file of parameters.</summary>
    public static HierarchicalSettings Read(ModelSettings settings)
    {
        if (settings.Levels.Count is 0 or > MaxDepth)
        {
            throw CredibilityException.Usage($"--levels takes 1 to {MaxDepth} columns, not {settings.Levels.Count}.");
        }

        GivenParameter.RequireAnyInFile(settings, [.. Options, .. VariationSettings.Options]);
        GivenParameter? within = GivenParameter.Find(settings, s_within);
        bool poisson = within?.Is(StructuralParameters.PoissonWord) == true;
        MeanPrior? prior = ReadPrior(settings);
        StructuralParameters.CheckPoisson(poisson, settings.TariffPower, prior?.Mean);
        int estimator = GivenParameter.Find(settings, s_estimator)?.Choice(s_estimators) ?? 0;
        var remedies = Remedies.Of(settings, s_estimators[estimator]);
        return new HierarchicalSettings(settings.Levels, ReadBetween(settings))
        {
            Estimator = (Estimator)estimator,
            Remedies = poisson ? remedies with { Cap = false } : remedies,
            Prior = prior,
            Within = poisson ? null : within?.Variance(),
            Poisson = poisson,
        };
    }

    private static MeanPrior? ReadPrior(ModelSettings settings)
    {
        double? variance = GivenParameter.Find(settings, s_meanVariance)?.Variance();
        if (GivenParameter.Find(settings, s_mean)?.Number() is { } mean)
        {
            return new MeanPrior(mean, variance ?? 0);
        }

        // "--mean estimate" sets aside a file's whole prior.
        return variance is null || (settings.Options.Has(s_mean) && !settings.Options.Has(s_meanVariance))
            ? null
            : throw CredibilityException.Usage($"{s_meanVariance} is the variance of a given mean: add {s_mean}.");
    }

    private static double?[] ReadBetween(ModelSettings settings)
    {
        (GivenParameter?[]? options, GivenParameter?[]? file) = StructuralParameters.Lists(settings, s_between);
        RequireOnePerLevel(options, s_between.ToString(), settings.Levels);
        RequireOnePerLevel(file, GivenParameter.InFile(s_between.Name), settings.Levels);
        return [.. settings.Levels.Select((_, level) => (options?[level] ?? file?[level])?.Variance())];
    }

    private static void RequireOnePerLevel(GivenParameter?[]? entries, string source, IReadOnlyList<string> levels)
    {
        if (entries is not null && entries.Length != levels.Count)
        {
            throw CredibilityException.Usage($"{source} needs one variance for each level ({string.Join(", ", levels)}), "
                + $"but has {entries.Length}. Write '{GivenParameter.EstimateWord}' for any that is not known.");
        }
    }
}
