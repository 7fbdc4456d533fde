using Credibility.Tests.Support;

namespace Credibility.Tests.Pipeline;

/// <summary>What the pipeline does for crossed factors: their labels, their groups and the combinations without rows.</summary>
public sealed class CellTests : IDisposable
{
    private const string Crossed = "--model crossed";
    private const string Everything = $"{Crossed} --all-combinations";
    private const string LongKeys = "'a class with a long name, ' || k % 40";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("region,risk")]
    [InlineData("risk,region")]
    [InlineData("class,risk,region")]
    public void Each_level_has_a_group_with_its_own_key_and_weight(string levels)
    {
        string results = _scratch.Rate(Sparse, Crossed, levels);
        string[] factors = levels.Split(',');

        string keys = string.Join(", ", factors.Select(factor => $"coalesce(\"{factor}\"::text, '-')"));
        string expected = string.Join(
            " union all by name ",
            factors.Select(
                factor => $"(select '{factor}' as level, \"{factor}\", sum(weight) weight from ({Sparse}) group by all)"));
        Assert.Equal(
            Books.Lines($"select level, {keys}, weight from ({expected}) order by all"),
            Books.Lines($"select level, {keys}, weight from {Books.Table(results, "groups")} order by all"));
    }

    [Theory]
    [InlineData("class,risk", "parquet")]
    [InlineData("risk,class", "csv")]
    [InlineData("region,risk,class", "parquet")]
    [InlineData("region,class,risk", "csv")]
    public void Every_combination_is_rated_once_from_the_effects_of_its_levels(string levels, string format)
    {
        string rows = $"from ({Sparse}) where hash(\"class\", risk) % 4 > 0";
        string results = _scratch.Rate(rows, $"{Everything} --format {format}", levels);
        string[] factors = [.. levels.Split(',').Select(factor => $"\"{factor}\"")];
        string keys = string.Join(", ", factors), premiums = Books.Table(results, "premiums");
        double mean = (double)Books.Json(results, "parameters.json")["mean"]!;

        string grid = string.Join(", ", factors.Select(factor => $"(select distinct {factor} from ({rows}))"));
        string order = format == "csv" ? "" : "order by all";
        Assert.Equal(
            Books.Lines($"""
                select {keys}, coalesce(n, 0) from (from {grid})
                left join (select {keys}, count_if(weight > 0) n from ({rows}) group by all) using ({keys})
                order by all
                """),
            Books.Lines($"select {keys}, observations from {premiums} {order}"));
        string effects = string.Join(" + ", factors.Select(factor =>
            $"(select g.premium::double - {mean:R} from {Books.Table(results, "groups")} g where g.{factor} = p.{factor})"));
        Assert.Empty(
            Books.Lines($"from {premiums} p where not coalesce(abs(premium::double - {mean:R} - ({effects})) < 1e-9, false)"));
        Assert.True((long)Books.Json(results)["unseen_cells"]! > 0);
    }

    [Fact]
    public void A_small_book_shows_its_unseen_combinations_in_the_summary()
    {
        string book = Books.WriteCsv(_scratch["book.csv"], """
            select i % 3 a, 'b' || i // 3 % 2 b, 1 weight, i % 3 + i // 3 % 2 + i / 50 ratio from range(18) t(i) where i % 6 > 0
            """);

        string summary = Books.Run(book, _scratch["out"], Everything, "a,b").Succeeded().Out;

        Assert.StartsWith(
            "Rated 5 cells from 15 rows in 1 file, and 1 combination without rows.", summary, StringComparison.Ordinal);
        Assert.Contains("Levels: a (3) by b (2)", summary, StringComparison.Ordinal);
        Assert.Matches(@"\n +0 +b0 +0 +0 ", summary);
    }

    [Fact]
    public void Too_many_combinations_are_refused()
    {
        string book = Duck.WriteParquet(
            _scratch["book.parquet"], "select i // 2 a, (i + 1) // 2 b, 1 weight, i % 7 ratio from range(40000) t(i)");

        ToolRun run = Books.Run(book, _scratch["out"], Everything, "a,b");

        Assert.Equal(4, run.ExitCode);
        Assert.Contains("20,000 × 20,001 levels make 400,020,000 combinations", run.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void Refusals_lead_to_a_budget_in_which_spilt_cells_give_the_same_results()
    {
        string book = Duck.WriteParquet(_scratch["book.parquet"], """
            select i % 3000 shop, repeat('product-', 40) || i // 3000 product, 1 + i % 3 weight,
                   hash(i % 3000) % 9 + hash(i // 3000, 1) % 5 + hash(i, t) % 100 / 10 ratio
            from range(90000) cells(i), range(2) years(t) where hash(i, 2) % 10 > 0 order by hash(i, t)
            """, "row_group_size 20000");
        Books.Run(book, _scratch["whole"], Everything, "shop,product").Succeeded();

        ToolRun run = Within("1MB");
        for (int refusals = 0; refusals < 3 && run.ExitCode != 0; refusals++)
        {
            run = Within(run.Error.Split("needs --memory ")[1].Split(' ')[0]);
        }

        run.Succeeded();
        Assert.True((long)Books.Json(_scratch["spilt"])["spilled_bytes"]! > 0);
        ModelJobs.AssertSameResults(_scratch["whole"], _scratch["spilt"]);

        ToolRun Within(string memory) => Books.Run(book, _scratch["spilt"], $"{Everything} --memory {memory}", "shop,product");
    }

    private static string Sparse => $"from ({Books.Ragged(900, risk: LongKeys)}) where hash(i, 11) % 3 > 0";
}
