using System.Text.Json.Nodes;
using Credibility.Core.Evolutionary.StateSpace;
using Credibility.Core.Modelling;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;

namespace Credibility.Core.Evolutionary;

/// <summary>Each risk's mean moves from period to period, and a Kalman filter follows it: recent rows count for more.</summary>
internal sealed class EvolutionaryModel : IModel
{
    private readonly ModelSettings _job;
    private readonly EvolutionarySettings _settings;
    private readonly double? _tariffPower;

    private EvolutionaryModel(ModelSettings settings)
    {
        if (settings.Measures.Count != 1 || settings.Weights.Count > 1)
        {
            throw CredibilityException.Usage(
                "The evolutionary model takes one column for --ratio or --loss, and one for --weight.");
        }

        string period = settings.Period ?? throw CredibilityException.Usage(
            "The evolutionary model follows each risk through time. Name the column of years or dates with --period.");
        (_job, _tariffPower, _settings) = (settings, Tariff.PowerOf(settings), new EvolutionarySettings(settings));
        Rows = new RowShape(Weights: 1, Measures: 1) { Extras = [new ExtraColumn(period, "--period")] };
        Statistics = new History(Rows);
    }

    public static ModelDefinition Definition { get; } = new(
        "evolutionary",
        [.. EvolutionarySettings.Options, .. StateSpaceModel.Options],
        settings => StateSpaceModel.IsAskedFor(settings) ? new StateSpaceModel(settings) : new EvolutionaryModel(settings));

    public RowShape Rows { get; }

    public IRiskStatistics Statistics { get; }

    public ResultShape Results => FilterMap.Shape;

    public Fit Estimate(Book book)
    {
        Clock clock = book.Periods is null ? new Clock(1, 0) : Clock.Of(book.Periods, _job.Parameters);
        var estimation = new Estimation(book, _settings, clock);
        JsonObject parameters = _settings.Write(estimation.Values);
        if ((book.Periods is null ? _job.Parameters?[Clock.Key]?.DeepClone() : clock.ToJson(book.Periods.Scale)) is { } period)
        {
            parameters[Clock.Key] = period;
        }

        Tariff.Write(parameters, _tariffPower);
        return new Fit
        {
            Estimator = "ml",
            Parameters = parameters,
            Converged = estimation.Converged,
            Iterations = estimation.Iterations,
            Warnings = estimation.Warnings,
            Summary = EvolutionarySummary.Tables(_job, _settings.HasShocks, estimation, book.Periods, clock),
            Groups = [],
            Constants = [.. estimation.Values, clock.Step, clock.Next],
            ParentValues = [],
        };
    }

    public NodeMap Rater(Fit fit) =>
        new FilterMap(fit.Constants[..Parameter.Count], _settings.HasShocks, new Clock(fit.Constants[^2], fit.Constants[^1]));
}
