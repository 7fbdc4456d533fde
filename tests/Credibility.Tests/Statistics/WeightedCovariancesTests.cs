using Credibility.Core.Statistics;
using Credibility.Tests.Support;

namespace Credibility.Tests.Statistics;

public class WeightedCovariancesTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(5)]
    public void The_merge_law_holds(int variables) =>
        MergeLaw.Check(new WeightedCovariances(variables), random => DrawRow(random, variables));

    [Fact]
    public void Every_short_run_matches_decimal_arithmetic()
    {
        var random = new Random(2);
        for (int length = 1; length <= 35; length++)
        {
            double[][] rows = [.. Enumerable.Range(0, length).Select(_ => DrawRow(random, 3))];
            decimal weight = rows.Sum(row => (decimal)row[0]);
            decimal Mean(int j) => rows.Sum(row => (decimal)row[0] * (decimal)row[j]) / weight;
            decimal Product(int j, int k) =>
                rows.Sum(row => (decimal)row[0] * ((decimal)row[j] - Mean(j)) * ((decimal)row[k] - Mean(k)));
            decimal[] expected =
            [
                length, weight, Mean(1), Mean(2), Mean(3),
                Product(1, 1), Product(2, 1), Product(2, 2), Product(3, 1), Product(3, 2), Product(3, 3),
            ];
            EachWay(rows, actual => Close.To([.. expected.Select(value => (double)value)], actual, 1e-11, 1e-20));
        }
    }

    [Fact]
    public void A_constant_variable_has_no_products_at_all()
    {
        var random = new Random(3);
        var layout = new WeightedCovariances(2);
        for (int length = 1; length <= 100; length++)
        {
            double value = random.NextDouble() * 1e9;
            double[][] rows = [[0, 0, 0], .. Enumerable.Range(0, length).Select(_ => (double[])[.. DrawRow(random, 1), value])];
            EachWay(rows, actual => Assert.Equal(
                (value, 0.0, 0.0),
                (actual[WeightedCovariances.Mean(1)], actual[layout.Product(0, 1)], actual[layout.Product(1, 1)])));
        }
    }

    [Fact]
    public void Large_offsets_keep_the_spread() => EachWay(
        [[1, 1e9 + 1, 20240101], [1, 1e9 + 3, 20240103], [2, 1e9 + 6, 20240104]],
        actual => Assert.Equal([3, 4, 1e9 + 4, 20240103, 18, 10, 6], actual));

    private static void EachWay(double[][] rows, Action<double[]> check)
    {
        var statistics = new WeightedCovariances(rows[0].Length - 1);
        Widths.ForEach(() => check(MergeLaw.Summarise(statistics, rows)));
        check(MergeLaw.Add(statistics, rows));
    }

    // The variables share a term, so that no product is near 0, where a relative tolerance means nothing.
    private static double[] DrawRow(Random random, int variables)
    {
        double common = 10 * random.NextDouble();
        return [Math.Exp(6 * random.NextDouble()), .. Enumerable.Range(0, variables).Select(_ => common + random.NextDouble())];
    }
}
