using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;
using Credibility.Models.Regression;
using Credibility.Models.Shared;

namespace Credibility.Models.Evolutionary.StateSpace;

/// <summary>The vector form of the evolutionary model: a drifting level and slope, or a state with given matrices.</summary>
internal sealed class StateSpaceModel : IModel
{
    private const string CalendarPart = "calendar", PointColumn = "point";

    private readonly StateSpaceSettings _settings;
    private readonly Covariates _covariates;
    private readonly Layout _layout;

    public StateSpaceModel(StateSpaceSettings settings)
    {
        (_settings, _covariates) = (settings, settings.Covariates);
        string period = settings.Period;
        Rows = new RowShape(settings.Weights, settings.Measures.Count)
        {
            Extras = _covariates.Period is null ? [.. _covariates.Rows.Extras, new(period, "--period")] : _covariates.Rows.Extras,
        };
        _layout = new Layout(new History(Rows), Rows.Weights + Rows.Measures + Rows.ExtraNamed(period)!.Value, _covariates.Count);
        Results = FilterMap.Shape(settings.System?.Names ?? SlopeSettings.Names, settings.Measures, Rows.Weights);
    }

    public RowShape Rows { get; }

    public IRiskStatistics Statistics => _layout.History;

    public Panel Panel => Panel.Trending;

    public ResultShape Results { get; }

    public NodeMap Experience => new HistoryExperience(_layout.History);

    public Fit Estimate(Book book)
    {
        Periods periods = book.Periods ?? throw CredibilityException.Model(
            "The book has no observations, so there is no period to rate. Check the weights, --from and --to.");
        var calendar = Calendar.Of(periods, _settings.FrozenPeriod);
        var survey = new Survey(book.Risks, _layout, calendar);
        if (survey.HasFractions)
        {
            throw CredibilityException.Model($"A state moves in whole periods, but some values of '{_settings.Period}' are not a "
                + $"whole number of periods after the first, {calendar.Format(0)}. Number them 1, 2, 3, or give them as dates.");
        }

        Fit fit = _settings.System is { } system ? FitGiven(book, calendar, system) : FitSlope(book, calendar, survey);
        if (survey.HasRepeats && DynamicsOf(fit).Gauges.Any(gauge => gauge.Noise.Contains(0)))
        {
            throw CredibilityException.Model("A within variance of 0 makes a row exact, but some risks have several rows in one "
                + "period. Give a within variance above 0, or add the rows up with --sum-periods.");
        }

        fit.Parameters[PeriodLength.Key] = new PeriodLength(periods.Scale, calendar.Periods.Step).ToJson();
        Tariff.Write(fit.Parameters, _settings.TariffPower);
        SummaryTable span = new(
            ["periods", "length", "premiums for"],
            [[$"{calendar.Format(0)} to {calendar.Format(calendar.Next - 1)}", calendar.Unit, calendar.Format(calendar.Next)]]);
        IEnumerable<Finding> warnings = survey.Timing.Warnings(calendar.Periods, _settings.FrozenPeriod is not null);
        return SharedPriorPricing.WithNewRisk(
            this, fit with { Summary = [.. fit.Summary, span], Warnings = [.. warnings, .. fit.Warnings] });
    }

    public NodeMap Rater(Fit fit) => new FilterMap(_layout, Calendar.From(fit.OfBook.Part(CalendarPart)), DynamicsOf(fit));

    private Dynamics DynamicsOf(Fit fit)
    {
        var calendar = Calendar.From(fit.OfBook.Part(CalendarPart));
        if (_settings.System is { } system)
        {
            return system.Over(calendar, fit.OfBook[PointColumn], Origin(calendar));
        }

        return SlopeSettings.ToDynamics([.. SlopeSettings.FitColumns.Select(fit.OfBook.Number)], Origin(calendar) ?? 0, calendar);
    }

    private int? Origin(Calendar calendar) => _settings.Origin is { } origin ? calendar.NumberOf(origin) : null;

