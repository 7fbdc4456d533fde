using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;
using Credibility.Core.Vectors;
using Credibility.Models.Regression;

namespace Credibility.Models.Evolutionary.StateSpace;

/// <summary>The vector form of the evolutionary model: a drifting level and slope, or a state with given matrices.</summary>
internal sealed class StateSpaceModel : IModel
{
    private readonly ModelSettings _job;
    private readonly Covariates _covariates;
    private readonly RatingPoint _point;
    private readonly Layout _layout;
    private readonly double? _tariffPower;

    // Null for a level and slope.
    private readonly GivenSystem? _system;
    private readonly double?[] _slope = [];

    public StateSpaceModel(ModelSettings settings)
    {
        string period = settings.Period
            ?? throw CredibilityException.Usage("The evolutionary model needs the column of the periods: add --period COL.");
        RefuseOtherForms(settings);
        (_job, _tariffPower) = (settings, Tariff.PowerOf(settings));
        _covariates = new Covariates(settings.Options.Has(Covariates.Option) ? settings : settings with { Period = null });
        VectorSettings.RequireFittedOn(settings, Covariates.Key, _covariates.Names);
        _point = new RatingPoint(settings, _covariates);
        Rows = new RowShape(Math.Max(settings.Weights.Count, 1), settings.Measures.Count)
        {
            Extras = _covariates.Period is null ? [.. _covariates.Rows.Extras, new(period, "--period")] : _covariates.Rows.Extras,
        };
        _layout = new Layout(new History(Rows), Rows.Weights + Rows.Measures + Rows.ExtraNamed(period)!.Value, _covariates.Count);
        if (SlopeSettings.IsAskedFor(settings))
        {
            _slope = SlopeSettings.Read(settings);
        }
        else
        {
            _system = new GivenSystem(settings, _covariates);
        }

        Results = FilterMap.Shape(_system?.Names ?? SlopeSettings.Names, settings.Measures, Rows.Weights);
    }

    /// <summary>Those that the scalar form does not have.</summary>
    public static IReadOnlyList<OptionSpec> Options { get; } =
    [
        SlopeSettings.Option,
        SlopeSettings.DriftOption,
        Covariates.Option with { Help = "With given matrices: the columns whose coefficients drift, beside the intercept." },
        RatingPoint.Option,
    ];

    public RowShape Rows { get; }

    public IRiskStatistics Statistics => _layout.History;

    public Panel Panel => Panel.Trending;

    public ResultShape Results { get; }

    public NodeMap Experience => new HistoryExperience(_layout.History);

    public static bool IsAskedFor(ModelSettings settings) =>
        SlopeSettings.IsAskedFor(settings) || Options.Any(settings.Options.Has) || HasMatrices(settings);

    public Fit Estimate(Book book)
    {
        Periods periods = book.Periods ?? throw CredibilityException.Model(
            "The book has no observations, so there is no period to rate. Check the weights, --from and --to.");
        var calendar = Calendar.Of(periods, _job);
        var survey = new Survey(book.Risks, _layout, calendar);
        if (survey.HasFractions)
        {
            throw CredibilityException.Model($"A state moves in whole periods, but some values of '{_job.Period}' are not a "
                + $"whole number of periods after the first, {calendar.Format(0)}. Number them 1, 2, 3, or give them as dates.");
        }

        Fit fit = _system is null ? FitSlope(book, calendar, survey) : FitGiven(book, calendar, _system);
        if (survey.HasRepeats && DynamicsOf(fit).Gauges.Any(gauge => gauge.Noise.Contains(0)))
        {
            throw CredibilityException.Model("A within variance of 0 makes a row exact, but some risks have several rows in one "
                + "period. Give a within variance above 0, or add the rows up with --sum-periods.");
        }

        fit.Parameters[Clock.Key] = new Clock(calendar.Periods.Step, calendar.Periods.Next).ToJson(periods.Scale);
        Tariff.Write(fit.Parameters, _tariffPower);
        SummaryTable span = new(
            ["periods", "length", "premiums for"],
            [[$"{calendar.Format(0)} to {calendar.Format(calendar.Next - 1)}", calendar.Unit, calendar.Format(calendar.Next)]]);
        IEnumerable<Finding> doubts = survey.Timing.Warnings(calendar.Periods, _job.Parameters?[Clock.Key] is not null);
        return fit with { Summary = [.. fit.Summary, span], Warnings = [.. doubts, .. fit.Warnings] };
    }

