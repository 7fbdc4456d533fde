using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;
using Credibility.Core.Statistics;
using Credibility.Models.Hierarchical.FullError;
using Credibility.Models.Hierarchical.Variations;
using Credibility.Models.Hierarchical.Variations.TwoComplements;

namespace Credibility.Models.Hierarchical;

/// <summary>Jewell's hierarchical model. With one level it is Bühlmann–Straub, and with unit weights as well, Bühlmann.</summary>
internal sealed class HierarchicalModel : IModel
{
    private readonly ScalarSettings _settings;
    private readonly double? _tariffPower;

    private HierarchicalModel(HierarchicalSettings settings) =>
        (_settings, _tariffPower) = (settings.Scalar, settings.TariffPower);

    public static ModelDefinition Definition { get; } = new(
        "hierarchical",
        "Risks in nested classes, or in none (Buhlmann-Straub). The default.",
        [.. HierarchicalOptions.Plain.All, FullErrorModel.Option, .. VariationSettings.Options, .. SecondSettings.Options],
        Create)
    {
        Explain = chain => new HierarchicalExplanation(chain),
        Price = run => run.Parameters.ContainsKey(SecondSettings.ColumnKey)
            ? new SecondPricing(run)
            : new HierarchicalPricing(run),
        StatedMean = (parameters, measure) => parameters["transform"] is null ? StatedMeans.Usual(parameters, measure) : null,
        ScaleEntries = ["transform", "variance_floor"],
        SyntheticBook = seed => new HierarchicalBook(seed),
    };

    public RowShape Rows { get; } = new(Weights: 1, Measures: 1);

    public IRiskStatistics Statistics { get; } = new WeightedMoments();

    public ResultShape Results => PremiumMap.Shape;

    public Fit Estimate(Book book)
    {
        Estimate estimate = Estimation.Run(book, _settings);
        return new Fit
        {
            Estimator = _settings.EstimatorName,
            Parameters = Parameters(_settings, estimate, _tariffPower),
            Converged = estimate.Converged,
            Iterations = estimate.Iterations,
            Warnings = estimate.Warnings,
            Estimated = estimate.Estimated(_settings, FullErrorModel.Cure),
            Summary = HierarchicalSummary.Tables(_settings, estimate),
            Groups = estimate.Sweep.Groups,
            Collective = HierarchicalPricing.Collective(estimate),
            OfBook = estimate.OfBook(),
            OfParents = estimate.OfParents(),
        };
    }

    public NodeMap Rater(Fit fit) => PremiumMap.From(fit.OfBook, fit.OfParents);

    public static JsonObject Parameters(ScalarSettings settings, Estimate estimate, double? tariffPower)
    {
        // A prior is kept as it was given: frozen, its update by the same book would otherwise count twice.
        var parameters = new JsonObject { ["mean"] = settings.Prior?.Mean ?? estimate.Sweep.Collective };
        if (settings.Prior is { Variance: > 0 } prior)
        {
            parameters["mean_variance"] = prior.Variance;
            parameters["collective"] = estimate.Sweep.Collective;
        }

        parameters["within"] = estimate.Within;
        parameters["between"] = JsonList.Of(estimate.Between);
        Tariff.Write(parameters, tariffPower);
        return parameters;
    }

    public static IModel Create(HierarchicalSettings settings) => settings switch
    {
        { Second: { } second } => new SecondModel(settings.Scalar, second, settings.TariffPower),
        { Variations: { } variations } => new VariedModel(settings.Scalar, variations, settings.TariffPower),
        _ => new HierarchicalModel(settings),
    };

    private static IModel Create(ModelSettings job)
    {
        var settings = HierarchicalSettings.Read(job);
        bool isPlain = settings is { Second: null, Variations: null or { OnlyMovesZ: true } };
        if (job.Options.Has(FullErrorModel.Option) && !isPlain)
        {
            IEnumerable<OptionSpec> named = VariationSettings.Options.Append(SecondSettings.ColumnOption)
                .Except([VariationSettings.SteinOption, VariationSettings.MaxKOption])
                .Where(option => job.Options.Has(option) || job.Parameters?.ContainsKey(GivenParameter.KeyOf(option)) == true);
            throw CredibilityException.Usage($"{FullErrorModel.Option} rests on the plain model's likelihood, so it cannot go "
                + $"with {string.Join(" or ", named)}. Leave one of them out.");
        }

        return FullErrorModel.IfAsked(job, Create(settings), new Factor(settings.Scalar));
    }
}
