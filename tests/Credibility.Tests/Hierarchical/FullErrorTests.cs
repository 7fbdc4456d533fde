using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Numerics;
using Credibility.Core.Scalar;
using Credibility.Models.Hierarchical;
using Credibility.Tests.Support;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using Xunit.Abstractions;

namespace Credibility.Tests.Hierarchical;

public sealed class FullErrorTests(ITestOutputHelper output)
{
    private const string Full = "full-mse=true ";
    private const int FullMse = PremiumMap.Mse + 1;

    public static TheoryData<int, int, string> Jobs => new()
    {
        { 1, 10, "" },
        { 1, 10, "within=4" },
        { 1, 10, "between=1" },
        { 1, 10, "mean=10" },
        { 1, 10, "mean=9 mean-variance=2 estimator=reml" },
        { 1, 10, "stein=true" },
        { 1, 10, "max-k=0.5" },
        { 2, 6, "" },
        { 2, 6, "between=estimate,1" },
        { 2, 4, "between=1,estimate" },
        { 3, 5, "between=estimate,0.5,estimate within=4" },
    };

    [Theory]
    [MemberData(nameof(Jobs))]
    public void Equals_dense_quadrature_about_the_same_premium(int depth, int top, string options)
    {
        TreeBook book = TreeBook.Ragged(seed: 3, depth, top, maxChildren: depth == 3 ? 2 : 3);
        Rated plain = book.Rate(options), rated = book.Rate(Full + options);
        ScalarSettings given = HierarchicalSettings.Read(book.Settings(options)).Scalar;
        (int Level, int Node)[] places =
            [.. book.Parents.SelectMany((nodes, level) => nodes.Select((_, node) => (level, node)).TakeLast(9 / depth))];

        (double, double)[] expected = FullErrorOracle.Moments(
            book, [.. places.Select(at => book.PathOf(at.Level, at.Node))], given.Within, [.. given.Between], given.Prior);

        Assert.Equal(plain.Premiums, rated.Premiums);
        foreach (((int level, int node), (double, double) moments) in places.Zip(expected))
        {
            double[][] columns = rated.Levels[level];
            Close.To(moments.About(columns[PremiumMap.Premium][node]), columns[FullMse][node], 1e-3, what: $"{level}, {node}");
        }
    }

    [Theory]
    [InlineData(0, 0.25)]
    [InlineData(0, 1)]
    [InlineData(0, 4)]
    [InlineData(0.25, 0.25)]
    [InlineData(1, 1)]
    [InlineData(4, 1)]
    [InlineData(1, 4)]
    public void Band_holds_92_to_98_percent_of_ten_true_means(double ofGroups, double ofRisks)
    {
        (int[] children, double[] between) = ofGroups == 0 ? ([10], [ofRisks]) : ((int[])[5, 2], (double[])[ofGroups, ofRisks]);

        (double byMse, double byFull) = Coverage(children, between, books: between.Length == 1 ? 1000 : 250, Full);

        Assert.InRange(byFull, 0.92, 0.98);
        Assert.True(byMse < byFull - 0.02, $"{byMse} against {byFull}");
    }

    [Theory]
    [InlineData(10, 0.75, 0.9)]
    [InlineData(20, 0.85, 0.92)]
    [InlineData(30, 0.88, 0.95)]
    [InlineData(51, 0.92, 0.95)]
    public void The_band_of_mse_is_too_narrow_below_the_notes_threshold(int risks, double least, double most) =>
        Assert.InRange(Coverage([risks], [1], books: 1000, "").ByMse, least, most);

    [Fact]
    public void Is_above_zero_where_mse_is_zero()
    {
        TreeBook book = TreeBook.Flat([1, 3], [3, 1], [0, 4], [4, 0], [2, 2.5]);

        double[][] risks = book.Rate(Full + "mean=2").Levels[0];

        Assert.All(risks[PremiumMap.Mse], mse => Assert.Equal(0, mse));
        Assert.All(risks[FullMse], full => Assert.InRange(full, 0.1, 2));
    }

    [Theory]
    [InlineData("between=1,2 within=4")]
    [InlineData("between=0,0 within=0")]
    [InlineData("between=1,0 within=4 mean=10 mean-variance=1")]
    public void Equals_mse_if_the_variances_are_given(string options) => Assert.All(
        TreeBook.Ragged(seed: 1, depth: 2).Rate(Full + options).Levels,
        columns => Close.To(columns[PremiumMap.Mse], columns[FullMse], floor: 1e-6));

    [Theory]
    [InlineData(1)]
    [InlineData(0)]
    public void Nears_mse_in_a_large_book(double between)
    {
        double[][] risks = Draw(new Random(1), [40, 500], [1, between]).Book.Rate(Full + "estimator=reml").Levels[^1];

        Assert.InRange(risks[FullMse].Mean() - risks[PremiumMap.Mse].Mean(), -0.005, 0.01);
    }

