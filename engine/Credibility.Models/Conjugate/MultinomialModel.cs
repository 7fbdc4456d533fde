using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;
using Credibility.Core.Statistics;
using Credibility.Models.Shared;

namespace Credibility.Models.Conjugate;

/// <summary>Each risk's mix of claim types: multinomial counts under a Dirichlet prior (Jewell 1976, section 6).</summary>
internal sealed class MultinomialModel(MultinomialSettings settings, Family family) : IModel
{
    private const string Cure = "Give the prior with --mean and --prior-weight.";
    private const string MeanColumn = "mean", WeightColumn = "prior_weight";

    /// <summary>Counts come back from their averages with an error far below this share.</summary>
    private const double Rounding = 1e-9;

    private readonly WeightedCovariances _statistics = new(settings.Types.Count);
    private readonly TypeCounts _counts = new(settings.Types.Count);

    public RowShape Rows { get; } = new(Weights: 1, Measures: settings.Types.Count) { RatioConstraints = family.Support(0) };

    public IRiskStatistics Statistics => _statistics;

    public ResultShape Results { get; } = MultinomialMap.Shape(settings);

    /// <summary>The level of the counts, which the checks of periods look at, has no effect on their mix.</summary>
    public Panel Panel => Panel.None;

    public string WhyNotBacktested =>
        "--family multinomial gives shares, which are no forecasts of the counts, so they cannot be back-tested. "
        + "Back-test one type with --family binomial, and all claims as its --weight.";

    public Fit Estimate(Book book)
    {
        bool isGiven = settings is { Mean: not null, Weight: not null };
        Tier[] types = isGiven ? [] : [.. settings.Types.Select((_, type) => Indicator(book, type))];
        if (!isGiven && types[0].Observed < (settings.Weight is null ? 2 : 1))
        {
            throw CredibilityException.Model($"Too few risks have claims for the prior to be fitted. {Cure}");
        }

        double weight = settings.Weight ?? FitWeight(types);
        double[] stated = settings.Mean ?? [.. types.Select(type => FitShare(type, weight))];
        double[] mean = Shares.Scaled(stated);
        var fit = new Fit
        {
            Estimator = isGiven ? "given" : "moments",
            Parameters = new JsonObject
            {
                ["family"] = family.Name,
                ["measures"] = JsonList.Of(settings.Types),
                [MeanColumn] = JsonList.Of(stated),
                [WeightColumn] = PriorWeight.ToJson(weight),
            },
            Warnings = [.. Warnings(weight, mean), .. new MixDispersion(_statistics).Warnings(book.Risks)],
            Estimated = EstimatedVariances.Flat(settings.Levels, settings.Weight is null, book.Risks.Count),
            Summary = Summary(weight, mean),
            Groups = PassiveGroups.Results(book, _counts, new MultinomialMap(settings, mean, weight, learn: false)),
            OfBook = new(FitKey.Book) { { MeanColumn, mean }, { WeightColumn, weight } },
        };
        return SharedPriorPricing.WithNewRisk(this, fit);
    }

    public NodeMap Rater(Fit fit) => new ChainedMap(
        _counts, new MultinomialMap(settings, fit.OfBook[MeanColumn], fit.OfBook.Number(WeightColumn), learn: true));

    /// <summary>Every type's within variance is the prior's weight times its between variance, and so are their sums.</summary>
    private static double FitWeight(Tier[] types)
    {
        double freedom = types[0].Observations - types[0].Observed;
        if (freedom <= Rounding * types[0].Observations)
        {
            throw CredibilityException.Model($"One claim for each risk cannot show how risks differ. {Cure}");
        }

        double within = types.Sum(type => type.Squares) / freedom;
        return within == 0
            ? throw CredibilityException.Model($"No risk has claims of two types, so the prior cannot be fitted. {Cure}")
            : within / Math.Max(0, types.Sum(type => BetweenMoments.Of(type, type.Squares / freedom).Pooled));
    }

    /// <summary>The mean by credibility balances the book.</summary>
    private static double FitShare(Tier type, double weight) =>
        Math.Clamp(type.Pool(new LevelVariances(1 / weight, 1)).Means()[0], 0, 1);

    private Tier Indicator(Book book, int type) => new(
        new DerivedLevel(new FlatLevel(book.Risks), new ChainedMap(_counts, new TypeCounts.Indicator(type))),
        NodeLayout.Risks(0));

    private IEnumerable<Finding> Warnings(double weight, double[] mean)
    {
        if (settings.Weight is null && double.IsInfinity(weight))
        {
            yield return PriorFit.NoSpread;
        }

        string[] unseen = [.. settings.Types.Where((_, type) => mean[type] == 0)];
        if (settings.Mean is null && unseen.Length > 0)
        {
            yield return new Finding(
                ModelCodes.NoLosses,
                $"The book has no claim of {string.Join(" or ", unseen.Select(type => $"'{type}'"))}, so every risk gets a share "
                + "of 0 there, with an error of 0. Check the column, or give the collective shares with --mean.");
        }
    }

    private SummaryTable[] Summary(double weight, double[] mean) =>
    [
        new(
            ["parameter", "value", "meaning"],
            [
                ["family", default, "multinomial; premiums here are shares of the claims, not amounts"],
                [
                    "prior weight", PriorWeight.ToCell(weight),
                    $"{(settings.Weight is null ? "fitted" : "given")}; the claims at which z is a half",
                ],
                .. ConjugateModel.LevelsLine(settings.Levels),
            ]),
        new(["type", "collective share"], [.. settings.Types.Select((type, j) => (SummaryCell[])[type, mean[j]])]),
    ];
}
