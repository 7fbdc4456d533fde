using System.Text.Json.Nodes;
using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;

namespace Credibility.Tests.LargeLosses;

/// <summary>The cap and its loading, against books that SQL has capped.</summary>
public sealed class CapTests : IDisposable
{
    private const string Plain = "--levels region,class,risk --ratio ratio --weight weight";
    private const string Small = "--levels region,risk --loss loss --weight weight --within 1 --between 1,1";

    private static readonly string s_book = $"""
        select * replace ('a region with a long name ' || region as region), ratio * weight loss,
               if(i % 5 = 0, null, 3 + i % 3)::double cap
        from ({ModelJobs.Book(1500)}) order by hash(i, "year")
        """;

    private readonly Scratch _scratch = new();

    public static TheoryData<string> Models =>
    [
        "hierarchical", "summed periods", "variance floor", "transform", "variance per group", "regression",
        "evolutionary", "level and slope", "crossed",
    ];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [MemberData(nameof(Models))]
    public void Every_model_rates_the_capped_book_and_gets_the_excess_back(string model)
    {
        string options = string.Join(' ', ModelJobs.Options(model)), book = Write("book", s_book);
        string expected = Rate(Write("capped", $"select * replace (least(ratio, cap) as ratio) from '{book}'"), "sql", options);

        ModelJobs.AssertSameTables(expected, Rate(book, "none", $"{options} --cap cap --load-excess none"));
        string loaded = Rate(book, "loaded", $"{options} --cap cap --load-excess region");
        AssertLoaded(expected, loaded, book, "region", "weight * (ratio - least(ratio, cap))");
    }

    [Theory]
    [InlineData("", "", "0", "1")]
    [InlineData("", "--load-excess class", "(region, \"class\")", "1")]
    [InlineData("--prior tariff --power 1.5", "--load-excess region", "region", "pow(tariff, -0.5)")]
    [InlineData("--model crossed", "--load-excess class", "\"class\"", "1")]
    public void Amounts_are_capped_and_loaded_in_the_units_of_the_weights(string job, string load, string group, string unit)
    {
        string options = $"--levels region,class,risk --loss loss --weight weight {job}", book = Write("book", s_book);
        string expected = Rate(Write("capped", $"select * replace (least(loss, 150) as loss) from '{book}'"), "sql", options);
        string loaded = Rate(book, "loaded", $"{options} --cap 150 {load}");

        AssertLoaded(expected, loaded, book, group, $"greatest(loss - 150, 0) * {unit}");
        object?[] sums = Duck.Query(
            $"select count(*) filter (loss > 150), sum(greatest(loss - 150, 0)), sum(loss) from '{book}'")[0];
        JsonNode cap = Books.Json(loaded)["cap"]!;
        Assert.Equal((long)sums[0]!, (long)cap["rows"]!);
        Close.To((double)sums[1]!, (double)cap["excess"]!);
        Close.To((double)sums[1]! / (double)sums[2]!, (double)cap["share"]!);
    }

    [Fact]
    public void Threads_a_budget_a_state_and_the_stages_give_the_same()
    {
        string options = $"{Plain} --cap cap --load-excess class", state = $"{options} --state {_scratch["state"]}";
        string books = Path.GetDirectoryName(Write("books/1", $"from ({s_book}) where \"year\" < 2019"))!;
        Rate(books, "night", state);
        Write("books/2", $"from ({s_book}) where \"year\" >= 2019");
        string whole = Rate(books, "whole", $"{options} --threads 1");

        Assert.Equal(
            Books.Fingerprint(whole, "*.parquet"), Books.Fingerprint(Rate(books, "many", $"{options} --threads 4"), "*.parquet"));
        ModelJobs.AssertSameResults(whole, Rate(books, "budget", $"{options} --memory 256MB"));
        ModelJobs.AssertSameResults(whole, Rate(books, "night", state));
        Assert.Equal(1, (int)Books.Json(_scratch["night"])["state"]!["files_known"]!);

        string[] work = ["--work", _scratch["work"]];
        Tool.Run(["stage", "plan", books, .. options.Split(' '), "--out", _scratch["staged"], .. work, "--tasks", "2"])
            .Succeeded();
        foreach (string stage in (string[])["scan", "merge", "estimate", "rate", "publish"])
        {
            Tool.Run(["stage", stage, .. work, "--task", "1"]).Succeeded();
            Tool.Run(["stage", stage, .. work, "--task", "0"]).Succeeded();
        }

        ModelJobs.AssertSameResults(whole, _scratch["staged"]);
        Assert.All(["night", "staged"], name => Close.To(
            (double)Books.Json(whole)["cap"]!["excess"]!, (double)Books.Json(_scratch[name])["cap"]!["excess"]!));
    }