    private Fit FitSlope(Book book, Calendar calendar, Survey survey)
    {
        int origin = Origin(calendar) ?? 0;
        SlopeEstimate estimate = new SlopeEstimation(book.Risks, _layout, calendar, origin, survey, _settings.Slope).Run();
        var ofBook = new FitTable(FitKey.Book) { { CalendarPart, calendar.ToTable() } };
        foreach ((string column, double value) in SlopeSettings.FitColumns.Zip(estimate.Values))
        {
            ofBook.Add(column, value);
        }

        return new Fit
        {
            Estimator = "ml",
            Parameters = SlopeSettings.Write(estimate.Values, calendar.ToJson(origin)),
            Converged = estimate.Converged,
            Iterations = estimate.Passes,
            Warnings = [.. Warnings(estimate)],
            Estimated = EstimatedVariances.Flat(
                _settings.Levels,
                _settings.Slope.Take(SlopeSettings.LevelVariance..SlopeSettings.Within).Contains(null),
                survey.Risks),
            Summary = [SlopeSettings.Summary(estimate.Values, _settings.Slope, calendar.Format(origin))],
            Groups = [],
            OfBook = ofBook,
        };
    }

    private IEnumerable<Finding> Warnings(SlopeEstimate estimate)
    {
        if (!estimate.Converged)
        {
            yield return new Finding(
                ModelCodes.NotConverged,
                "The search for the maximum likelihood did not converge, and the premiums use the best parameters that "
                + "it reached. Give some of them, such as --slope-drift 0.");
        }

        (int Parameter, string Code, string Message)[] zeros =
        [
            (SlopeSettings.LevelVariance, ModelCodes.BetweenZero,
                "The between variance of the level is estimated as 0: risks start at the same level. "
                + "Compare with a fit without --slope, or give --between."),
            (SlopeSettings.SlopeVariance, ModelCodes.BetweenZero,
                "The between variance of the slope is estimated as 0: risks start with one slope. "
                + "If they should differ, add periods or give --between."),
            (SlopeSettings.LevelDrift, ModelCodes.DriftZero,
                "The drift of the level is estimated as 0: a risk's level moves only by its slope."),
            (SlopeSettings.SlopeDrift, ModelCodes.DriftZero,
                "The drift of the slope is estimated as 0: each risk keeps its slope."),
            (SlopeSettings.Within, ModelCodes.WithinZero,
                "The within variance is estimated as 0: each ratio is taken as the risk's exact level."),
        ];
        foreach ((int parameter, string code, string message) in zeros)
        {
            if (_settings.Slope[parameter] is null && estimate.Values[parameter] == 0)
            {
                yield return new Finding(code, message);
            }
        }
    }

    private Fit FitGiven(Book book, Calendar calendar, GivenSystem system)
    {
        string[] scales = _covariates.Scales(book);
        _covariates.RequireScales(scales);
        Coordinate[] at = _settings.Point.Locate(calendar.Periods, scales);
        double[] point = [.. at.Select(coordinate => coordinate.Value)];
        double[] mean = system.Over(calendar, point, Origin(calendar)).Mean[^1];
        JsonObject parameters = JsonNode.Parse(system.Spelling)!.AsObject();
        if (Origin(calendar) is int origin)
        {
            parameters[Calendar.OriginKey] = calendar.ToJson(origin);
        }

        if (_covariates.Count > 0)
        {
            parameters[Covariates.Key] = JsonList.Of(_covariates.Names);
            parameters[Covariates.ScalesKey] = JsonList.Of(scales);
            parameters[RatingPoint.Key] = _settings.Point.ToJson(at);
        }

        return new Fit
        {
            Estimator = "given",
            Parameters = parameters,
            Warnings = [],
            Summary =
            [
                new(["state", $"mean in {calendar.Format(calendar.Next)}"],
                    [.. system.Names.Select((name, i) => (SummaryCell[])[name, mean[i]])]),
            ],
            Groups = [],
            OfBook = new(FitKey.Book) { { CalendarPart, calendar.ToTable() }, { PointColumn, point } },
        };
    }
}
