using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;
using Credibility.Core.Vectors;
using Credibility.Models.Shared;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Multivariate;

/// <summary>
/// Several measures of each risk, rated together: on one weight as in Jewell's form, or on one each as in Venter's.
/// They are measured from the book's means. The recursion depends on no unit, so they need no other scaling.
/// </summary>
internal sealed class MultivariateModel : IModel
{
    private const string OriginColumn = "measure_origin";

    private readonly MultivariateSettings _settings;
    private readonly MeasureResults _results;

    public MultivariateModel(MultivariateSettings settings)
    {
        _settings = settings;
        _results = new MeasureResults(_settings);
        Rows = new RowShape(Layout.Weights, Layout.Size) { Tariffs = Math.Max(settings.Tariffs.Count, 1) };
        Statistics = Layout.NewStatistics();
    }

    public static ModelDefinition Definition { get; } = new(
        "multivariate",
        "Several measures that inform one another.",
        MultivariateSettings.Options,
        settings => new MultivariateModel(MultivariateSettings.Read(settings)))
    {
        Explain = chain => new MeasuresExplanation(chain),
        Price = MeasuresPricing.Of,
        SyntheticBook = seed => new MultivariateBook(seed),
    };

    public RowShape Rows { get; }

    public IRiskStatistics Statistics { get; }

    public ResultShape Results => _results.Shape;

    private MeasureLayout Layout => _settings.Layout;

    private VectorSettings Given => _settings.Given;

    public Fit Estimate(Book book)
    {
        var census = new Census(book.Risks, Layout);
        double[] origin = [.. Enumerable.Range(0, Layout.Size).Select(census.Mean)];
        Basis basis = Basis.Shifted(Vector<double>.Build.Dense(origin));
        VectorEstimate estimate = Estimate(book, census, origin, basis);

        VectorSweep sweep = estimate.Sweep;
        (Matrix<double> within, IReadOnlyList<Matrix<double>> between) = sweep.Variances;
        Vector<double> mean = Given.CollectiveIn(basis, sweep);
        JsonObject parameters =
            VectorOptions.Write(MultivariateSettings.MeasuresKey, Given.Names, Given, mean, GivenMatrix.ToJson(within), between);
        Tariff.Write(parameters, _settings.TariffPower);
        if (_settings.Tariffs.Count > 0)
        {
            parameters[Tariff.ColumnsKey] = JsonList.Of(_settings.Tariffs);
        }

        FitTable ofBook = VectorFit.OfBook(sweep);
        ofBook.Add(OriginColumn, origin);
        return new Fit
        {
            Estimator = Given.EstimatorName,
            Parameters = parameters,
            Converged = estimate.Converged,
            Iterations = estimate.Iterations,
            Warnings = [.. Requirements.UnsharedPairs(census, Given), .. estimate.Warnings],
            Estimated = EstimatedVariances.Nested(
                book,
                Given.Levels,
                level => Given.Between[level] is null,
                Enumerable.Range(0, Layout.Size).Min(measure => census.Risks(measure, measure))),
            Summary = MultivariateSummary.Tables(Given, census, mean, within, between),
            Groups = MeasureGroups.Rate(book.Hierarchy, Layout, census, sweep, _results.Readings(origin)),
            Collective = VectorFit.Collective(sweep, Results, _results.Readings(origin)),
            OfBook = ofBook,
            OfParents = VectorFit.OfParents(sweep),
        };
    }

    public NodeMap Rater(Fit fit)
    {
        double[] origin = fit.OfBook[OriginColumn];
        return _results.WithExperience(
            VectorFit.Rater(EvidenceFrom(origin), fit.OfBook, fit.OfParents, _results.Readings(origin)));
    }

    private Evidence EvidenceFrom(double[] origin) => Layout.IsPaired
        ? new PairedEvidence(Layout, origin, Symmetric.Identity(Layout.Size))
        : new MeasureEvidence(Layout, origin);

    private Residuals ResidualsOf(Census census, double[] origin)
    {
        double[] observations = [.. Enumerable.Range(0, Layout.Size).Select(census.Observations)];
        return Layout.IsPaired
            ? new PairedResiduals(Layout, origin, census.Products, observations)
            : new Residuals(census.Products, observations, IsDiagonal: !Layout.SharesNoise);
    }

    private VectorEstimate Estimate(Book book, Census census, double[] origin, Basis basis)
    {
        Evidence evidence = EvidenceFrom(origin);
        Requirements.RequireRisks(census, Given);
        Matrix<double> within = Given.Within ?? Requirements.PooledWithin(census, _settings);
        Matrix<double>[] between = [.. Given.Between.Select(given => given ?? Symmetric.Zero(Layout.Size))];
        List<Finding> warnings = [];
        if (Given.Between[^1] is null)
        {
            // With more levels this takes in their variance too, which does for the start of a search.
            Spread spread = Spread.Of(book.Risks, Layout, census);
            Matrix<double> raw = Requirements.RequireFinite(Ohlsson.Raw(census, spread, within));
            Requirements.RequireIndependentMeans(census, spread, _settings);
            between[^1] = Ohlsson.Repair(raw, Given, warnings);
        }

        var variances = new VectorVariances(within, between);
        VectorPrior? prior = Given.PriorIn(basis);
        if (Given.Estimator == VectorEstimator.Ohlsson)
        {
            return new(new VectorSweep(book, evidence, variances, prior), warnings, Iterations: 0, Converged: true);
        }

        Residuals? residuals = Given.Within is null ? ResidualsOf(census, origin) : null;
        var likelihood = new VectorLikelihood(book, evidence, prior, residuals);
        VectorEstimate estimate = VectorReml.Run(likelihood, variances, Given.RemlLevels);
        IEnumerable<Finding> ties = Requirements.TiedMeasures(estimate.Sweep.Variances.Between, Given);
        return estimate with { Warnings = [.. estimate.Warnings, .. ties] };
    }
}