    /// <summary>As sharp as five million risks make it, and started thousands of widths away.</summary>
    [Theory]
    [InlineData(2, 1.3, 1.69)]
    [InlineData(4, 0, 1.51153e-4)]
    public void Grid_finds_a_sharp_peak(int power, double peak, double meanSquare)
    {
        Point[] points = [.. new AdaptiveGrid(0.5, 0.1, isEven: true)
            .Points(x => new Point(x) { LogMass = -5e6 * Math.Pow(x - peak, power) })];

        // Under exp(−a x⁴), the mean of x² is Γ(3/4) / Γ(1/4) / √a.
        double mass = points.Sum(at => Math.Exp(at.LogMass));
        Close.To(meanSquare, points.Sum(at => at.X * at.X * Math.Exp(at.LogMass)) / mass, 0.01);
        Assert.InRange(points.Length, 3, 20);
    }

    [Theory]
    [InlineData(5, 9, 400)]
    [InlineData(2, 5, 5)]
    public void Is_found_for_skewed_books_of_any_scale(int fewest, int groups, int risks)
    {
        var random = new Random(7);
        for (int run = 0; run < 60; run++)
        {
            int[] children = run % 3 == 0 ? [random.Next(fewest, groups), random.Next(2, 30)] : [random.Next(fewest, risks)];
            double scale = Math.Pow(10, random.Next(-9, 10)), skew = random.Next(4), spread = random.Next(1, 6);
            double[] between = Array.ConvertAll(children, _ => Math.Pow(10, random.Next(-4, 2)));
            TreeBook book = Draw(random, children, between).Book.With(row => row with
            {
                Weight = Math.Pow(row.Weight, spread),
                Ratio = scale * (skew == 0 ? row.Ratio : Math.Exp(skew * (row.Ratio - 10) / 2)),
            });

            double[] errors = book.Rate(Full + (run % 5 == 0 ? "mean=0" : "")).Levels[^1][FullMse];

            Assert.All(errors, error => Assert.True(error > 0 && double.IsFinite(error), $"book {run}: {error}"));
        }
    }

    [Theory]
    [InlineData(2, 5)]
    [InlineData(4, 3)]
    [InlineData(3, 1)]
    public void Equals_dense_quadrature_under_the_stated_prior_with_few_nodes(int top, int each)
    {
        int[] children = each == 1 ? [top] : [top, each];
        TreeBook book = Draw(new Random(2), children, [.. children.Select(_ => 1.0)]).Book.With(row => row with { Weight = 1 });
        Rated rated = book.Rate(Full);

        // With equal weights, the variance of a top node's mean is a plain sum.
        double[] between = [.. rated.Fit.Parameters["between"]!.AsArray().Select(entry => (double)entry!)];
        double spread = between[0] + ((between.Skip(1).Sum() + ((double)rated.Fit.Parameters["within"]! / 4)) / each);
        (double, double)[] expected = FullErrorOracle.Moments(
            book,
            [.. children.Select((_, level) => book.PathOf(level, 0))],
            within: null,
            new double?[children.Length],
            prior: null,
            variances => Math.Pow(1 + (variances[0] / (25 * spread)), (top - 5) / 2.0));

        foreach ((double[][] columns, (double, double) moments) in rated.Levels.Zip(expected))
        {
            Close.To(moments.About(columns[PremiumMap.Premium][0]), columns[FullMse][0], 1e-3);
        }
    }

    [Theory]
    [InlineData(2, 5, 0.25, 0.25)]
    [InlineData(2, 5, 4, 1)]
    [InlineData(2, 5, 100, 1)]
    [InlineData(3, 3, 1, 1)]
    [InlineData(4, 3, 1, 4)]
    public void Band_holds_92_to_98_percent_with_few_groups(int groups, int each, double ofGroups, double ofRisks) =>
        Assert.InRange(Coverage([groups, each], [ofGroups, ofRisks], books: 150, Full).ByFull, 0.92, 0.98);

    [Theory]
    [InlineData(2)]
    [InlineData(4)]
    public void Band_holds_92_to_98_percent_with_few_risks(int risks) =>
        Assert.InRange(Coverage([risks], [1], books: 1000, Full).ByFull, 0.92, 0.98);

