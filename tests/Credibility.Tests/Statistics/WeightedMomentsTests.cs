using Credibility.Core.Statistics;
using Credibility.Tests.Support;

namespace Credibility.Tests.Statistics;

public class WeightedMomentsTests
{
    private static readonly WeightedMoments s_moments = new();

    [Fact]
    public void The_merge_law_holds() => MergeLaw.Check(s_moments, DrawRow);

    [Fact]
    public void Every_short_run_matches_decimal_arithmetic()
    {
        var random = new Random(2);
        for (int length = 1; length <= 35; length++)
        {
            double[][] rows = [.. Enumerable.Range(0, length).Select(_ => DrawRow(random))];
            decimal weight = rows.Sum(row => (decimal)row[0]);
            decimal mean = rows.Sum(row => (decimal)row[0] * (decimal)row[1]) / weight;
            decimal squares = rows.Sum(row => (decimal)row[0] * ((decimal)row[1] - mean) * ((decimal)row[1] - mean));
            EachWay(rows, actual => Close.To([length, (double)weight, (double)mean, (double)squares], actual, 1e-12, 1e-20));
        }
    }

    [Fact]
    public void A_constant_series_has_no_spread_at_all()
    {
        var random = new Random(3);
        for (int length = 1; length <= 200; length++)
        {
            double value = random.NextDouble() * 1e9;
            double[][] rows = [[0, 0], .. Enumerable.Range(0, length).Select(_ => new[] { DrawRow(random)[0], value })];
            EachWay(rows, actual => Assert.Equal([value, 0], actual[WeightedMoments.Mean..]));
        }
    }

    [Fact]
    public void A_large_offset_keeps_the_spread() => EachWay(
        [[1, 1e9 + 1], [1, 1e9 + 3], [2, 1e9 + 6]], actual => Assert.Equal([3, 4, 1e9 + 4, 18], actual));

    [Fact]
    public void A_row_that_outweighs_the_rest_keeps_its_digits() => EachWay(
        [[1e-30, 1e9], [3e30, 0.1], [1e-30, -1e9]], actual => Close.To([3, 3e30, 0.1, 2e-12], actual, 1e-15));

    private static void EachWay(double[][] rows, Action<double[]> check)
    {
        Widths.ForEach(() => check(MergeLaw.Summarise(s_moments, rows)));
        check(MergeLaw.Add(s_moments, rows));
    }

    private static double[] DrawRow(Random random) => [Math.Exp(6 * random.NextDouble()), 10 * random.NextDouble()];
}
