using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;
using Credibility.Core.Statistics;
using Credibility.Models.ClaimFunctions;
using Credibility.Models.Hierarchical;

namespace Credibility.Models.Distribution;

/// <summary>Jewell's credible distribution: the hierarchical model on the indicator x ≤ u, for each u of a grid.</summary>
internal sealed class DistributionModel : IModel
{
    private const string Name = "distribution", GridKey = "grid", IndicatorsKey = "indicators";
    private const int UsualPoints = 9, MaxPoints = 100;

    private readonly double? _tariffPower;
    private readonly ScalarSettings _plain;
    private readonly (double[]? Given, int Points) _grid;
    private readonly ScalarSettings[]? _frozen;

    private DistributionModel(ModelSettings settings, double? tariffPower)
    {
        (_tariffPower, _plain) = (tariffPower, HierarchicalOptions.Plain.Read(settings));
        _grid = FunctionSettings.ReadGrid(settings, UsualPoints, MaxPoints);
        if (settings.Parameters is not { } file)
        {
            return;
        }

        double[] grid = FunctionSettings.Numbers(file, GridKey);
        if (_grid.Given?.SequenceEqual(grid) == false
            || (settings.Options.Has(FunctionSettings.Points) && _grid.Points != grid.Length))
        {
            throw FunctionSettings.FittedElsewhere(grid);
        }

        _grid = (FunctionSettings.RequireAscending(GivenParameter.InFile(GridKey), grid, MaxPoints, mayRepeat: true), grid.Length);
        _frozen = file[IndicatorsKey] is JsonArray list && list.Count == grid.Length && list.All(entry => entry is JsonObject)
            ? [.. list.Select(entry => ReadIndicator(settings with { Parameters = entry!.AsObject() }))]
            : throw CredibilityException.Usage($"{GivenParameter.InFile(IndicatorsKey)} needs a mean, within and between for each point.");
    }

    public static ModelDefinition Definition { get; } = new(
        Name,
        "Each risk's distribution function, or its variance.",
        [
            FunctionSettings.Grid with { Help = "The points at which to give each risk's distribution function, ascending." },
            FunctionSettings.Points with { Help = "The size of a grid of the book's quantiles: 9 by default." },
            SecondMomentsModel.Option,
            new("estimator", "NAME", "As in the hierarchical model, or with --second-moments as in the multivariate."),
        ],
        Create);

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
        Estimate[] all = [.. indicators.Select(indicator => indicator.Estimate), plain];

        JsonObject parameters = HierarchicalModel.Parameters(_plain, plain, _tariffPower);
        parameters[GridKey] = JsonList.Of(grid);
        parameters[IndicatorsKey] = new JsonArray(
            [.. indicators.Select(indicator => HierarchicalModel.Parameters(indicator.Settings, indicator.Estimate, null))]);
        return new Fit
        {
            Estimator = _plain.EstimatorName,
            Parameters = parameters,
            Converged = all.All(estimate => estimate.Converged),
            Iterations = all.Max(estimate => estimate.Iterations),
            Warnings = [.. plain.Warnings, .. DistributionSummary.Warnings(indicators, observations)],
            Summary = [.. HierarchicalSummary.Tables(_plain, plain), DistributionSummary.Table(indicators, _plain.Levels)],
            Groups =
                [.. book.Hierarchy.Parents.Select((_, level) => DistributionMap.Groups(book.Hierarchy, level, plain, all[..^1]))],
            Constants = [.. grid, .. all.SelectMany(estimate => new[] { estimate.Between[^1], estimate.Within })],
            ParentValues = [.. all.Select(each => each.Sweep.Parents[^1]).SelectMany(each => new[] { each.Premium, each.Mse })],
        };
    }

    public NodeMap Rater(Fit fit)
    {
        ClaimFunction[] functions = [.. fit.Constants[.._grid.Points].Select(ClaimFunction.AtMost), ClaimFunction.Identity];
        double[] variances = fit.Constants[_grid.Points..];
        return new DistributionMap([.. functions.Select((function, k) => new ChainedMap(
            new FunctionMoments([function], products: false),
            new PremiumMap(
                NodeLayout.Risks(0),
                new LevelVariances(Between: variances[2 * k], Noise: variances[(2 * k) + 1]),
                new Premiums(fit.ParentValues[2 * k], fit.ParentValues[(2 * k) + 1]))))]);
    }

    private static IModel Create(ModelSettings settings)
    {
        double? tariffPower = FunctionSettings.RequireUnitWeights(settings, Name);
        return SecondMomentsModel.IsAskedFor(settings) ? new SecondMomentsModel(settings)
            : new DistributionModel(settings, tariffPower);
    }

    private static Indicator FitIndicator(Book book, double point, ScalarSettings settings) =>
        new(point, settings, Estimation.Run(FunctionMoments.Derive(book, ClaimFunction.AtMost(point)), settings));

    private ScalarSettings ReadIndicator(ModelSettings settings) => HierarchicalOptions.Plain.Read(settings) switch
    {
        { Prior.Mean: < -1e-9 or > 1 + 1e-9 } => throw CredibilityException.Usage(
            $"Each mean of {GivenParameter.InFile(IndicatorsKey)} is a probability, so it must lie between 0 and 1."),
        var given => given with { Estimator = _plain.Estimator },
    };
}
