using System.Text.Json.Nodes;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;
using Credibility.Core.Statistics;
using Credibility.Models.ClaimFunctions;
using Credibility.Models.Hierarchical;
using Credibility.Models.Hierarchical.FullError;
using Credibility.Models.Shared;
using static Credibility.Models.Distribution.DistributionSettings;

namespace Credibility.Models.Distribution;

/// <summary>Jewell's credible distribution: the hierarchical model on the indicator x ≤ u, for each u of a grid.</summary>
internal sealed class DistributionModel : IModel
{
    private const string Name = "distribution";

    /// <summary>In the fit's tables, x has a part under this name, and each indicator one under that of its column.</summary>
    private const string PlainPart = "x";

    private readonly double? _tariffPower;
    private readonly ScalarSettings _plain;
    private readonly GridChoice _grid;
    private readonly ScalarSettings[]? _frozen;

    private DistributionModel(DistributionSettings settings) =>
        (_plain, _grid, _frozen, _tariffPower) = (settings.Plain, settings.Grid, settings.Frozen, settings.TariffPower);

    public static ModelDefinition Definition { get; } = new(
        Name,
        "Each risk's distribution function, or its variance.",
        [
            FunctionSettings.Grid with { Help = "The points at which to give each risk's distribution function, ascending." },
            FunctionSettings.Points with { Help = "The size of a grid of the book's quantiles: 9 by default." },
            SecondMomentsModel.Option,
            FullErrorModel.Option,
            DirichletSettings.Option,
            new("estimator", "NAME", "As in the hierarchical model, or with --second-moments as in the multivariate."),
        ],
        Create)
    {
        Price = Price,
    };

    public RowShape Rows => FunctionMoments.History.Rows;

    public IRiskStatistics Statistics => FunctionMoments.History;

    public bool TakesWeights => false;

    public ResultShape Results => DistributionMap.Shape(_grid.Points);

    public Fit Estimate(Book book)
    {
        var observations = new Observations(book.Risks);
        if (_frozen is null)
        {
            observations.RequireEstimable();
        }

        long groups = book.Hierarchy.Parents.Sum(level => (long)level.Length);
        book.RequireMemory(groups * _grid.Points * 20 * sizeof(double), $"fitting {_grid.Points} points for {groups} groups");
        double[] grid = _grid.Given ?? Quantiles.Grid(observations, _grid.Points, power: 1);
        Estimate plain = Estimation.Run(
            FunctionMoments.Derive(book, ClaimFunction.Identity),
            _plain with { Remedies = _plain.Remedies with { Cap = false, Between = false } });
        Indicator[] indicators = [.. grid.Select((point, k) => FitIndicator(book, point, _frozen?[k] ?? _plain))];
        Estimate[] ofPoints = [.. indicators.Select(indicator => indicator.Estimate)], all = [.. ofPoints, plain];

        JsonObject parameters = HierarchicalModel.Parameters(_plain, plain, _tariffPower);
        parameters[GridKey] = JsonList.Of(grid);
        parameters[IndicatorsKey] = new JsonArray(
            [.. indicators.Select(indicator => HierarchicalModel.Parameters(indicator.Settings, indicator.Estimate, null))]);

        var ofBook = new FitTable(FitKey.Book) { { GridKey, grid }, { PlainPart, plain.OfBook() } };
        var ofParents = new FitTable(FitKey.Parent) { { PlainPart, plain.OfParents() } };
        foreach ((int k, Indicator indicator) in indicators.Index())
        {
            ofBook.Add(DistributionMap.ColumnName(k), indicator.Estimate.OfBook());
            ofParents.Add(DistributionMap.ColumnName(k), indicator.Estimate.OfParents());
        }

        return new Fit
        {
            Estimator = _plain.EstimatorName,
            Parameters = parameters,
            Converged = all.All(estimate => estimate.Converged),
            Iterations = all.Max(estimate => estimate.Iterations),
            Warnings = [.. plain.Warnings, .. DistributionSummary.Warnings(indicators, observations)],
            Estimated = plain.Estimated(_plain, FullErrorModel.Cure),
            Summary = [.. HierarchicalSummary.Tables(_plain, plain), DistributionSummary.Table(indicators, _plain.Levels)],
            Groups =
                [.. book.Hierarchy.Parents.Select((_, level) => DistributionMap.Groups(book.Hierarchy, level, plain, ofPoints))],
            OfBook = ofBook,
            OfParents = ofParents,
        };
    }

    public NodeMap Rater(Fit fit)
    {
        IEnumerable<NodeMap> indicators = fit.OfBook[GridKey]
            .Select((point, k) => StepDown(fit, DistributionMap.ColumnName(k), ClaimFunction.AtMost(point)));
        return new DistributionMap([.. indicators, StepDown(fit, PlainPart, ClaimFunction.Identity)]);
    }

    private static ChainedMap StepDown(Fit fit, string part, ClaimFunction function) => new(
        new FunctionMoments([function], products: false), PremiumMap.From(fit.OfBook.Part(part), fit.OfParents.Part(part)));

    private static NestedPricing Price(StoredRun run)
    {
        double[] between = run.Variances("between");
        double mse = CollectiveError.From(run.Top[ColumnRole.Credibility], run.Top[ColumnRole.Mse], between[0]);
        return new NestedPricing(run, _ => (JsonList.Entry(run.Parameters["mean"], 0), mse), _ => between);
    }

    private static IModel Create(ModelSettings job)
    {
        double? tariffPower = FunctionSettings.RequireUnitWeights(job, Name);
        if (DirichletSettings.IsAskedFor(job))
        {
            FunctionSettings.Refuse(job, $"with {DirichletSettings.Option}", FullErrorModel.Option);
            return new DirichletModel(DirichletSettings.Read(job, tariffPower));
        }

        if (SecondMomentsModel.IsAskedFor(job))
        {
            FunctionSettings.Refuse(job, $"with {SecondMomentsModel.Option}", FullErrorModel.Option);
            return SecondMomentsModel.Create(job);
        }

        var settings = DistributionSettings.Read(job, tariffPower);
        var claims = new Factor(settings.Plain) { Moments = new FunctionMoments([ClaimFunction.Identity], products: true) };
        return FullErrorModel.IfAsked(job, new DistributionModel(settings), claims);
    }

    private static Indicator FitIndicator(Book book, double point, ScalarSettings settings) =>
        new(point, settings, Estimation.Run(FunctionMoments.Derive(book, ClaimFunction.AtMost(point)), settings));
}
