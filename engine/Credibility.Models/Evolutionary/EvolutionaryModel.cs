using System.Globalization;
using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;
using Credibility.Models.Evolutionary.Pooling;
using Credibility.Models.Evolutionary.StateSpace;

namespace Credibility.Models.Evolutionary;

/// <summary>Each risk's mean moves from period to period, and a Kalman filter follows it: recent rows count for more.</summary>
internal sealed class EvolutionaryModel : IModel
{
    private const string StepColumn = "period_step", NextColumn = "next_period";

    private readonly EvolutionarySettings _settings;

    private EvolutionaryModel(EvolutionarySettings settings)
    {
        _settings = settings;
        Rows = new RowShape(Weights: 1, Measures: 1) { Extras = [new ExtraColumn(settings.Period, "--period")] };
        Statistics = new History(Rows);
    }

    public static ModelDefinition Definition { get; } = new(
        "evolutionary",
        "Risks that change, so that recent periods count for more.",
        [.. EvolutionarySettings.Options, .. PoolSettings.Options, .. StateSpaceSettings.Options],
        Create)
    {
        Explain = chain => PoolSettings.Wrote(chain.Parameters) ? new PoolExplanation(chain) : new EvolutionaryExplanation(chain),
        Price = run => PoolSettings.Wrote(run.Parameters) ? new PoolPricing(run) : new EvolutionaryPricing(run),
        Charts = EvolutionaryCharts.Of,
        SyntheticBook = seed => new EvolutionaryBook(seed),
        BookVariants = [PooledBook.Variant],
    };

    public RowShape Rows { get; }

    public IRiskStatistics Statistics { get; }

    public ResultShape Results => FilterMap.Shape;

    public NodeMap Experience => new HistoryExperience(new History(Rows));

    /// <summary>Only the random walk can be pooled.</summary>
    public string? TrendOptions =>
        !_settings.HasShocks && _settings.Given[Parameter.Persistence] == 1 ? "--pool --book-trend" : null;

    public Fit Estimate(Book book)
    {
        Clock clock = book.Periods is null ? new Clock(1, 0) : Clock.Of(book.Periods, _settings.FrozenPeriod);
        var estimation = new Estimation(book, _settings, clock);
        JsonObject parameters = _settings.Write(estimation.Values);
        PeriodLength? period = book.Periods is null ? _settings.FrozenPeriod : new(book.Periods.Scale, clock.Step);
        if (period is not null)
        {
            parameters[PeriodLength.Key] = period.ToJson();
        }

        Tariff.Write(parameters, _settings.TariffPower);
        var ofBook = new FitTable(FitKey.Book) { { StepColumn, clock.Step }, { NextColumn, clock.Next } };
        foreach ((string column, double value) in Parameter.Columns.Zip(estimation.Values))
        {
            ofBook.Add(column, value);
        }

        return new Fit
        {
            Estimator = "ml",
            Parameters = parameters,
            Converged = estimation.Converged,
            Iterations = estimation.Iterations,
            Warnings =
            [
                .. PeriodWarnings(estimation, book.Periods, clock),
                .. _settings.Poisson ? CountCheck.Warnings(book, new History(Rows)) : [],
                .. estimation.Warnings,
            ],
            Estimated = EstimatedVariances.Flat(
                _settings.Levels,
                _settings.Given[Parameter.Between] is null || _settings.Given[Parameter.Drift] is null,
                estimation.Census.Risks),
            Summary = EvolutionarySummary.Tables(_settings, estimation, book.Periods, clock),
            Groups = [],
            OfBook = ofBook,
        };
    }

    public NodeMap Rater(Fit fit) => new FilterMap(
        [.. Parameter.Columns.Select(fit.OfBook.Number)],
        _settings.HasShocks,
        new Clock(fit.OfBook.Number(StepColumn), fit.OfBook.Number(NextColumn)));

    private static IModel Create(ModelSettings settings)
    {
        if (PoolSettings.IsAskedFor(settings))
        {
            return new PoolModel(new PoolSettings(settings));
        }

        return StateSpaceSettings.IsAskedFor(settings)
            ? new StateSpaceModel(StateSpaceSettings.Read(settings, EvolutionarySettings.Options))
            : new EvolutionaryModel(new EvolutionarySettings(settings));
    }

    /// <summary>Where the periods may give premiums that the user does not expect.</summary>
    private IEnumerable<Finding> PeriodWarnings(Estimation estimation, Periods? periods, Clock clock)
    {
        (Timing timing, double[] values) = (estimation.Census.Timing, estimation.Values);
        IEnumerable<Finding> warnings = periods is null
            ? []
            : timing.Warnings(periods with { Step = clock.Step }, _settings.FrozenPeriod is not null);
        double mean = values[Parameter.Mean], trend = ((values[Parameter.Persistence] - 1) * mean) + values[Parameter.ShiftMean];
        return _settings.HasShocks && timing.Late > 0 && Math.Abs(trend) > 1e-9 * Math.Abs(mean)
            ? warnings.Append(new Finding(
                ModelCodes.LateEntrants,
                string.Create(CultureInfo.InvariantCulture, $"{timing.Late:N0} of {timing.Risks:N0} risks enter ")
                + "after the first period. Each starts at the same mean, without the trend that the shocks gave older risks. "
                + "If that trend is the whole book's, such as inflation, put it in a tariff with --prior, or use "
                + "--pool --book-trend or --slope in place of the shocks."))
            : warnings;
    }
}