    public NodeMap Rater(Fit fit) => new FilterMap(_layout, Calendar.From(fit.Constants), DynamicsOf(fit));

    private static bool HasMatrices(ModelSettings settings) => settings.Measures.Count > 1
        || settings.Options.Has(Covariates.Option) || GivenSystem.Keys.Any(key => settings.Parameters?[key] is not null);

    private static void RefuseOtherForms(ModelSettings settings)
    {
        bool slope = SlopeSettings.IsAskedFor(settings);
        if (slope && HasMatrices(settings))
        {
            throw CredibilityException.Usage(
                "--slope takes one measure, and neither --covariates nor given matrices. Leave out the one or the other.");
        }

        if (!slope && !HasMatrices(settings))
        {
            throw CredibilityException.Usage(settings.Options.Has(SlopeSettings.DriftOption)
                ? $"{SlopeSettings.DriftOption} needs {SlopeSettings.Option}."
                : $"{RatingPoint.Option} needs {Covariates.Option}.");
        }

        string[] own = slope ? ["slope", "drift", "slope-drift"] : ["covariates", "at"];
        foreach (OptionSpec option in EvolutionaryModel.Definition.Options.Where(settings.Options.Has))
        {
            if (option.Name is not ("mean" or "within" or "between") && !own.Contains(option.Name))
            {
                throw CredibilityException.Usage(
                    $"{option} is not used with {(slope ? "--slope" : "given matrices")}. Leave it out.");
            }
        }

        if (slope && (settings.Parameters?["persistence"] ?? settings.Parameters?["scale_mean"]) is not null)
        {
            throw CredibilityException.Usage(
                "The file of --parameters was fitted without a slope. Leave --slope out, or fit afresh.");
        }
    }

    private Dynamics DynamicsOf(Fit fit)
    {
        var calendar = Calendar.From(fit.Constants);
        double[] own = fit.Constants[Calendar.ConstantCount..];
        return _system?.Over(calendar, own) ?? SlopeSettings.ToDynamics(own, calendar.Origin(_job) ?? 0, calendar);
    }

    private Fit FitSlope(Book book, Calendar calendar, Survey survey)
    {
        int origin = calendar.Origin(_job) ?? 0;
        SlopeEstimate estimate = new SlopeEstimation(book.Risks, _layout, calendar, origin, survey, _slope).Run();
        return new Fit
        {
            Estimator = "ml",
            Parameters = SlopeSettings.Write(estimate.Values, calendar.ToJson(origin)),
            Converged = estimate.Converged,
            Iterations = estimate.Passes,
            Warnings = [.. Doubts(estimate)],
            Summary = [SlopeSettings.Summary(estimate.Values, _slope, calendar.Format(origin))],
            Groups = [],
            Constants = [.. calendar.Constants, .. estimate.Values],
            ParentValues = [],
        };
    }

    private IEnumerable<Finding> Doubts(SlopeEstimate estimate)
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
            if (_slope[parameter] is null && estimate.Values[parameter] == 0)
            {
                yield return new Finding(code, message);
            }
        }
    }

    private Fit FitGiven(Book book, Calendar calendar, GivenSystem system)
    {
        string[] scales = _covariates.Scales(book);
        _covariates.RequireScales(_job, scales);
        Coordinate[] at = _point.Locate(calendar.Periods, scales);
        double[] point = [.. at.Select(coordinate => coordinate.Value)], mean = system.Over(calendar, point).Mean[^1];
        JsonObject parameters = system.Write(calendar);
        if (_covariates.Count > 0)
        {
            parameters[Covariates.Key] = JsonList.Of(_covariates.Names);
            parameters[Covariates.ScalesKey] = JsonList.Of(scales);
            parameters[RatingPoint.Key] = _point.ToJson(at);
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
            Constants = [.. calendar.Constants, .. point],
            ParentValues = [],
        };
    }
}
