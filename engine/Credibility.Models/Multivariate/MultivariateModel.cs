using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;
using Credibility.Core.Vectors;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Multivariate;

/// <summary>
/// Several measures of each risk, rated together: on one weight as in Jewell's form, or on one each as in Venter's.
/// They are measured from the book's means. The recursion depends on no unit, so they need no other scaling.
/// </summary>
internal sealed class MultivariateModel : IModel
{
    private readonly MultivariateSettings _settings;
    private readonly MeasureResults _results;
    private readonly double? _tariffPower;

    private MultivariateModel(ModelSettings settings)
    {
        _tariffPower = Tariff.PowerOf(settings);
        _settings = MultivariateSettings.Read(settings);
        _results = new MeasureResults(_settings);
        Rows = new RowShape(Layout.Weights, Layout.Size);
        Statistics = Layout.NewStatistics();
    }

    public static ModelDefinition Definition { get; } = new(
        "multivariate",
        "Several measures that inform one another.",
        MultivariateSettings.Options,
        settings => new MultivariateModel(settings));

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
        VectorEstimate estimate = Estimate(book, census, new MeasureEvidence(Layout, origin), basis);

        VectorSweep sweep = estimate.Sweep;
        (Matrix<double> within, IReadOnlyList<Matrix<double>> between) = sweep.Variances;
        Vector<double> mean = Given.Mean ?? basis.MeanToUser(sweep.Collective.Mean);
        JsonObject parameters =
            VectorSettings.Write(MultivariateSettings.MeasuresKey, Given.Names, mean, GivenMatrix.ToJson(within), between);
        Tariff.Write(parameters, _tariffPower);
        return new Fit
        {
            Estimator = Given.Estimator,
            Parameters = parameters,
            Converged = estimate.Converged,
            Iterations = estimate.Iterations,
            Warnings = [.. Requirements.UnsharedPairs(census, Given), .. estimate.Warnings],
            Summary = MultivariateSummary.Tables(Given, census, mean, within, between),
            Groups = MeasureGroups.Rate(book.Hierarchy, Layout, census, sweep, _results.Readings(origin)),
            Constants = [.. sweep.Constants, .. origin],
            ParentValues = sweep.ParentValues,
        };
    }

    public NodeMap Rater(Fit fit)
    {
        double[] origin = fit.Constants[^Layout.Size..];
        return _results.WithExperience(
            VectorRater.From(new MeasureEvidence(Layout, origin), fit.Constants, fit.ParentValues, _results.Readings(origin)));
    }

    private VectorEstimate Estimate(Book book, Census census, Evidence evidence, Basis basis)
    {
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
        VectorPrior? prior = Given.Mean is { } mean ? new VectorPrior(basis.MeanFromUser(mean)) : null;
        if (Given.Estimator == MultivariateSettings.Ohlsson)
        {
            return new(new VectorSweep(book, evidence, variances, prior), warnings, Iterations: 0, Converged: true);
        }

        Residuals? residuals = Given.Within is null
            ? new(census.Products, [.. Enumerable.Range(0, Layout.Size).Select(census.Observations)], !Layout.SharesWeight)
            : null;
        VectorEstimate estimate = VectorReml.Run(new VectorLikelihood(book, evidence, prior, residuals), variances, Given);
        IEnumerable<Finding> ties = Requirements.TiedMeasures(estimate.Sweep.Variances.Between, Given);
        return estimate with { Warnings = [.. estimate.Warnings, .. ties] };
    }
}
