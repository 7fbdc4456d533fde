using System.Globalization;
using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;
using Credibility.Core.Statistics;
using Credibility.Models.Evolutionary.StateSpace;
using Credibility.Models.Hierarchical.Variations;

namespace Credibility.Models.Evolutionary;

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
        "Risks that change, so that recent periods count for more.",
        [.. EvolutionarySettings.Options, .. StateSpaceModel.Options],
        settings => StateSpaceModel.IsAskedFor(settings) ? new StateSpaceModel(settings) : new EvolutionaryModel(settings));

    public RowShape Rows { get; }

    public IRiskStatistics Statistics { get; }

    public ResultShape Results => FilterMap.Shape;

    public NodeMap Experience => new HistoryExperience(new History(Rows));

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
            Warnings = [.. Doubts(estimation, book.Periods, clock), .. DoubtsOfCounts(book), .. estimation.Warnings],
            Summary = EvolutionarySummary.Tables(_job, _settings.HasShocks, estimation, book.Periods, clock),
            Groups = [],
            Constants = [.. estimation.Values, clock.Step, clock.Next],
            ParentValues = [],
        };
    }

    public NodeMap Rater(Fit fit) =>
        new FilterMap(fit.Constants[..Parameter.Count], _settings.HasShocks, new Clock(fit.Constants[^2], fit.Constants[^1]));

    /// <summary>Drift widens a risk's spread without limit, so that spread alone says nothing against Poisson.</summary>
    private Finding[] DoubtsOfCounts(Book book)
    {
        if (!_settings.Poisson)
        {
            return [];
        }

        var moments = new HistoryMoments(new History(Rows), Transform.Identity, RowVariance.ByWeight, null);
        var risks = new Tier(new DerivedLevel(book.Risks, moments), HistoryMoments.Layout);
        return PoissonCheck.OfAmounts(risks, PoissonCheck.WithinOption) is { } doubt ? [doubt] : [];
    }

    /// <summary>Where the periods may give premiums that the user does not expect.</summary>
    private IEnumerable<Finding> Doubts(Estimation estimation, Periods? periods, Clock clock)
    {
        (Timing timing, double[] values) = (estimation.Census.Timing, estimation.Values);
        IEnumerable<Finding> doubts = periods is null
            ? []
            : timing.Warnings(periods with { Step = clock.Step }, _job.Parameters?[Clock.Key] is not null);
        double mean = values[Parameter.Mean], trend = ((values[Parameter.Persistence] - 1) * mean) + values[Parameter.ShiftMean];
        return _settings.HasShocks && timing.Late > 0 && Math.Abs(trend) > 1e-9 * Math.Abs(mean)
            ? doubts.Append(new Finding(
                ModelCodes.LateEntrants,
                string.Create(CultureInfo.InvariantCulture, $"{timing.Late:N0} of {timing.Risks:N0} risks enter ")
                + "after the first period. Each starts at the same mean, without the trend that the shocks gave older risks. "
                + "If that trend is the whole book's, such as inflation, put it in a tariff with --prior, or use --slope."))
            : doubts;
    }
}