    [Fact]
    public void Claims_are_capped_one_by_one_before_they_are_summed()
    {
        string book = _scratch.Write("claims.csv", """
            region,risk,year,weight,loss
            n,a,1,10,0
            n,a,1,0,80
            n,a,1,0,130
            s,b,1,10,20
            """);
        string results = Rate(book, "out", $"{Small} --period year --sum-periods --cap 100 --load-excess none");

        Assert.Equal(["a|18.0", "b|2.0"], Books.Lines($"select risk, mean from {Books.Table(results, "premiums")} order by 1"));
        Assert.Equal("""{"rows":1,"excess":30,"losses":230""", Books.Json(results)["cap"]!.ToJsonString()[..34]);
    }

    [Theory]
    [InlineData("-1", "negative cap")]
    [InlineData("high", "not a number")]
    public void A_bad_cap_is_invalid_and_rows_left_out_have_no_excess(string cap, string problem)
    {
        string book = _scratch.Write(
            "book.csv", $"region,risk,weight,loss,cap\nn,a,1,50,{cap}\nn,a,-1,70,5\nn,a,0,90,5\nn,b,1,8,\ns,c,1,12,10\n");
        Run(book, $"{Small} --cap cap").Failed(3, "row 1, column 'cap'", problem);

        string results = Rate(book, "out", $"{Small} --cap cap --on-invalid skip --load-excess region");
        Assert.Equal("""{"rows":1,"excess":2,"losses":20,"share":0.1}""", Books.Json(results)["cap"]!.ToJsonString());
        Assert.Equal(["b|0.0", "c|2.0"], Books.Lines(
            $"select risk, round(premium - indicated, 9) from {Books.Table(results, "premiums")} where weight > 0 order by 1"));
    }

    [Fact]
    public void An_excess_that_cannot_be_loaded_is_warned_of()
    {
        string book = _scratch.Write("book.csv", "region,risk,weight,loss\nn,a,9,-900\nn,b,9,15\ns,c,9,9\ns,d,9,8\n");
        ToolRun run = Run(book, $"{Small} --cap 10 --load-excess region").Succeeded();

        Assert.Contains("An excess of 5 was not loaded", run.Error, StringComparison.Ordinal);
        Assert.Contains("first 'n'", run.Error, StringComparison.Ordinal);
        Assert.Contains("Large losses", run.Out, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData($"{Plain} --cap 0", "above 0")]
    [InlineData($"{Plain} --load-excess book", "needs --cap")]
    [InlineData($"{Plain} --cap 5 --load-excess risk", "region, class, book or none")]
    [InlineData($"{Plain} --cap 5 --period year --sum-periods --prior tariff --power 2", "--load-excess none")]
    [InlineData("--model multivariate --levels risk --ratio ratio,second --cap 5", "one measure")]
    public void Options_that_do_not_suit_are_refused(string options, string phrase) => Run("any.csv", options).Failed(2, phrase);

    private static ToolRun Run(string book, string options, params string[] more) =>
        Tool.Run(["rate", book, .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries), .. more]);

    private static void AssertLoaded(string capped, string loaded, string book, string group, string excess)
    {
        bool hasClass = Books.Schema(capped, "premiums")[1].StartsWith("class", StringComparison.Ordinal);
        object?[] found = Duck.Query($"""
            with c as (select *, {group} g from {Books.Table(capped, "premiums")}),
                 t as (select g, sum(weight * premium) total from c group by g),
                 e as (select {group} g, sum({excess}) excess from '{book}' group by g)
            select max(abs(l.premium / c.premium - 1 - excess / total)), max(abs(l.indicated / c.premium - 1)),
                   max(excess / total)
            from c join t using (g) join e using (g)
            join {Books.Table(loaded, "premiums")} l on l.region = c.region and l.risk = c.risk
                {(hasClass ? "and l.class = c.class" : "")}
            """)[0];
        Assert.InRange((double)found[0]!, 0, 1e-10);
        Assert.InRange((double)found[1]!, 0, 1e-10);
        Assert.InRange((double)found[2]!, 0.01, 10);
    }

    private string Write(string name, string rows) =>
        Duck.WriteParquet(_scratch[name + ".parquet"], rows, "row_group_size 2048");

    private string Rate(string book, string results, string options)
    {
        Run(book, options, "--out", _scratch[results]).Succeeded();
        return _scratch[results];
    }
}
