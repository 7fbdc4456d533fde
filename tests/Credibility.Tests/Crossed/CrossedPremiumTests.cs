using Credibility.Models.Crossed;
using Credibility.Models.Crossed.Exact;
using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;

namespace Credibility.Tests.Crossed;

public sealed class CrossedPremiumTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("--between 0.5,0.3", new[] { 0.5, 0.3 }, 0.0, null)]
    [InlineData("--between 0.5,0.3,0.2 --interaction", new[] { 0.5, 0.3 }, 0.2, null)]
    [InlineData("--between 0,0.3,0.2 --interaction --mean 4", new[] { 0, 0.3 }, 0.2, 4.0)]
    [InlineData("--between 0.5,0.3,0.2 --interaction --multiplicative --mean 2", new[] { 0.5, 0.3 }, 0.2375, 2.0)]
    [InlineData("--between 0.5,0.3,0.1", new[] { 0.5, 0.3, 0.1 }, 0.0, null)]
    public void Cells_and_levels_seen_or_not_equal_the_oracle(string options, double[] between, double interaction, double? mean)
    {
        CrossedRow[] rows = CrossedRows.Draw(1, 60, new[] { 6, 9, 3 }[..between.Length]);
        CrossedRow empty = new([.. between.Select(_ => 99)], 0, 0);
        CrossedRows.Run(_scratch, [.. rows, empty], $"{options} --within 0.7 --all-combinations").Succeeded();
        AssertOracle(rows, between, _ => interaction, mean);
        Assert.Equal(between.Length == 2 ? 70 : 280, CrossedRows.Read(_scratch, "premiums", between.Length, "z").Length);
    }

    [Fact]
    public void Given_variances_by_level_follow_their_keys()
    {
        CrossedRow[] rows = CrossedRows.Draw(2, 40, 3, 8);
        string file = _scratch.Write("given.json", """
            { "within": 0.7, "between": [0.5, 0.3, 0.05], "interaction_by": { "a": { "2": 0.4, "0": 0.1 } } }
            """);
        ToolRun run = CrossedRows.Run(_scratch, rows, $"--parameters {file} --all-combinations").Succeeded();
        Assert.Contains("lacks 1 of the levels of 'a', such as '1'", run.Error, StringComparison.Ordinal);
        AssertOracle(rows, [0.5, 0.3], cell => 0.05 + new[] { 0.1, 0.25, 0.4 }[cell[0]], null);
    }

    [Theory]
    [InlineData("--interaction")]
    [InlineData("--multiplicative")]
    [InlineData("--multiplicative --estimator reml")]
    [InlineData("--interaction-by a,b --estimator reml")]
    public void Frozen_parameters_reproduce_the_premiums(string options)
    {
        CrossedRow[] rows = CrossedRows.Draw(3, 300, 7, 9);
        CrossedRows.Run(_scratch, rows, options).Succeeded();
        double[] fitted = Premiums();
        string file = _scratch.Write("frozen.json", CrossedRows.Parameters(_scratch).ToJsonString());
        Assert.Empty(CrossedRows.Run(_scratch, rows, $"--parameters {file}").Succeeded().Error);
        Close.To(fitted, Premiums());
    }

    [Theory]
    [InlineData(new[] { 0.5, 0.3 }, null)]
    [InlineData(new[] { 500.0, 3000 }, 2.0)]
    [InlineData(new[] { 0.5, 0 }, 2.0)]
    [InlineData(new[] { 0.5, 0, 0.1 }, null)]
    [InlineData(new[] { 0.5, 0.3, 0.1 }, 2.0)]
    [InlineData(new[] { 0.5, 0.3, 0.1 }, 2.0, 0.01)]
    [InlineData(new[] { 0.5, 0 }, 2.0, 5)]
    public void Conjugate_gradients_equal_the_dense_solve(double[] between, double? mean, double ofMean = 0)
    {
        int[] counts = new[] { 150, 300, 20 }[..between.Length];
        CrossedRow[] rows = [.. CrossedRows.Draw(4, 700, counts).DistinctBy(row => string.Join(',', row.Levels))];
        Cells cells = CrossedRows.Cells(
            counts, [.. counts.Select((_, factor) => rows.Select(row => row.Levels[factor]).ToArray())],
            [.. rows.Select(row => row.Weight)], [.. rows.Select(row => row.Ratio)], [.. rows.Select(_ => 1)], 0);
        var margins = new Margins(new CellPasses(cells, (pieces, work) => Parallel.For(0, pieces, work)));
        ExactSolution exact = ExactSolution.Solve(cells, new Variances(1, between) { OfMean = ofMean }, mean);
        IterativeSolution found = ConjugateGradients.Solve(margins, cells.Weights, between, mean, ofMean);
        Assert.True(found.Converged);
        Close.To(exact.Mean, found.Mean);
        Assert.All(exact.Effects.Zip(found.Effects), pair => Close.To(pair.First, pair.Second, floor: exact.Mean));
        Assert.False(ConjugateGradients.Solve(margins, cells.Weights, between, mean, maxIterations: 0).Converged);
    }

    [Fact]
    public void A_book_beyond_the_exact_size_has_no_mse_and_depends_on_neither_threads_nor_order()
    {
        CrossedRow[] rows = CrossedRows.Draw(5, 80_000, 2100, 2500);
        CrossedRows.Run(_scratch, rows, "--interaction --threads 1").Succeeded();
        string[] bytes = Books.Fingerprint(_scratch["out/premiums"]);
        double[] premiums = Premiums();
        Assert.Equal(["0"], Books.Lines($"select count(mse) from {Books.Table(_scratch["out"], "premiums")}"));

        // The mixed-model equations hold just when every level's premium is the blend of its mean and the collective.
        Assert.All(CrossedRows.Read(_scratch, "groups", 2, "premium, z * mean + (1 - z) * complement"),
            level => Close.To(level.Values[1], level.Values[0]));
        CrossedRows.Run(_scratch, rows, "--interaction --threads 3").Succeeded();
        Assert.Equal(bytes, Books.Fingerprint(_scratch["out/premiums"]));
        CrossedRows.Run(_scratch, [.. Enumerable.Reverse(rows)], "--interaction").Succeeded();
        Close.To(premiums, Premiums());
        CrossedRows.Run(_scratch, rows, "--estimator reml").Failed(4, "2,000 levels", "--estimator moments");
    }

    private double[] Premiums() => [.. CrossedRows.Read(_scratch, "premiums", 2, "premium").Select(row => row.Values[0])];

    private void AssertOracle(CrossedRow[] rows, double[] between, Func<int[], double> interaction, double? mean)
    {
        double Shared(int[] x, int[] y) => between.Where((_, factor) => x[factor] >= 0 && x[factor] == y[factor]).Sum()
            + (x.SequenceEqual(y) && !x.Contains(-1) ? interaction(x) : 0);
        var oracle = new DenseOracle(
            [.. rows.Select(row => row.Ratio)],
            (i, j) => Shared(rows[i].Levels, rows[j].Levels) + (i == j ? 0.7 / rows[i].Weight : 0),
            _ => mean ?? 0,
            mean is null ? _ => [1] : null);
        foreach (string table in (string[])["premiums", "groups"])
        {
            var results = CrossedRows.Read(
                _scratch, table, between.Length, "premium, mse, z * coalesce(mean, 0) + (1 - z) * complement");
            Assert.NotEmpty(results);
            foreach ((int[] levels, double[] values) in results)
            {
                (double premium, double mse) =
                    oracle.Predict(mean ?? 0, Shared(levels, levels), i => Shared(levels, rows[i].Levels), [1]);
                Close.To([premium, mse, premium], values, floor: 0.01, what: table);
            }
        }
    }
}
