using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;
using Credibility.Core.Statistics;
using Credibility.Models.ClaimFunctions;
using Credibility.Models.Hierarchical;
using Credibility.Models.Shared;
using static Credibility.Models.Distribution.DirichletSettings;
using static Credibility.Models.Distribution.DistributionSettings;

namespace Credibility.Models.Distribution;

/// <summary>
/// Each risk's distribution is drawn from a Dirichlet process (Norberg 2004). Every function of x then has a within variance of
/// alpha times its between variance, so one z serves them all.
/// </summary>
internal sealed class DirichletModel(DirichletSettings settings) : IModel
{
    public RowShape Rows => FunctionMoments.History.Rows;

    public IRiskStatistics Statistics => FunctionMoments.History;

    public bool TakesWeights => false;

    public ResultShape Results => DistributionMap.Shape(settings.Grid.Points);

    public Fit Estimate(Book book)
    {
        var observations = new Observations(book.Risks);
        RequireEstimable(observations);
        double[] grid = settings.Grid.Given ?? Quantiles.Grid(observations, settings.Grid.Points, power: 1);
        bool isGiven = settings is { Alpha: not null, Collective: not null };
        Tier[] indicators = isGiven ? [] : [.. grid.Select(point => TierOf(book, ClaimFunction.AtMost(point)))];
        double alpha = settings.Alpha ?? FitAlpha(indicators.Where((_, k) => k == 0 || grid[k] > grid[k - 1]));
        double[] collective = settings.Collective ?? FitCollective(indicators, alpha);

        double share = 1 / (alpha + 1), variance = settings.Variance ?? FitVariance(book, observations, share);
        double within = double.IsFinite(alpha) ? variance * (alpha * share) : variance;
        ScalarSettings ofX = settings.Plain with { Within = within, Between = [variance * share] };
        Estimate plain = Estimation.Run(FunctionMoments.Derive(book, ClaimFunction.Identity), ofX);

        JsonObject parameters = HierarchicalModel.Parameters(ofX, plain, settings.TariffPower);
        parameters[Option.Name] = PriorWeight.ToJson(alpha);
        parameters[GridKey] = JsonList.Of(grid);
        parameters[CollectiveKey] = JsonList.Of(collective);
        FitTable ofBook = plain.OfBook();
        ofBook.Add(GridKey, grid);
        ofBook.Add(CollectiveKey, collective);
        return new Fit
        {
            Estimator = ofX.EstimatorName,
            Parameters = parameters,
            Warnings = [.. plain.Warnings, .. Warnings(alpha, grid, observations)],
            Summary = Summary(alpha, plain, variance, grid, collective),
            Estimated = EstimatedVariances.Flat(settings.Plain.Levels, settings.Alpha is null, observations.Risks),
            Groups = [],
            OfBook = ofBook,
            OfParents = plain.OfParents(),
        };
    }

    public NodeMap Rater(Fit fit)
    {
        // Only the variances' ratio enters z, so those of x serve every point: even one where the collective is 0 or 1.
        var variances = LevelVariances.From(fit.OfBook);
        IEnumerable<NodeMap> points = fit.OfBook[GridKey].Zip(fit.OfBook[CollectiveKey], (point, collective) =>
            StepDown(ClaimFunction.AtMost(point), new Premiums([collective], [0])));
        return new DistributionMap([.. points, StepDown(ClaimFunction.Identity, Premiums.From(fit.OfParents))]);

        NodeMap StepDown(ClaimFunction function, Premiums parent) => new ChainedMap(
            new FunctionMoments([function], products: false), new PremiumMap(NodeLayout.Risks(0), variances, parent));
    }

    private static Tier TierOf(Book book, ClaimFunction function) =>
        new(FunctionMoments.Derive(book, function).Risks, NodeLayout.Risks(0));

    /// <summary>The points' unbiased variances are added up before the floor at 0, so that their errors can cancel.</summary>
    private static double FitAlpha(IEnumerable<Tier> indicators)
    {
        (double within, double between) = (0, 0);
        foreach (Tier indicator in indicators)
        {
            double noise = indicator.Squares / (indicator.Observations - indicator.Observed);
            within += noise;
            between += BetweenMoments.Of(indicator, noise).Pooled;
        }

        return within > 0
            ? within / Math.Max(0, between)
            : throw CredibilityException.Model("No risk has observations on both sides of any point of the grid, so alpha "
                + $"cannot be estimated. Choose other points with --grid, or give {Option} a number.");
    }

    /// <summary>The risks' own distribution functions, averaged by z. Only rounding could make that fall.</summary>
    private static double[] FitCollective(Tier[] indicators, double alpha)
    {
        double[] collective = new double[indicators.Length];
        double least = 0;
        foreach ((int k, Tier indicator) in indicators.Index())
        {
            least = Math.Clamp(indicator.Pool(new LevelVariances(1 / alpha, 1)).Means()[0], least, 1);
            collective[k] = least;
        }

        return collective;
    }

    /// <summary>Unbiased, from all squares about the book's mean, if this share of the variance lies between risks.</summary>
    private static double FitVariance(Book book, Observations observations, double share)
    {
        Tier x = TierOf(book, ClaimFunction.Identity);
        double count = observations.Count;
        double spread = count - (observations.Lengths.Sum(each => (double)each.Length * each.Length * each.Risks) / count);
        double squares = x.Squares + (BetweenMoments.Of(x, noise: 0).Pooled * spread);
        return StructuralParameters.Finite(squares / (((1 - share) * (count - 1)) + (share * spread)));
    }

    /// <summary>With alpha given, one observation for each risk is enough.</summary>
    private void RequireEstimable(Observations observations)
    {
        bool fitsCollective = settings.Collective is null || settings.Variance is null;
        bool isPoor = observations.Risks < 2 || observations.Min == observations.Max;
        if (settings.Alpha is null || (fitsCollective && isPoor))
        {
            observations.RequireEstimable();
        }
    }

    private IEnumerable<Finding> Warnings(double alpha, double[] grid, Observations observations)
    {
        if (settings.Alpha is null && double.IsInfinity(alpha))
        {
            yield return new Finding(
                ModelCodes.BetweenZero,
                "Over all points of the grid, the risks differ no more than chance would give, so alpha is infinite and every "
                + $"risk gets the collective distribution. Try more periods, or give {Option} a number.");
        }

        double[] outside = [.. grid.Distinct().Where(point => point < observations.Min || point >= observations.Max)];
        if (settings.Collective is null && outside.Length > 0)
        {
            yield return new Finding(
                ModelCodes.GridPoint,
                $"At {FunctionSettings.Show(outside)} on the grid, all observations lie on one side, so every risk gets a "
                + "probability of 0 or 1. Choose other points with --grid.");
        }
    }

    private SummaryTable[] Summary(double alpha, Estimate plain, double variance, double[] grid, double[] collective)
    {
        return
        [
            new(
                ["parameter", "value", "meaning"],
                [
                    ["alpha", PriorWeight.ToCell(alpha), $"{Source(settings.Alpha)}; the observations at which z is a half"],
                    ["collective mean", plain.Sweep.Collective, Source(settings.Plain.Prior?.Mean)],
                    ["collective variance", variance, $"{Source(settings.Variance)}; of one observation"],
                ]),
            new(
                ["column", "at most", "collective"],
                [.. grid.Select((point, k) =>
                    (SummaryCell[])[DistributionMap.ColumnName(k), FunctionSettings.Show(point), collective[k]])]),
        ];

        static string Source(double? given) => given is null ? "estimated" : "given";
    }
}
