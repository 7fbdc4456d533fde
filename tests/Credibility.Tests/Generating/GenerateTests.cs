using System.Text.Json.Nodes;
using Credibility.Batch.Generating;
using Credibility.Core.Numerics;
using Credibility.Tests.Support;

namespace Credibility.Tests.Generating;

public sealed class GenerateTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(4)]
    [InlineData(5)]
    [InlineData(1024)]
    [InlineData(1025)]
    public void A_permutation_holds_each_number_once(int count)
    {
        var permutation = new Permutation(count, new RandomStream(7, 0));

        Assert.Equal(Enumerable.Range(0, count), Enumerable.Range(0, count).Select(i => (int)permutation.At(i)).Order());
    }

    [Fact]
    public void Layouts_and_formats_hold_the_same_rows_in_their_own_orders()
    {
        const string Size = "--risks 13000 --keys text";
        string sorted = Generate("s.parquet", Size), byPeriod = Generate("p.csv", $"{Size} --layout by-period");
        string shuffled = Generate("x.parquet", $"{Size} --layout shuffled");

        Assert.Equal(130_000, Value($"select count(distinct (risk, year)) from {sorted}"));
        Assert.Equal(122_880, Value($"select max(row_group_num_rows) from parquet_metadata({sorted})"));
        Assert.All([byPeriod, shuffled], other => Assert.Empty(
            Duck.Query($"(from {sorted} except all from {other}) union all (from {other} except all from {sorted})")));
        Assert.Equal(0, Descents(sorted, "(risk, year)"));
        Assert.Equal(0, Descents(byPeriod, "(year, risk)"));
        Assert.InRange(Descents(shuffled, "(risk, year)"), 64_000, 66_000);
    }

    [Fact]
    public void Bytes_follow_the_seed_and_not_the_threads()
    {
        Generate("a.parquet", "--risks 1000 --threads 1");
        Generate("b.parquet", "--risks 1000 --threads 5");
        Generate("c.parquet", "--risks 1000 --seed -2");

        Assert.Equal(File.ReadAllBytes(_scratch["a.parquet"]), File.ReadAllBytes(_scratch["b.parquet"]));
        Assert.NotEqual(File.ReadAllBytes(_scratch["a.parquet"]), File.ReadAllBytes(_scratch["c.parquet"]));
    }

    [Theory]
    [InlineData("int", 1, 1, 1L)]
    [InlineData("text", "R01", "C0001", "P000000000001")]
    public void The_least_book_has_one_row(string keys, object region, object riskClass, object risk) => Assert.Equal(
        [region, riskClass, risk, 2016],
        Duck.Query($"select region, class, risk, year from {Generate("a.parquet", $"--risks 1 --periods 1 --keys {keys}")}")
            .Single());

    [Fact]
    public void Rating_recovers_the_true_parameters()
    {
        JsonNode truth = JsonNode.Parse(
            Tool.Run("generate", "--risks", "2e5", "--periods", "5", "--out", _scratch["book.parquet"]).Succeeded().Out)!;

        JsonNode fitted = Rate();

        // Four standard errors or so, given 17 regions, 578 classes, 200,000 risks and a million rows.
        Close.To((double)truth["mean"]!, (double)fitted["mean"]!, 0.07);
        Close.To((double)truth["within"]!, (double)fitted["within"]!, 0.012);
        Close.To((double)truth["between"]![2]!, (double)fitted["between"]![2]!, 0.025);
        Close.To((double)truth["between"]![1]!, (double)fitted["between"]![1]!, 0.25);
        Assert.InRange((double)fitted["between"]![0]! / (double)truth["between"]![0]!, 0.15, 3);
    }

    [Fact]
    public void The_printed_parameters_can_be_rated_on()
    {
        string printed = Tool.Run("generate", "--risks", "50", "--out", _scratch["book.parquet"]).Succeeded().Out;

        JsonNode used = Rate("--parameters", _scratch.Write("true.json", printed));

        Assert.All(
            JsonNode.Parse(printed)!.AsObject(),
            entry => Assert.True(JsonNode.DeepEquals(entry.Value, used[entry.Key]), entry.Key));
    }

    [Fact]
    public void A_folder_or_an_unknown_format_is_refused()
    {
        string kept = _scratch.Write("book.parquet/kept.txt", "kept");

        Tool.Run("generate", "--out", _scratch["book.parquet"]).Failed(2, "is a folder");
        Tool.Run("generate", "--out", kept).Failed(2, ".parquet or .csv");
        Assert.Equal("kept", File.ReadAllText(kept));
    }

    private static long Value(string query) => (long)Duck.Query(query).Single()[0]!;

    private static long Descents(string file, string order) =>
        Value($"select count(*) from (select {order} < lag({order}) over () as down from {file}) where down");

    private string Generate(string name, string options)
    {
        Tool.Run(["generate", "--out", _scratch[name], .. options.Split(' ')]).Succeeded();
        return Duck.Quote(_scratch[name]);
    }

    private JsonNode Rate(params string[] options)
    {
        string[] columns = ["--levels", "region,class,risk", "--ratio", "ratio", "--weight", "weight"];
        Tool.Run(["rate", _scratch["book.parquet"], .. columns, "--out", _scratch["out"], .. options]).Succeeded();
        return JsonNode.Parse(File.ReadAllText(_scratch["out/parameters.json"]))!;
    }
}
