using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Scalar;
using Credibility.Models.Hierarchical;

namespace Credibility.Models.Crossed;

/// <summary>The form of the model, and the parameters that a job gives. Null stands for one to estimate.</summary>
/// <param name="Factors">The key columns.</param>
/// <param name="Between">Each factor's variance, then the interaction's if the model has one.</param>
internal sealed record CrossedSettings(IReadOnlyList<string> Factors, IReadOnlyList<double?> Between)
{
    public const int MaxFactors = 16;
    public const string ProductMeanKey = "multiplicative_mean";

    private static readonly string[] s_estimators = ["moments", "reml"];

    private static readonly OptionSpec s_estimator = new("estimator", "NAME", "moments (the default) or reml.");

    private static readonly OptionSpec s_mean = StructuralParameters.Mean;
    private static readonly OptionSpec s_meanVariance = HierarchicalOptions.Plain.MeanVariance;

    private static readonly OptionSpec s_within = new(
        "within", "S|poisson", "The variance of an observation of weight 1 about its cell's mean; poisson takes the mean.");

    private static readonly OptionSpec s_between = new(
        "between", "A,B,...", "The variance of each factor, then of the interaction; 'estimate' leaves one open.", IsList: true);

    private static readonly OptionSpec s_interaction = new("interaction", null, "Give each cell of two factors its own effect.");

    private static readonly OptionSpec s_multiplicative = new(
        "multiplicative", null, "Take the effects of two factors to multiply, which implies some interaction.");

    private static readonly OptionSpec s_allCombinations = new(
        "all-combinations", null, "Rate every combination of the factors' levels, seen or not.");

    public static IReadOnlyList<OptionSpec> Options { get; } =
    [
        s_estimator, s_mean, s_meanVariance, s_within, s_between, s_interaction, LevelInteractions.Option, s_multiplicative,
        s_allCombinations,
    ];

    public bool Reml { get; init; }

    public double? Mean { get; init; }

    /// <summary>Above 0 if the book is to update the given mean.</summary>
    public double MeanVariance { get; init; }

    public double? Within { get; init; }

    /// <summary>Whether the within variance is the mean.</summary>
    public bool Poisson { get; init; }

    /// <summary>Whether the job has counts or a cap, so that no large loss can drown the differences.</summary>
    public bool IsTamed { get; init; }

    public LevelInteractions? ByLevel { get; init; }

    public bool Multiplicative { get; init; }

    /// <summary>The mean that the multiplicative form divides by; null for the book's weighted mean.</summary>
    public double? ProductMean { get; init; }

    public bool AllCombinations { get; init; }

    public double? TariffPower { get; init; }

    public string EstimatorName => s_estimators[Reml ? 1 : 0];

    public bool EstimatesWithin => Within is null && !Poisson;

    public bool HasInteraction => Between.Count > Factors.Count;

    /// <summary>The part of the interaction variance that all cells share, short of the multiplicative form's.</summary>
    public double? Interaction => this switch
    {
        { HasInteraction: false } => 0,
        { ByLevel: null } => Between[^1],
        _ => Between[^1] ?? 0,
    };

    /// <summary>Takes each parameter from its option, or else from the file of parameters.</summary>
    public static CrossedSettings Read(ModelSettings settings)
    {
        if (settings.Measures.Count != 1 || settings.Weights.Count > 1)
        {
            throw CredibilityException.Usage("The crossed model takes one column for --ratio or --loss, and one for --weight.");
        }

        double? tariffPower = Tariff.PowerOf(settings);
        if (settings.Levels.Count is < 2 or > MaxFactors)
        {
            throw CredibilityException.Usage($"The crossed model takes 2 to {MaxFactors} factors in --levels, not "
                + $"{settings.Levels.Count}. For one, use --model hierarchical.");
        }

        GivenParameter.RequireAnyInFile(
            settings, [s_estimator, s_mean, s_meanVariance, s_within, s_between, LevelInteractions.Option]);
        GivenParameter? within = GivenParameter.Find(settings, s_within);
        GivenParameter? productMean = GivenParameter.FromFile(ProductMeanKey, settings.Parameters?[ProductMeanKey]);
        bool poisson = within?.Is(StructuralParameters.PoissonWord) == true;
        MeanPrior? prior = HierarchicalOptions.Plain.ReadPrior(settings);
        double? mean = prior?.Mean;
        var byLevel = LevelInteractions.Read(settings);
        return new CrossedSettings(settings.Levels, ReadBetween(settings, byLevel is not null))
        {
            Reml = GivenParameter.Find(settings, s_estimator)?.Choice(s_estimators) == 1,
            Mean = mean,
            MeanVariance = prior?.Variance ?? 0,
            Within = poisson ? null : within?.Variance(),
            Poisson = poisson,
            IsTamed = poisson || settings.Options.Has("cap"),
            ByLevel = byLevel,
            Multiplicative = settings.Options.Has(s_multiplicative) || productMean is not null,
            ProductMean = settings.Options.Has(s_mean) ? mean : productMean?.Number() ?? mean,
            AllCombinations = settings.Options.Has(s_allCombinations),
            TariffPower = tariffPower,
        }.Checked();
    }

    private CrossedSettings Checked()
    {
        StructuralParameters.CheckPoisson(Poisson, TariffPower, Mean);
        string? fault = this switch
        {
            { Factors.Count: > 2 } when HasInteraction || Multiplicative =>
                $"{s_interaction}, {LevelInteractions.Option} and {s_multiplicative} need exactly two factors in --levels: "
                + "more can only be added up.",
            { ByLevel.Given: null, Reml: false } =>
                $"The variances of {LevelInteractions.Option} need --estimator reml, or their values in --parameters.",
            _ => null,
        };
        return fault is null ? this : throw CredibilityException.Usage(fault);
    }

    private static double?[] ReadBetween(ModelSettings settings, bool byLevel)
    {
        (GivenParameter?[]? options, GivenParameter?[]? file) = StructuralParameters.Lists(settings, s_between);
        int factors = settings.Levels.Count;
        bool interaction = settings.Options.Has(s_interaction) || byLevel || (factors == 2 && file?.Length == 3);
        string[] names = interaction ? [.. settings.Levels, "the interaction"] : [.. settings.Levels];
        Require(options, s_between.ToString());
        Require(file, GivenParameter.InFile(s_between.Name));
        return [.. names.Select((_, i) => (options?.ElementAtOrDefault(i) ?? file?.ElementAtOrDefault(i))?.Variance())];

        void Require(GivenParameter?[]? entries, string source)
        {
            if (entries is not null && entries.Length != names.Length && (entries.Length != factors || entries == options))
            {
                throw CredibilityException.Usage(
                    $"{source} needs one variance for each of {string.Join(", ", names)}, but has {entries.Length}. "
                    + (entries.Length == 3 && factors == 2
                        ? $"Add {s_interaction} if the last is the interaction's."
                        : $"Write '{GivenParameter.EstimateWord}' for any that is not known."));
            }
        }
    }
}
