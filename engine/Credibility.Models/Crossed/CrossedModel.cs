using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;
using Credibility.Core.Statistics;

namespace Credibility.Models.Crossed;

/// <summary>Venter's two-dimensional model, and its additive form for more factors.</summary>
internal sealed class CrossedModel : IModel
{
    private readonly CrossedSettings _settings;

    private CrossedModel(CrossedSettings settings) => _settings = settings;

    public static ModelDefinition Definition { get; } = new(
        "crossed",
        "Factors that cut across one another.",
        CrossedSettings.Options,
        settings => new CrossedModel(CrossedSettings.Read(settings)))
    {
        Explain = chain => new CrossedExplanation(chain),
        Price = run => new CrossedPricing(run),
        SyntheticBook = seed => new CrossedBook(seed),
    };

    public RowShape Rows { get; } = new(Weights: 1, Measures: 1);

    public IRiskStatistics Statistics { get; } = new WeightedMoments();

    public ResultShape Results => CellRater.Shape;

    public Crossing? Crossing => new(_settings.AllCombinations);

    public Fit Estimate(Book book)
    {
        List<Finding> warnings = [];
        var margins = new Margins(new CellPasses(CellGatherer.Gather(book), book.Parallel));
        CrossedEstimate estimate = new CrossedEstimation(book, margins, _settings, warnings).Run();
        var solution = new Solution(margins, estimate.Variances, _settings.Mean);
        if (_settings.Poisson
            && PoissonCheck.Of(new Tier(book.Risks, NodeLayout.Risks(0)), PoissonCheck.WithinOption) is { } warning)
        {
            warnings.Add(warning);
        }

        if (estimate.Variances.Within == 0 && _settings.Within is null)
        {
            warnings.Add(new Finding(
                ModelCodes.WithinZero,
                "The within variance is 0, so each cell's own mean is taken to be free of error."));
        }

        if (!solution.Effects.Converged)
        {
            warnings.Add(new Finding(
                ModelCodes.NotConverged,
                $"The effects did not converge in {solution.Effects.Iterations:N0} iterations, and the premiums rest "
                + "on their last values. That happens when few cells link the levels: use coarser factors."));
        }

        double[][][] groups = solution.Groups();
        return new Fit
        {
            Estimator = _settings.EstimatorName,
            Parameters = Parameters(book, margins, estimate, solution.Effects.Mean),
            Converged = estimate.Converged && solution.Effects.Converged,
            Iterations = estimate.Iterations + solution.Effects.Iterations,
            Warnings = warnings,
            Estimated = new(
            [
                .. _settings.Factors.Select((name, factor) => new EstimatedLevel(name, margins.Observed[factor]))
                    .Where((_, factor) => _settings.Between[factor] is null),
            ]),
            Summary = CrossedSummary.Tables(_settings, margins, estimate, solution.Effects.Mean, groups),
            Groups = groups,
            OfBook = CellRater.ToTable(solution),
        };
    }

    public NodeMap Rater(Fit fit) => new CellRater(fit.OfBook);

    private JsonObject Parameters(Book book, Margins margins, CrossedEstimate estimate, double mean)
    {
        Variances variances = estimate.Variances;
        IEnumerable<double> between = variances.Between.Append(estimate.OwnInteraction).Take(_settings.Between.Count);
        var parameters = new JsonObject { ["mean"] = mean };
        if (variances.OfMean > 0)
        {
            // A prior is kept as it was given: frozen, its update by the same book would otherwise count twice.
            parameters["mean"] = _settings.Mean;
            parameters["mean_variance"] = variances.OfMean;
            parameters[StatedMeans.UpdatedKey] = mean;
        }

        parameters["within"] = variances.Within;
        parameters["between"] = JsonList.Of(between);
        if (_settings.Multiplicative)
        {
            parameters[CrossedSettings.ProductMeanKey] = _settings.ProductMean ?? margins.Mean;
        }

        if (_settings.ByLevel is { } byLevel)
        {
            parameters[LevelInteractions.Key] = byLevel.ToJson(book, variances.InteractionByLevel!);
        }

        Tariff.Write(parameters, _settings.TariffPower);
        return parameters;
    }
}
