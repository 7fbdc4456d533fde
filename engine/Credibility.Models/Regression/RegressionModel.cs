using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;
using Credibility.Core.Vectors;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Regression;

/// <summary>Hachemeister's model at any depth: each risk has a line of its own, which is drawn towards its parent's.</summary>
internal sealed class RegressionModel : IModel
{
    /// <summary>In standard deviations over the book's rows. The period after the last is within three.</summary>
    private const double FarAway = 20;

    private static readonly OptionSpec s_matrices = new(
        "matrices", null, "Also write the entries of each credibility matrix Z and error matrix MSE.");

    private readonly ModelSettings _job;
    private readonly Covariates _covariates;
    private readonly VectorSettings _given;
    private readonly RatingPoint _point;
    private readonly CentredBetween _centred;
    private readonly RegressionResults _results;
    private readonly double? _tariffPower;

    private RegressionModel(ModelSettings settings)
    {
        if (settings.Measures.Count != 1 || settings.Weights.Count > 1)
        {
            throw CredibilityException.Usage(
                "The regression model takes one column for --ratio or --loss, and one for --weight.");
        }

        (_job, _covariates, _tariffPower) = (settings, new Covariates(settings), Tariff.PowerOf(settings));
        VectorSettings.RequireFittedOn(settings, Covariates.Key, _covariates.Names);
        _given = VectorSettings.Read(
            settings,
            _covariates.Coefficients,
            [RegressionEstimation.Reml, RegressionEstimation.Iterative, RegressionEstimation.AtBarycenter]);
        if (_given.Estimator != RegressionEstimation.Reml && settings.Levels.Count > 1)
        {
            throw CredibilityException.Usage(
                $"The {_given.Estimator} estimator takes one level, not {settings.Levels.Count}. Use --estimator reml.");
        }

        if (_given.Within?[0, 0] == 0)
        {
            throw CredibilityException.Usage("The within variance of a regression must be above 0. Give another with --within.");
        }

        _point = new RatingPoint(settings, _covariates);
        _centred = new CentredBetween(settings, _covariates.Coefficients);
        _results = new RegressionResults(_covariates.Coefficients, settings.Options.Has(s_matrices));
        Statistics = new WeightedCovariances(Size);
    }

    public static ModelDefinition Definition { get; } = new(
        "regression",
        "A trend, or other covariates, for each risk.",
        [
            Covariates.Option,
            RatingPoint.Option,
            .. VectorSettings.Options(
                "How variances are estimated: reml (the default), iterative or barycenter.",
                "The variance of an observation of weight 1 about its risk's line."),
            s_matrices,
        ],
        settings => new RegressionModel(settings));

    public RowShape Rows => _covariates.Rows;

    public IRiskStatistics Statistics { get; }

    public Panel Panel => Panel.Trending;

    public ResultShape Results => _results.Shape;

    public NodeMap Experience => new ColumnsMap(WeightedCovariances.Weight, WeightedCovariances.Mean(0));

    private int Size => _covariates.Count + 1;

    public Fit Estimate(Book book)
    {
        var census = new Census(book.Risks, Size);
        RegressionEstimation.RequireRisks(census, _given, needsPeriods: _covariates.Period is not null);
        string[] scales = _covariates.Scales(book);
        _covariates.RequireScales(_job, scales);
        Coordinate[] at = _point.Locate(book.Periods, scales);
        double[] point = [.. at.Select(coordinate => coordinate.Value)];
        bool learnsLines = _given.Mean is null || _given.Between.Contains(null);
        var design = Design.Of(census, _covariates.Names, needsFullRank: learnsLines);
        VectorEstimate estimate = new RegressionEstimation(book, census, design, _given, _centred).Run();
        VectorSweep sweep = estimate.Sweep;
        return new Fit
        {
            Estimator = _given.Estimator,
            Parameters = Parameters(design, sweep, scales, at),
            Converged = estimate.Converged,
            Iterations = estimate.Iterations,
            Warnings = [.. Doubts(census, point), .. estimate.Warnings],
            Summary = new RegressionSummary(_given, design, sweep, at).Tables(scales, book.Periods),
            Groups = RegressionResults.Groups(book.Hierarchy, census, sweep, _results.Readings(design, point)),
            Constants = [.. sweep.Constants, .. point, .. design.Constants],
            ParentValues = sweep.ParentValues,
        };
    }

    public NodeMap Rater(Fit fit)
    {
        double[] own = fit.Constants[VectorRater.ConstantCount(Size)..];
        var design = Design.From(Size, own[_covariates.Count..]);
        Evidence evidence = _given.Estimator == RegressionEstimation.AtBarycenter
            ? new Barycenter(design, keepsIrregular: true)
            : new LineEvidence(design);
        return RegressionResults.Rater(
            VectorRater.From(evidence, fit.Constants, fit.ParentValues, _results.Readings(design, own[.._covariates.Count])));
    }

    /// <summary>Signs that the job is not what its author meant.</summary>
    private IEnumerable<Finding> Doubts(Census census, double[] point)
    {
        if (_covariates.Count == 0)
        {
            yield return new Finding(
                ModelCodes.NoTrend,
                "With neither --period nor --covariates, this regression has only an intercept.");
        }
        else if (_job.Period is { } period && _covariates.Period is null
            && !_job.Options.All.Keys.Any(option => option is "from" or "to"))
        {
            yield return new Finding(
                ModelCodes.NoTrend,
                $"There is no trend in '{period}', since --covariates does not list it. Add it there to fit one.");
        }

        if (_given.Mean is { } given && census.Covariance[0, 0] > 0)
        {
            double rise = given.Skip(1).Zip(census.Means[1..], (slope, mean) => slope * mean).Sum();
            double gap = given[0] - census.Means[0], spread = Math.Sqrt(census.Covariance[0, 0]);
            if (Math.Abs(gap + rise) > FarAway * (spread + Math.Abs(gap)))
            {
                yield return new Finding(
                    ModelCodes.OffBalance,
                    "The given mean's line passes far from the book's ratios, though its intercept is near them. "
                    + "The intercept is the line's value where the covariates are 0, such as in year 0.");
            }
        }

        for (int j = 0; j < point.Length; j++)
        {
            double spread = Math.Sqrt(census.Covariance[j + 1, j + 1]), mean = census.Means[j + 1];
            if (spread > Design.Constant * Math.Abs(mean) && Math.Abs(point[j] - mean) > FarAway * spread)
            {
                yield return new Finding(
                    ModelCodes.Extrapolation,
                    $"The premiums are for a value of '{_covariates.Names[j]}' far outside the book's. Check --at.");
            }
        }
    }

    private JsonObject Parameters(Design design, VectorSweep sweep, string[] scales, Coordinate[] at)
    {
        Matrix<double>[] between = CentredBetween.About(design, new double[_covariates.Count], sweep.Variances.Between);
        JsonObject parameters = VectorSettings.Write(
            Covariates.Key,
            _covariates.Names,
            _given.Mean ?? design.Basis.MeanToUser(sweep.Collective.Mean),
            sweep.Variances.Within[0, 0],
            between.Select((matrix, level) => _given.Between[level] ?? matrix));
        parameters[Covariates.ScalesKey] = JsonList.Of(scales);
        parameters[RatingPoint.Key] = _point.ToJson(at);
        CentredBetween.Write(parameters, design, sweep.Variances.Between);
        Tariff.Write(parameters, _tariffPower);
        return parameters;
    }
}
