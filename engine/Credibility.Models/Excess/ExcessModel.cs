using System.Globalization;
using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;

namespace Credibility.Models.Excess;

/// <summary>Jewell's (1990) excess-of-loss treaties, from their large claims and their years of exposure.</summary>
internal sealed class ExcessModel : IModel
{
    // A book this far from its priors, on so many claims, points to a wrong unit or a rate given as a scale.
    private const double DoubtfulFactor = 3, TellingClaims = 30;

    // Stricter, since a treaty's few claims correct a wrong tail far less than they correct a wrong frequency.
    private const double DoubtfulAmounts = 2;

    private readonly ExcessSettings _settings;
    private readonly TreatySums _sums;

    private ExcessModel(ExcessSettings settings)
    {
        _settings = settings;
        _sums = new TreatySums(_settings);
        Results = TreatyRater.ShapeOf(_settings);
    }

    public static ModelDefinition Definition { get; } = new(
        "excess",
        "Excess-of-loss treaties, from their large claims.",
        ExcessOptions.All,
        job => new ExcessModel(ExcessReader.Read(job)))
    {
        Price = run => new TreatyPricing(run),
    };

    public RowShape Rows => _sums.Rows;

    public IRiskStatistics Statistics => _sums;

    public Panel Panel => Panel.None;

    public ResultShape Results { get; }

    public bool IsSlowToRate => true;

    public string WhyNotBacktested =>
        "A back-test scores ratios, and the excess model forecasts a layer. Rate with --to, and compare with the later periods.";

    public Fit Estimate(Book book)
    {
        double[] totals = new TreatyChecks(_settings, _sums).Run(book);
        double years = totals[TreatySums.Years], captured = totals[TreatySums.Captured];
        List<(string What, double Seen, double Expected)> counts =
            [("claims above the capture level", captured, years * ExpectedCount())];
        if (_settings.ClaimsColumn is not null)
        {
            counts.Add(("claims in all", totals[TreatySums.AllClaims], years * _settings.Shape / _settings.Rate));
        }

        List<Finding?> warnings = [.. counts.Select(count => Doubt(count.What, count.Seen, count.Expected))];
        if (captured > 0 && ExpectedExcess() is > 0 and < double.PositiveInfinity and double expected)
        {
            double seen = totals[TreatySums.Excess] / captured;
            counts.Add(("average excess over the capture level", seen, expected));
            warnings.Add(captured > TellingClaims ? DoubtOfAmounts(seen, expected) : null);
        }

        return new Fit
        {
            Estimator = "given",
            Parameters = new JsonObject(_settings.Stated.Select(Entry)),
            Warnings = [.. warnings.OfType<Finding>()],
            Summary =
            [
                new(["parameter", "value"], [.. _settings.Stated.Select(Row)]),
                new(
                    ["the book", "seen", "expected by the priors"],
                    [.. counts.Select(count => (SummaryCell[])[count.What, count.Seen, count.Expected])]),
            ],
            Groups = [],
        };
    }

    public NodeMap Rater(Fit fit) => new TreatyRater(_settings, _sums);

    /// <summary>
    /// The claims above the capture level in a year. The book is held against the severity that sets the premium.
    /// </summary>
    private double ExpectedCount()
    {
        if (_settings.Law is null)
        {
            return _settings.Known!.Above * _settings.Shape / _settings.Rate;
        }

        var forecaster = new Forecaster(_settings);
        forecaster.Price(new Layer(_settings.CaptureLevel, 1 + _settings.CaptureLevel));
        return forecaster.FromCounts(default).Count;
    }

    /// <summary>E R_K / E Q_K; not finite if a claim has no mean.</summary>
    private double ExpectedExcess()
    {
        if (_settings.Law is null)
        {
            return _settings.Known!.MeanExcess;
        }

        if (_settings.Law.Unlimited is not { } law)
        {
            return double.NaN;
        }

        Expectations prior = new Quadrature(new NodeTable(law, withMoments: false)).Integrate(
            new Weighting(_settings.Shape, _settings.Rate), new Layer(_settings.CaptureLevel, double.PositiveInfinity));
        return prior.Cost / prior.Count;
    }

    private static Finding? DoubtOfAmounts(double seen, double expected) =>
        Math.Max(seen, expected) > DoubtfulAmounts * Math.Min(seen, expected)
            ? new Finding(
                ModelCodes.OffBalance,
                string.Create(
                CultureInfo.InvariantCulture,
                $"The claims' average excess over the capture level is {seen:G6}, and the priors expect {expected:G6}. ")
                + "Check the severity, its prior and the units of the amounts: no prior is fitted to the book.")
            : null;

    private static KeyValuePair<string, JsonNode?> Entry(StatedParameter stated) =>
        new(stated.Key, stated.Number is { } number ? number : (JsonNode?)stated.Text);

    private static SummaryCell[] Row(StatedParameter stated) =>
        [stated.Key.Replace('_', ' '), stated.Number is { } number ? number : (SummaryCell)stated.Text!];

    private static Finding? Doubt(string what, double seen, double expected) =>
        Math.Max(seen, expected) > Math.Max(TellingClaims, DoubtfulFactor * Math.Min(seen, expected))
            ? new Finding(
                ModelCodes.OffBalance,
                string.Create(
                    CultureInfo.InvariantCulture, $"The book has {seen:N0} {what}, and the priors expect {expected:N1}. ")
                + "Check the priors, their units and that both inputs cover the same years: no prior is fitted to the book.")
            : null;
}
