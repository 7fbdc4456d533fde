using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Scalar;
using Credibility.Models.Hierarchical.Variations.TwoComplements;

namespace Credibility.Models.Hierarchical;

/// <summary>The options that give one scalar recursion its settings. A model with several has a set for each.</summary>
internal sealed record HierarchicalOptions(OptionSpec Mean, OptionSpec MeanVariance, OptionSpec Within, OptionSpec Between)
{
    private const int MaxDepth = 16;

    /// <summary>All sets share it.</summary>
    public static OptionSpec EstimatorOption { get; } = new(
        "estimator", "NAME", "How variances are estimated: ohlsson (the default), buhlmann-gisler, heckman, iterative or reml.");

    public static HierarchicalOptions Plain { get; } = new(
        StructuralParameters.Mean,
        new("mean-variance", "H", "The variance of --mean as a prior, which the book then updates."),
        StructuralParameters.Within,
        new(
            "between",
            "A,B,...",
            "The between variance of each level, coarsest first; 'estimate' leaves one open.",
            IsList: true));

    public IReadOnlyList<OptionSpec> Parameters => [Mean, MeanVariance, Within, Between];

    public IReadOnlyList<OptionSpec> All => [EstimatorOption, .. Parameters];

    /// <summary>The same as <see cref="ReadPart"/>, for a model whose file of parameters must give one of these.</summary>
    public ScalarSettings Read(ModelSettings job)
    {
        RequireDepth(job);
        GivenParameter.RequireAnyInFile(job, [.. All, .. Variations.VariationSettings.Options, .. SecondSettings.Options]);
        return ReadPart(job);
    }

    /// <summary>Takes each parameter from its option, or else from the file of parameters.</summary>
    public ScalarSettings ReadPart(ModelSettings job)
    {
        RequireDepth(job);
        GivenParameter? within = GivenParameter.Find(job, Within);
        bool poisson = within?.Is(StructuralParameters.PoissonWord) == true;
        MeanPrior? prior = ReadPrior(job);
        StructuralParameters.CheckPoisson(poisson, job.TariffPower, prior?.Mean, Within, Mean);
        int estimator = GivenParameter.Find(job, EstimatorOption)?.Choice(ScalarSettings.EstimatorNames) ?? 0;
        var remedies = Remedies.Of(job, ScalarSettings.EstimatorNames[estimator]);
        return new ScalarSettings(job.Levels, ReadBetween(job))
        {
            Estimator = (Estimator)estimator,
            Remedies = remedies with { Cap = remedies.Cap && !poisson, BetweenName = Between.ToString() },
            Wording = new() { Mean = Mean.ToString(), Within = Within.ToString(), Between = Between.ToString() },
            Prior = prior,
            Within = poisson ? null : within?.Variance(),
            Poisson = poisson,
        };
    }

    private static void RequireDepth(ModelSettings job)
    {
        if (job.Levels.Count is 0 or > MaxDepth)
        {
            throw CredibilityException.Usage($"--levels takes 1 to {MaxDepth} columns, not {job.Levels.Count}.");
        }
    }

    private static void RequireOnePerLevel(GivenParameter?[]? entries, string source, IReadOnlyList<string> levels)
    {
        if (entries is not null && entries.Length != levels.Count)
        {
            throw CredibilityException.Usage($"{source} needs one variance for each level ({string.Join(", ", levels)}), "
                + $"but has {entries.Length}. Write '{GivenParameter.EstimateWord}' for any that is not known.");
        }
    }

    public MeanPrior? ReadPrior(ModelSettings job)
    {
        double? variance = GivenParameter.Find(job, MeanVariance)?.Variance();
        if (GivenParameter.Find(job, Mean)?.Number() is { } mean)
        {
            return new MeanPrior(mean, variance ?? 0);
        }

        // "--mean estimate" sets aside a file's whole prior.
        bool isSetAside = job.Options.Has(Mean) && !job.Options.Has(MeanVariance);
        if (variance is not null && !isSetAside)
        {
            throw CredibilityException.Usage($"{MeanVariance} is the variance of a given mean: add {Mean}.");
        }

        return null;
    }

    private double?[] ReadBetween(ModelSettings job)
    {
        (GivenParameter?[]? options, GivenParameter?[]? file) = StructuralParameters.Lists(job, Between);
        RequireOnePerLevel(options, Between.ToString(), job.Levels);
        RequireOnePerLevel(file, GivenParameter.InFile(GivenParameter.KeyOf(Between)), job.Levels);
        return [.. job.Levels.Select((_, level) => (options?[level] ?? file?[level])?.Variance())];
    }
}
