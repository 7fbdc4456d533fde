using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;
using Credibility.Core.Vectors;
using Credibility.Models.Shared;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Regression;

/// <summary>Hachemeister's model at any depth: each risk has a line of its own, which is drawn towards its parent's.</summary>
internal sealed class RegressionModel : IModel
{
    /// <summary>In standard deviations over the book's rows. The period after the last is within three.</summary>
    private const double FarAway = 20;

    private const string PointColumn = "point", DesignPart = "design";

    private readonly RegressionSettings _settings;
    private readonly Covariates _covariates;
    private readonly VectorSettings _given;
    private readonly RegressionResults _results;

    private RegressionModel(RegressionSettings settings)
    {
        (_settings, _covariates, _given) = (settings, settings.Covariates, settings.Given);
        _results = new RegressionResults(_covariates.Coefficients, settings.Matrices);
        Statistics = new WeightedCovariances(Size);
    }

    public static ModelDefinition Definition { get; } = new(
        "regression",
        "A trend, or other covariates, for each risk.",
        RegressionSettings.Options,
        settings => new RegressionModel(RegressionSettings.Read(settings)))
    {
        Explain = chain => new RegressionExplanation(chain),
        Price = run => new RegressionPricing(run),
        StatedMean = MeanAtCentre,
        Charts = RegressionCharts.Of,
        SyntheticBook = seed => new RegressionBook(seed),
    };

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
        _covariates.RequireScales(scales);
        Coordinate[] at = _settings.Point.Locate(book.Periods, scales);
        double[] point = [.. at.Select(coordinate => coordinate.Value)];
        bool learnsLines = _given.Mean is null || _given.Between.Contains(null);
        var design = Design.Of(census, _covariates.Names, needsFullRank: learnsLines);
        VectorEstimate estimate = new RegressionEstimation(book, census, design, _given, _settings.Centred).Run();
        VectorSweep sweep = estimate.Sweep;
        FitTable ofBook = VectorFit.OfBook(sweep);
        ofBook.Add(PointColumn, point);
        ofBook.Add(DesignPart, design.ToTable());
        return new Fit
        {
            Estimator = _given.EstimatorName,
            Parameters = Parameters(design, sweep, scales, at),
            Converged = estimate.Converged,
            Iterations = estimate.Iterations,
            Warnings = [.. JobWarnings(census, point, _given.CollectiveIn(design.Basis, sweep)), .. estimate.Warnings],
            Estimated = EstimatedVariances.Nested(book, _given.Levels, level => _given.Between[level] is null, census.Risks),
            Summary = new RegressionSummary(_given, design, sweep, at).Tables(scales, book.Periods),
            Groups = RegressionResults.Groups(book.Hierarchy, census, sweep, _results.Readings(design, point)),
            Collective = Collective(census, sweep, _results.Readings(design, point)),
            OfBook = ofBook,
            OfParents = VectorFit.OfParents(sweep),
        };
    }

    public NodeMap Rater(Fit fit)
    {
        var design = Design.From(fit.OfBook.Part(DesignPart));
        Evidence evidence = _given.Estimator == VectorEstimator.Barycenter
            ? new Barycenter(design, keepsIrregular: true)
            : new LineEvidence(design);
        return RegressionResults.Rater(
            VectorFit.Rater(evidence, fit.OfBook, fit.OfParents, _results.Readings(design, fit.OfBook[PointColumn])));
    }

    private Dictionary<string, double> Collective(Census census, VectorSweep sweep, Reading?[] readings)
    {
        Dictionary<string, double> figures = VectorFit.Collective(sweep, Results, readings);
        for (int j = 0; j < _covariates.Count; j++)
        {
            double reach = FarAway * Math.Sqrt(census.Covariance[j + 1, j + 1]), mean = census.Means[j + 1];
            StoredCovariate.NoteRange(figures, _covariates.Names[j], mean - reach, mean + reach);
        }

        return figures;
    }

    /// <summary>Signs that the job is not what its author meant.</summary>
    private IEnumerable<Finding> JobWarnings(Census census, double[] point, Vector<double> line)
    {
        if (_covariates.Count == 0)
        {
            yield return new Finding(
                ModelCodes.NoTrend,
                "With neither --period nor --covariates, this regression has only an intercept.");
        }
        else if (_settings.UnusedPeriod is { } period)
        {
            yield return new Finding(
                ModelCodes.NoTrend,
                $"There is no trend in '{period}', since --covariates does not list it. Add it there to fit one.");
        }

        if (_given.Mean is not null && census.Covariance[0, 0] > 0)
        {
            double rise = line.Skip(1).Zip(census.Means[1..], (slope, mean) => slope * mean).Sum();
            double gap = line[0] - census.Means[0], spread = Math.Sqrt(census.Covariance[0, 0]);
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
        JsonObject parameters = VectorOptions.Write(
            Covariates.Key,
            _covariates.Names,
            _given,
            _given.CollectiveIn(design.Basis, sweep),
            sweep.Variances.Within[0, 0],
            between.Select((matrix, level) => _given.Between[level] ?? matrix));
        parameters[Covariates.ScalesKey] = JsonList.Of(scales);
        parameters[RatingPoint.Key] = _settings.Point.ToJson(at);
        CentredBetween.Write(parameters, design, sweep.Variances.Between);
        Tariff.Write(parameters, _settings.TariffPower);
        return parameters;
    }

    private static double? MeanAtCentre(JsonObject parameters, int measure)
    {
        if (StatedMeans.Entry(parameters) is not JsonArray line || parameters["centre"] is not JsonArray centre)
        {
            return StatedMeans.Usual(parameters, measure);
        }

        IEnumerable<double?> terms = line.Skip(1).Zip(centre, (slope, at) => StatedMeans.Number(slope) * StatedMeans.Number(at));
        return StatedMeans.Number(line.FirstOrDefault()) + terms.Sum();
    }
}
