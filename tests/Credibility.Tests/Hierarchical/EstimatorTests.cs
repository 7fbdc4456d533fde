using Credibility.Core.Scalar;
using Credibility.Tests.Support;

namespace Credibility.Tests.Hierarchical;

public class EstimatorTests
{
    [Theory]
    [InlineData("ohlsson")]
    [InlineData("buhlmann-gisler")]
    [InlineData("iterative")]
    public void Estimates_match_the_textbook_formulas(string estimator)
    {
        for (int seed = 0; seed < 24; seed++)
        {
            TreeBook book = TreeBook.Ragged(seed, depth: 1 + (seed % 3), top: 3 + seed);
            (double within, double[] between) = Textbook(book, estimator);
            Widths.ForEach(() =>
            {
                Rated rated = book.Rate($"estimator={estimator}");
                Close.To(within, rated.Within);
                Close.To(between, rated.Between, 1e-9);
                Assert.True(rated.Fit.Converged);
            });
        }
    }

    [Theory]
    [InlineData("", null, 0)]
    [InlineData("within=3", null, 0)]
    [InlineData("mean=9", 9.0, 0)]
    [InlineData("mean=9 mean-variance=0.7", 9.0, 0.7)]
    public void Reml_maximises_the_dense_likelihood(string options, double? mean, double variance)
    {
        MeanPrior? prior = mean is { } known ? new(known, variance) : null;
        bool withinIsGiven = options == "within=3";
        int zeros = 0;
        for (int seed = 0; seed < 30; seed++)
        {
            TreeBook book = TreeBook.Ragged(seed, depth: 1 + (seed % 3));
            Rated rated = book.Rate($"estimator=reml {options}");
            Assert.True(rated.Fit.Converged);
            Assert.Equal(withinIsGiven, rated.Within == 3);
            double[] best = [rated.Within, .. rated.Between];
            double Deviance(int moved, double by)
            {
                double[] point = [.. best.Select((value, i) => i == moved ? value + by : value)];
                return book.Oracle(point[0], point[1..], prior).Deviance;
            }

            for (int i = withinIsGiven ? 1 : 0; i < best.Length; i++)
            {
                double step = 1e-4 * Math.Max(best[i], 0.01), rise = Deviance(i, step) - Deviance(i, 0);
                if (best[i] == 0)
                {
                    zeros++;
                    Assert.True(rise > -1e-11, $"seed {seed}: parameter {i} should leave 0");
                }
                else
                {
                    Assert.True(rise > 0, $"seed {seed}: parameter {i} is not at a minimum");
                    Close.To(0, (Deviance(i, step) - Deviance(i, -step)) / (2 * step) * best[i], 1e-6, floor: 1);
                }
            }
        }

        Assert.NotEqual(0, zeros);
    }

    [Fact]
    public void Reml_converges_on_wildly_unequal_weights()
    {
        for (int seed = 0; seed < 200; seed++)
        {
            TreeBook book = TreeBook.Ragged(seed, depth: 1 + (seed % 4), top: 2 + (seed % 5))
                .With(row => row with { Weight = Math.Pow(row.Weight, 6) });
            Assert.True(book.Rate("estimator=reml").Fit.Converged, $"seed {seed}");
        }
    }

    [Theory]
    [InlineData("ohlsson")]
    [InlineData("iterative")]
    public void A_dominant_risk_costs_no_digits(string estimator)
    {
        // Two risks give λ = ((m₁ − m₂)² − v₁ − v₂) / 2.
        var book = new TreeBook([[0, 0]], [new([0], 1e17, 1), new([1], 0.3, 11)]);
        Close.To((100 - 10) / 2.0, book.Rate($"within=3 estimator={estimator}").Between[0], 1e-13);
    }

    private static (double Within, double[] Between) Textbook(TreeBook book, string estimator)
    {
        var risks = book.Rows.GroupBy(row => row.Path[^1]).Select(rows => (
            Rows: rows,
            Weight: rows.Sum(row => row.Weight),
            Mean: rows.Sum(row => row.Weight * row.Ratio) / rows.Sum(row => row.Weight))).ToList();
        double within = risks.Sum(risk => risk.Rows.Sum(row => row.Weight * Math.Pow(row.Ratio - risk.Mean, 2)))
            / (book.Rows.Length - risks.Count);
        List<Node> nodes = risks.ConvertAll(risk => new Node(risk.Rows.Key, risk.Mean, within / risk.Weight));
        double[] between = new double[book.Depth];
        for (int level = book.Depth - 1; level >= 0; level--)
        {
            var families = nodes.GroupBy(node => book.Parents[level][node.Number]).ToList();
            double estimate = between[level] = Between([.. families.Where(family => family.Count() > 1)], estimator);
            nodes = families.ConvertAll(family =>
                new Node(family.Key, Mean(family, estimate), 1 / family.Sum(node => 1 / (estimate + node.Error))));
        }

        return (within, between);
    }

    private static double Between(IEnumerable<Node>[] families, string estimator)
    {
        (double B, double C)[] terms = Array.ConvertAll(families, family => (
            Spread(family, 0) - (family.Count() - 1),
            family.Sum(node => 1 / node.Error)
                - (family.Sum(node => Math.Pow(node.Error, -2)) / family.Sum(node => 1 / node.Error))));
        if (estimator == "buhlmann-gisler")
        {
            return terms.Average(term => Math.Max(0, term.B / term.C));
        }

        double between = Math.Max(0, terms.Sum(term => term.B) / terms.Sum(term => term.C)), previous = 0;
        while (estimator == "iterative" && Math.Abs(between - previous) > 1e-14 * between)
        {
            previous = between;
            between = families.Sum(family => previous * Spread(family, previous)) / families.Sum(family => family.Count() - 1);
        }

        return between;
    }

    private static double Mean(IEnumerable<Node> family, double between) =>
        family.Sum(node => node.Mean / (between + node.Error)) / family.Sum(node => 1 / (between + node.Error));

    private static double Spread(IEnumerable<Node> family, double between)
    {
        double mean = Mean(family, between);
        return family.Sum(node => Math.Pow(node.Mean - mean, 2) / (between + node.Error));
    }

    private sealed record Node(int Number, double Mean, double Error);
}
