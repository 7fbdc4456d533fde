using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;
using Credibility.Core.Statistics;
using Credibility.Core.Vectors;
using Credibility.Models.Shared;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Conjugate;

/// <summary>Normal measures whose means and covariance both differ from risk to risk, under a normal-Wishart prior.</summary>
internal sealed class WishartModel(WishartSettings settings) : IModel
{
    private const string Cure = "Give the prior with --mean, --prior-weight and --covariance.";

    private readonly WeightedCovariances _statistics = new(settings.Names.Count);

    public RowShape Rows { get; } = new(Weights: 1, Measures: settings.Names.Count);

    public IRiskStatistics Statistics => _statistics;

    public ResultShape Results { get; } = WishartMap.Shape(settings);

    private int Size => settings.Names.Count;

    public Fit Estimate(Book book)
    {
        bool given = settings is { Mean: not null, Weight: not null, Covariance: not null };
        var risks = new FlatLevel(book.Risks);
        Tier[] tiers = given ? [] : [.. Enumerable.Range(0, Size).Select(measure => Measure(risks, measure))];
        if (!given)
        {
            PriorFit.RequireRisks(tiers[0].Observed, settings.Weight is null ? 2 : 1, Cure);
        }

        double weight = settings.Weight ?? FitWeight(tiers);
        double[] mean = settings.Mean ?? [.. tiers.Select(tier => tier.Pool(new LevelVariances(1 / weight, 1)).Means()[0])];
        Matrix<double> covariance = settings.Covariance ?? (Within(risks, tiers[0]) * (1 + (1 / weight)));
        if (!Symmetric.IsFinite(covariance) || double.IsNaN(weight) || !double.IsFinite(mean.Sum()))
        {
            throw CredibilityException.Model("The ratios or weights are too large for their variances to be computed. "
                + "Look for placeholder values, or change their units.");
        }

        var prior = new WishartPrior(weight, mean, covariance.ToRowMajorArray());
        var fit = new Fit
        {
            Estimator = given ? "given" : "moments",
            Parameters = Parameters(weight, mean, covariance),
            Warnings = settings.Weight is null && double.IsInfinity(weight) ? [PriorFit.NoSpread] : [],
            Estimated = EstimatedVariances.Flat(settings.Levels, settings.Weight is null, book.Risks.Count),
            Summary = Summary(weight, mean, covariance),
            Groups = PassiveGroups.Results(
                book, new WishartMap.GroupTotals(Size), new WishartMap(settings, prior, learn: false)),
            OfBook = prior.ToTable(),
        };
        return SharedPriorPricing.WithNewRisk(this, fit);
    }

    public NodeMap Rater(Fit fit) => new WishartMap(settings, WishartPrior.From(fit.OfBook), learn: true);

    /// <summary>The prior makes every measure's between variance the same share of its within variance: their average.</summary>
    private double FitWeight(Tier[] tiers)
    {
        double shares = 0;
        for (int measure = 0; measure < Size; measure++)
        {
            double within = MomentFit.ObservedWithin(tiers[measure], "--prior-weight");
            shares += within == 0
                ? throw CredibilityException.Model(
                    $"'{settings.Names[measure]}' varies within no risk, so the prior cannot be fitted. {Cure}")
                : BetweenMoments.Of(tiers[measure], within).Pooled / within;
        }

        return Size / Math.Max(0, shares);
    }

    private Tier Measure(ILevel risks, int j) => new(
        new DerivedLevel(risks, new PickMap(
            WeightedCovariances.Count, WeightedCovariances.Weight, WeightedCovariances.Mean(j), _statistics.Product(j, j))),
        NodeLayout.Risks(0));

    private Matrix<double> Within(FlatLevel risks, Tier any)
    {
        _ = MomentFit.ObservedWithin(any, "--covariance");
        double[] sums = risks.Sum(new PickMap([.. Enumerable.Range(0, _statistics.Width)]), totals: _statistics.Width).Totals;
        double freedom = any.Observations - any.Observed;
        return Matrix<double>.Build.Dense(Size, Size, (j, k) => sums[_statistics.Product(j, k)] / freedom);
    }

    private JsonObject Parameters(double weight, double[] mean, Matrix<double> covariance)
    {
        var parameters = new JsonObject
        {
            ["family"] = "normal-wishart",
            ["measures"] = JsonList.Of(settings.Names),
            ["mean"] = JsonList.Of(mean),
            ["prior_weight"] = PriorWeight.ToJson(weight),
            ["covariance"] = GivenMatrix.ToJson(covariance),
        };
        Tariff.Write(parameters, settings.TariffPower);
        return parameters;
    }

    private SummaryTable[] Summary(double weight, double[] mean, Matrix<double> covariance) =>
    [
        new(
            ["parameter", "value", "meaning"],
            [
                ["family", default, "normal-wishart"],
                [
                    "prior weight", PriorWeight.ToCell(weight),
                    $"{(settings.Weight is null ? "fitted" : "given")}; the weight at which z is a half",
                ],
                .. ConjugateModel.LevelsLine(settings.Levels),
            ]),
        new(
            ["measure", "mean", .. settings.Names.Select(name => $"covariance with {name}")],
            [.. settings.Names.Select((name, j) =>
                (SummaryCell[])[name, mean[j], .. covariance.Row(j).Select(entry => (SummaryCell)entry)])]),
    ];
}
