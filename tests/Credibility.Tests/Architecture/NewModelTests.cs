using Credibility.Core.Contracts;
using Credibility.Models.Catalog;
using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;

namespace Credibility.Tests.Architecture;

/// <summary><see cref="WhitneyModel"/> gets all that the pipeline offers, and its premiums are held against SQL.</summary>
public sealed class NewModelTests : IDisposable
{
    private static readonly ModelCatalog s_models = BuiltInModels.Catalog.With(WhitneyModel.Definition);

    private static readonly string[] s_job =
        ["--model", "whitney", "--whitney-k", "30", "--levels", "class,risk", "--loss", "loss", "--weight", "weight"];

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void It_gets_threads_and_spilling()
    {
        AddFile(1, risks: 1_200_000);

        Rate("one", "--memory", "120MB", "--threads", "1");
        Rate("two", "--memory", "120MB", "--threads", "2");

        AssertPremiums("two");
        Assert.True((long)Books.Json(_scratch["two"])["spilled_bytes"]! > 0);
        Assert.Empty(Duck.Query($"from {Premiums("one")} except from {Premiums("two")}"));
    }

    [Fact]
    public void It_gets_a_state()
    {
        AddFile(1);
        Rate("out", "--state", _scratch["state"]);
        AddFile(2);

        Rate("out", "--state", _scratch["state"]);

        Assert.Equal(1, (int)Books.Json(_scratch["out"])["state"]!["files_known"]!);
        AssertPremiums("out");
    }

    [Fact]
    public void It_gets_the_stages_of_a_cluster()
    {
        AddFile(1);
        AddFile(2);
        string[] work = ["--work", _scratch["work"]];

        Run(["stage", "plan", _scratch["in"], .. s_job, .. work, "--tasks", "2", "--out", _scratch["out"]]);
        foreach (string stage in (string[])["scan", "merge", "estimate", "rate", "publish"])
        {
            Run(["stage", stage, .. work, "--task", "0"]);
            Run(["stage", stage, .. work, "--task", "1"]);
        }

        AssertPremiums("out");
    }

    [Fact]
    public void It_gets_limits()
    {
        AddFile(1);
        Rate("before");
        AddFile(2);

        Rate("out", "--floor", "2", "--previous", _scratch["before"]);

        AssertPremiums("out", "greatest(expected, 2)");
        Assert.NotEmpty(Duck.Query($"from {Premiums("out")} where \"limit\" = 'floor' and previous is not null"));
    }

    [Fact]
    public void It_gets_help_an_explanation_and_the_report()
    {
        _scratch.Write("in/book.csv", "class,risk,weight,loss\nA,1,10,80\nA,2,90,120\n");
        Rate("out");

        string told = Run(["explain", _scratch["out"], "A", "1"]).Out.ReplaceLineEndings(" ");

        Assert.Contains("25% × 8 + 75% × 2 = 3.5", told, StringComparison.Ordinal);
        string page = File.ReadAllText(_scratch["out/report.html"]);
        Assert.Contains("whitney model", page, StringComparison.Ordinal);
        Assert.Contains("Credibility against exposure", page, StringComparison.Ordinal);
        Assert.Contains("--whitney-k", Run(["rate", "--model", "whitney", "--help"]).Out, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("weight")]
    [InlineData("weight,weight")]
    public void It_is_refused_more_measures_than_its_rows_hold(string weights)
    {
        string book = _scratch.Write("book.csv", "risk,weight,fire,theft\n1,10,80,3\n2,90,120,4\n");
        string[] job = ["--model", "whitney", "--whitney-k", "30", "--levels", "risk", "--loss", "fire,theft"];

        ToolRun run = Tool.Run(s_models, ["rate", book, .. job, "--weight", weights]);

        run.Failed(2, "whitney model takes one column for --ratio or --loss, not 2");
    }

    private static ToolRun Run(string[] arguments) => Tool.Run(s_models, arguments).Succeeded();

    private void Rate(string results, params string[] options) =>
        Run(["rate", _scratch["in"], .. s_job, "--out", _scratch[results], .. options]);

    private string Premiums(string results) => Duck.Quote(_scratch[$"{results}/premiums/*.parquet"]);

    private void AddFile(int number, int risks = 500) => Duck.WriteParquet(
        _scratch[$"in/{number}.parquet"],
        $"select i % 7 \"class\", i risk, 1.0 + hash(i, {number}) % 40 weight, (hash({number}, i, 1) % 90)::double loss "
        + $"from range({risks}) t(i)");

    private void AssertPremiums(string results, string premium = "expected")
    {
        object?[] found = Duck.Query($"""
            with risks as (select risk, sum(weight) w, sum(loss) l from {Duck.Quote(_scratch["in/*.parquet"])} group by all),
                 whitney as (select risk, (l + 30 * sum(l) over () / sum(w) over ()) / (w + 30) expected from risks)
            select count(*) - count(premium), max(abs(premium / {premium} - 1))
            from whitney left join {Premiums(results)} using (risk)
            """)[0];

        Assert.Equal(0L, found[0]);
        Assert.InRange((double)found[1]!, 0, 1e-10);
    }
}