    [Theory]
    [InlineData("")]
    [InlineData("mean=0")]
    [InlineData("within=4")]
    public void Is_found_for_the_smallest_trees(string options)
    {
        var random = new Random(11);
        for (int run = 0; run < 240; run++)
        {
            int[] children = [random.Next(2, 5), .. Enumerable.Repeat(2, run % 40 == 0 ? 2 : run % 2)];
            double[] between = Array.ConvertAll(children, _ => Math.Pow(10, random.Next(-3, 4)));
            TreeBook book = Draw(random, children, between).Book;
            TreeBook twoRowsEach = new(book.Parents, [.. book.Rows.Where((_, row) => row % 4 < 2)]);

            double[] errors = twoRowsEach.Rate(Full + options).Levels[^1][FullMse];

            Assert.All(errors, error => Assert.True(error > 0 && double.IsFinite(error), $"book {run}: {error}"));
        }
    }

    [Fact]
    public void Refuses_a_book_too_small_to_bound_its_within_variance()
    {
        TreeBook book = TreeBook.Flat([1, 3], [7]);

        string message = Assert.Throws<CredibilityException>(() => book.Rate(Full)).Message;

        Assert.Contains("needs 4 or more observations", message, StringComparison.Ordinal);
        Assert.All(book.Rate(Full + "within=2").Levels[0][FullMse], error => Assert.InRange(error, 0.5, 10));
    }

    [Theory]
    [InlineData("ohlsson")]
    [InlineData("buhlmann-gisler")]
    [InlineData("iterative")]
    [InlineData("reml")]
    [InlineData("heckman")]
    public void Standard_errors_match_the_spread_of_the_estimates(string estimator)
    {
        var random = new Random(5);
        List<double[]> estimates = [], errors = [];
        for (int run = 0; run < 300; run++)
        {
            TreeBook book = Draw(random, [20, 8], [2, 2]).Book;
            ScalarSettings settings = HierarchicalSettings.Read(book.Settings($"estimator={estimator}")).Scalar;
            Estimate estimate = Estimation.Run(book.Over(book.Risks()), settings);
            var found = VarianceErrors.Of(settings, estimate);
            estimates.Add([estimate.Within, .. estimate.Between]);
            errors.Add([found.Within!.Value, .. found.Between.Select(error => error!.Value)]);
        }

        for (int place = 0; place < 3; place++)
        {
            double spread = estimates.Select(each => each[place]).StandardDeviation();
            Close.To(spread, errors.Select(each => each[place]).RootMeanSquare(), 0.15, what: $"variance {place}");
        }
    }

    [Fact]
    public void A_given_variance_has_no_standard_error()
    {
        TreeBook book = Draw(new Random(1), [6, 3], [1, 1]).Book;

        JsonNode errors = book.Rate(Full + "between=1,estimate").Fit.Parameters["standard_errors"]!;

        Assert.Null(errors["between"]![0]);
        Assert.True((double)errors["between"]![1]! > 0);
    }

    /// <summary>Four rows a risk. Risks' weights differ up to twentyfold, and a typical risk's mean has an error of 1.</summary>
    private static (TreeBook Book, double[] Truth) Draw(Random random, int[] children, double[] between)
    {
        (int[] Path, double Mean)[] nodes = [([], 10)];
        int[][] parents = new int[children.Length][];
        foreach ((int level, int count) in children.Index())
        {
            (int[] Path, double Mean)[] above = nodes;
            parents[level] = [.. Enumerable.Range(0, above.Length * count).Select(node => node / count)];
            nodes = [.. parents[level].Select((parent, node) =>
                ((int[])[.. above[parent].Path, node], Normal.Sample(random, above[parent].Mean, Math.Sqrt(between[level]))))];
        }

        TreeRow[] rows = [.. nodes.SelectMany(risk => Enumerable.Repeat(Math.Pow(20, random.NextDouble() - 0.5), 4)
            .Select(weight => new TreeRow(risk.Path, weight, Normal.Sample(random, risk.Mean, 2 / Math.Sqrt(weight)))))];
        return (new TreeBook(parents, rows), Array.ConvertAll(nodes, risk => risk.Mean));
    }

    private (double ByMse, double ByFull) Coverage(int[] children, double[] between, int books, string options)
    {
        var random = new Random(20);
        double byMse = 0, byFull = 0;
        for (int run = 0; run < books; run++)
        {
            (TreeBook book, double[] truth) = Draw(random, children, between);
            double[][] risks = book.Rate(options).Levels[^1];
            double Held(double[] errors) => truth.Index().Average(risk =>
                Math.Abs(risk.Item - risks[PremiumMap.Premium][risk.Index]) <= 1.96 * Math.Sqrt(errors[risk.Index]) ? 1.0 : 0);
            byMse += Held(risks[PremiumMap.Mse]) / books;
            byFull += Held(risks[^1]) / books;
        }

        output.WriteLine($"nodes {string.Join('x', children)}, between {string.Join(',', between)}: {byMse:P1}, {byFull:P1}");
        return (byMse, byFull);
    }

    private sealed record Point(double X) : IWeighted
    {
        public double LogMass { get; set; }
    }
}
