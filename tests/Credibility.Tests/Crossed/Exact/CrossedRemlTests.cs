using Credibility.Models.Crossed;
using Credibility.Models.Crossed.Exact;
using Credibility.Tests.Support;

namespace Credibility.Tests.Crossed.Exact;

public class CrossedRemlTests
{
    private static readonly Unknowns s_all = new(true, [true, true], true);

    [Theory]
    [InlineData(new[] { 6, 5 }, new[] { 0.8, 1.7 }, false, null)]
    [InlineData(new[] { 6, 5 }, new[] { 0.0, 0 }, false, null)]
    [InlineData(new[] { 4, 6 }, new[] { 0, 1.7 }, true, 9.0)]
    [InlineData(new[] { 18, 17 }, new[] { 0.8, 1.7 }, false, null, 1)]
    [InlineData(new[] { 4, 5, 4 }, new[] { 0.8, 1.7, 1e-6 }, false, null)]
    public void The_deviance_and_its_slopes_are_the_oracles(
        int[] levels, double[] between, bool byLevel, double? mean, int maxRows = 3)
    {
        var book = new RaggedBook(1, levels, maxRows);
        var start = new Variances(1.3, between, 0.3) { InteractionByLevel = byLevel ? Alike(levels, 0.2) : null };
        var components = new Components(book.Cells, start, s_all with { Between = [.. levels.Select(_ => true)] });
        var likelihood = new Likelihood(book.Cells, components, mean);
        double Deviance(double[] point) => book.Oracle(components.At(point), mean).Deviance;

        double[] point = components.Start, other = [.. point.Select((value, k) => value + (0.1 * (k + 1)))];
        Derivatives derivatives = likelihood.At(point)!;
        Close.To(Deviance(other) - Deviance(point), likelihood.At(other)!.Deviance - derivatives.Deviance);
        Close.To(Differences(Deviance, point), derivatives.Gradient, 1e-6, floor: 1);
        Derivatives profiled = likelihood.Profiled(derivatives), direct = likelihood.At(profiled.Point)!;
        Close.To([direct.Deviance, .. direct.Gradient], [profiled.Deviance, .. profiled.Gradient], floor: 1);
        Close.To(direct.Information[1], profiled.Information[1], floor: 1);
    }

    [Fact]
    public void Every_estimate_is_a_minimum_of_the_oracles_deviance_within_the_bounds()
    {
        int zeros = 0;
        for (int seed = 0; seed < 60; seed++)
        {
            var random = new Random(seed);
            bool Chance(double share) => random.NextDouble() < share;
            int[] levels = Chance(0.2) ? [4, 5, 4] : [5 + random.Next(3), 5 + random.Next(3)];
            var book = new RaggedBook(seed, levels, spread: Chance(0.5) ? 1 : 0.1, interaction: Chance(0.5) ? 0.7 : 0);
            var unknowns = new Unknowns(Chance(0.8), [true, .. levels.Skip(1).Select(_ => Chance(0.8))], Chance(0.7));
            var start = new Variances(1, [.. levels.Select(_ => Chance(0.3) ? 0 : 0.5)]);
            if (Chance(0.4))
            {
                start = start with { InteractionByLevel = [.. Alike(levels, 0.2).Select((all, f) => f > seed % 2 ? null : all)] };
            }

            double? mean = Chance(0.3) ? 10 : null;
            RemlEstimate estimate = CrossedReml.Estimate(book.Cells, start, unknowns, mean);
            Assert.True(estimate.Converged, $"seed {seed}");
            var components = new Components(book.Cells, estimate.Variances, unknowns);
            double[] derivatives = Differences(point => book.Oracle(components.At(point), mean).Deviance, components.Start);
            foreach ((double value, double slope) in components.Start.Zip(derivatives))
            {
                Assert.True(value >= 0 && slope > -1e-4 && (value == 0 || slope < 1e-4), $"seed {seed}: {slope} at {value}");
                zeros += value == 0 ? 1 : 0;
            }
        }

        Assert.InRange(zeros, 20, int.MaxValue);
    }

    [Theory]
    [InlineData(0, 0, 0)]
    [InlineData(1e-3, 100, 0)]
    [InlineData(1e4, 1e-3, 1e4)]
    [InlineData(1, 1e5, 1e-9)]
    public void The_start_does_not_show_in_the_estimate(double within, double between, double interaction)
    {
        Cells cells = new RaggedBook(7, [40, 25]).Cells;
        RemlEstimate near = CrossedReml.Estimate(cells, new Variances(1, [1, 1], 0.5), s_all, null);
        RemlEstimate far = CrossedReml.Estimate(cells, new Variances(within, [between, between], interaction), s_all, null);
        Assert.True(near.Converged && far.Converged);
        Assert.InRange(near.Iterations, 1, 8);
        Close.To(Flat(near.Variances), Flat(far.Variances), 1e-7);
    }

    [Fact]
    public void A_balanced_table_gets_the_analysis_of_variance()
    {
        // Mean squares: 133 / 6 between rows, 13.5 between columns, and 1.5 left.
        Cells cells = CrossedRows.Cells(
            [3, 2], [[0, 0, 1, 1, 2, 2], [0, 1, 0, 1, 0, 1]], [1, 1, 1, 1, 1, 1], [1, 3, 3, 5, 6, 11], [1, 1, 1, 1, 1, 1], 0);
        RemlEstimate estimate = CrossedReml.Estimate(cells, new Variances(1, [1, 1]), s_all with { Interaction = false }, null);
        Close.To([1.5, ((133.0 / 6) - 1.5) / 2, (13.5 - 1.5) / 3, 0], Flat(estimate.Variances), 1e-8);
    }

    [Fact]
    public void A_table_that_the_effects_fit_exactly_has_no_maximum()
    {
        Cells cells = CrossedRows.Cells(
            [3, 2], [[0, 0, 1, 1, 2, 2], [0, 1, 0, 1, 0, 1]], [1, 1, 1, 1, 1, 1], [1, 3, 3, 5, 6, 8], [1, 1, 1, 1, 1, 1], 0);
        Assert.False(CrossedReml.Estimate(cells, new Variances(1, [1, 1]), s_all with { Interaction = false }, null).Converged);
    }

    private static double[] Flat(Variances variances) => [variances.Within, .. variances.Between, variances.Interaction];

    private static double[]?[] Alike(int[] levels, double value) =>
        [.. levels.Select(count => Enumerable.Repeat(value, count).ToArray())];

    private static double[] Differences(Func<double[], double> function, double[] point)
    {
        const double Step = 2e-6;
        double Moved(int index, double by) => function([.. point.Select((value, k) => k == index ? value + by : value)]);
        return [.. point.Select((_, k) => (Moved(k, Step) - Moved(k, -Step)) / (2 * Step))];
    }
}
