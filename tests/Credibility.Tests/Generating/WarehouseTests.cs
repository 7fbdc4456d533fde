using System.Text.Json.Nodes;
using Credibility.Tests.Support;

namespace Credibility.Tests.Generating;

public sealed class WarehouseTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void It_has_a_warehouses_types_and_policies_that_come_and_go()
    {
        Generate("book", "--risks 5000").Succeeded();
        string book = Files("book");

        Assert.Equal(
            ["region VARCHAR", "class VARCHAR", "risk VARCHAR", "weight DECIMAL(9,4)", "loss DECIMAL(18,2)", "year BIGINT"],
            Duck.Query($"select column_name || ' ' || column_type from (describe from {book})").Select(row => (string)row[0]!));
        Assert.Equal("ZSTD", Duck.Query($"select distinct compression from parquet_metadata({book})").Single()[0]);
        Assert.Equal(5000, Value($"count(distinct risk) from {book} where risk = risk::uuid::varchar"));
        Assert.Equal(5000, Value($"count(distinct (region, class, risk)) from {book}"));
        Assert.Equal(
            0, Value($"count(*) from (select 1 from {book} group by risk having count(*) != max(year) - min(year) + 1)"));
        Assert.InRange(Value($"count(*) from {book}"), 39_500, 40_500);
        Assert.InRange(Value($"count(*) from {book} where year = 2025"), 2850, 3150);
        Assert.InRange(Value($"avg((loss = 0)::int) from {book}"), 0.9, 0.95);
        Assert.InRange(Value($"avg(down::int) from (select class < lag(class) over () down from {book})"), 0.45, 0.52);
    }

    [Fact]
    public void Rating_recovers_the_true_parameters()
    {
        ToolRun generated = Generate("book", "--risks 100000 --periods 6").Succeeded();
        string[] options = ["--levels", "region,class,risk", "--loss", "loss", "--weight", "weight"];
        Tool.Run(["rate", _scratch["book"], .. options, "--out", _scratch["out"]]).Succeeded();

        JsonNode truth = JsonNode.Parse(generated.Out)!;
        JsonNode fitted = JsonNode.Parse(File.ReadAllText(_scratch["out/parameters.json"]))!;

        // The mean of 14 regions' factors has a standard error of 6%. It scales the mean and within, and its square the rest.
        double level = (double)fitted["mean"]! / (double)truth["mean"]!;
        Assert.InRange(level, 0.8, 1.2);
        Assert.InRange((double)fitted["within"]! / (double)truth["within"]! / level, 0.85, 1.15);
        Assert.InRange((double)fitted["between"]![1]! / (double)truth["between"]![1]! / level / level, 0.6, 1.4);
        Assert.InRange((double)fitted["between"]![0]! / (double)truth["between"]![0]! / level / level, 0.15, 3);

        // Single large claims sway the fitted variance between risks. Products of two different rows have an error of about 13%.
        double MeanProduct(string keys) => Value($"""
            sum(losses) / sum(weights) from (
              select sum(loss) ^ 2 - sum(loss ^ 2) losses, sum(weight) ^ 2 - sum(weight ^ 2) weights
              from {Files("book")} group by {keys})
            """);
        double betweenRisks = MeanProduct("risk") - MeanProduct("class");
        Assert.InRange(betweenRisks / (double)truth["between"]![2]! / level / level, 0.6, 1.4);
    }

    [Fact]
    public void Bytes_follow_the_seed_and_not_the_threads()
    {
        Generate("a", "--risks 1000 --threads 1").Succeeded();
        Generate("b", "--risks 1000 --threads 5").Succeeded();
        Generate("c", "--risks 1000 --seed 2").Succeeded();

        byte[] Bytes(string book) => File.ReadAllBytes(_scratch[$"{book}/year=2018/part-0.parquet"]);
        Assert.Equal(Bytes("a"), Bytes("b"));
        Assert.NotEqual(Bytes("a"), Bytes("c"));
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(50, 2)]
    [InlineData(1, 30)]
    public void Every_policy_has_a_row(int risks, int periods)
    {
        Generate("book", $"--risks {risks} --periods {periods} --compression none").Succeeded();

        Assert.Equal(risks, Value($"count(distinct risk) from {Files("book")}"));
    }

    [Fact]
    public void It_replaces_nothing_and_refuses_options_that_it_cannot_follow()
    {
        string kept = _scratch.Write("book/year=2016/part-0.parquet", "kept");

        Generate("book", "--risks 10").Failed(2, "is not empty");
        Generate("new.csv", "--risks 10").Failed(2, "ends in .csv");
        Generate("new", "--keys int").Failed(2, "keys are text");
        Generate("new", "--model crossed").Failed(2, "hierarchical");
        Assert.Equal("kept", File.ReadAllText(kept));
    }

    private static double Value(string query) => (double)Duck.Query($"select (select {query})::double").Single()[0]!;

    private string Files(string book) => Duck.Quote(_scratch[$"{book}/*/*.parquet"]);

    private ToolRun Generate(string name, string options) =>
        Tool.Run(["generate", "--layout", "warehouse", "--out", _scratch[name], .. options.Split(' ')]);
}
