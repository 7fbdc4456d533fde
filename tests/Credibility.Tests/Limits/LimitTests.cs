using System.Text.Json.Nodes;
using Credibility.Pipeline.Cluster;
using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;

namespace Credibility.Tests.Limits;

public sealed class LimitTests : IDisposable
{
    private const string LongKeys = "repeat('policy-', 9) || i";

    private static readonly LimitOracle s_limits = new(2.2, 5.4, 0.04);

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [MemberData(nameof(ModelJobs.NamesOnAllRows), MemberType = typeof(ModelJobs))]
    public void EveryModelIsLimitedAndRebalanced(string model)
    {
        string[] job = [.. ModelJobs.Options(model), .. model == "multivariate" ? ["--combine", "1,0"] : (string[])[]];
        string keys = job[Array.IndexOf(job, "--levels") + 1];
        TwoRuns(job, 700, "i");
        double[] tails = [.. Duck.Query($"select unnest(quantile_cont(premium, [0.03, 0.97])) from {Premiums("plain")}")
            .Select(row => (double)row[0]!)];
        var limits = new LimitOracle(tails[0], tails[1], 0.11);
        Rate(job, "out", [.. limits.Options, "--previous", _scratch["earlier"], "--rebalance", "book"]).Succeeded();
        if (model == "multivariate")
        {
            Duck.WriteParquet(
                Path.Join(Directory.CreateDirectory(_scratch["named/premiums"]).FullName, "part-0.parquet"),
                $"select *, weight_ratio as weight from {Premiums("plain")}");
        }

        limits.Check(_scratch[model == "multivariate" ? "named" : "plain"], _scratch["earlier"], _scratch["out"], keys, "0");
    }

    [Theory]
    [InlineData(null, null, "k", "parquet", "csv")]
    [InlineData("region", "region", LongKeys, "csv", "parquet")]
    [InlineData("class", "region || '/' || class", "k", "csv", "csv")]
    public void ThePreviousRunMayBeTheOneReplaced(string? level, string? group, string key, string earlier, string format)
    {
        string[] job = ModelJobs.Options("hierarchical");
        var limits = new LimitOracle(2.2, 6, 0.08);
        TwoRuns(job, 3000, key == "k" ? "i" : key, earlier);
        Tool.Run(["rate", _scratch["before.parquet"], .. job, "--out", _scratch["out"], "--format", earlier]).Succeeded();
        string[] rebalance = level is null ? [] : ["--rebalance", level];
        Rate(job, "out", [.. limits.Options, "--previous", _scratch["out"], "--format", format, .. rebalance]).Succeeded();
        limits.Check(_scratch["plain"], _scratch["earlier"], _scratch["out"], Books.Levels, group);
    }

    [Fact]
    public void CrossedCellsAreRebalancedByAFactorAndThoseWithoutRowsAreLimitedToo()
    {
        string[] job = "--model crossed --levels region,class,risk --ratio ratio --weight weight --all-combinations".Split(' ');
        TwoRuns(job, 700, "i % 11");
        var limits = new LimitOracle(2.2, 7, 0.08);
        Rate(job, "out", [.. limits.Options, "--previous", _scratch["earlier"], "--rebalance", "class"]).Succeeded();
        Assert.True((long)Books.Json(_scratch["out"])["unseen_cells"]! > 0);
        limits.Check(_scratch["plain"], _scratch["earlier"], _scratch["out"], Books.Levels, "class");
    }

    [Theory]
    [InlineData("parquet")]
    [InlineData("csv")]
    public void AClusterGivesTheSame(string format)
    {
        string[] job = ModelJobs.Options("hierarchical");
        TwoRuns(job, 3000, LongKeys);
        Tool.Run(
        [
            "stage", "plan", _scratch["book.parquet"], .. job, .. s_limits.Options, "--rebalance", "book", "--format", format,
            "--previous", _scratch["earlier"], "--out", _scratch["out"], "--work", _scratch["work"], "--tasks", "3",
        ]).Succeeded();
        ClusterPlan plan = WorkFolder.Open(_scratch["work"]).Plan;
        foreach (ClusterStage stage in Enum.GetValues<ClusterStage>())
        {
            for (int task = 0; task < plan.Tasks(stage); task++)
            {
                Tool.Run("stage", ClusterTask.Name(stage), "--work", _scratch["work"], "--task", $"{task}").Succeeded();
            }
        }

        s_limits.Check(_scratch["plain"], _scratch["earlier"], _scratch["out"], Books.Levels, "0");
    }

    [Fact]
    public void SoDoABudgetAndOtherThreads()
    {
        string[] job = ModelJobs.Options("hierarchical");
        TwoRuns(job, 30_000, "repeat('policy-', 40) || i");
        string[] options = [.. s_limits.Options, "--previous", _scratch["earlier"], "--rebalance", "book", "--memory", "128MB"];
        Rate(job, "out", [.. options, "--threads", "1"]).Succeeded();
        Rate(job, "two", [.. options, "--threads", "2"]).Succeeded();
        s_limits.Check(_scratch["plain"], _scratch["earlier"], _scratch["out"], Books.Levels, "0");
        Assert.Equal(Books.Fingerprint(_scratch["out"], "p*"), Books.Fingerprint(_scratch["two"], "p*"));
    }

    [Theory]
    [InlineData("--floor", "4", "floor")]
    [InlineData("--ceiling", "3.5", "ceiling")]
    public void GroupsThatCannotBalanceAreNamed(string option, string value, string limit)
    {
        string[] job = ModelJobs.Options("hierarchical");
        Duck.WriteParquet(_scratch["book.parquet"], ModelJobs.Book(700));
        ToolRun run = Rate(job, "out", [option, value, "--rebalance", "region"]).Succeeded();
        List<object?[]> missed = Duck.Query($"""
            select 'region ' || region, sum(weight * indicated) b, sum(weight * {value}) a,
                   bool_and(premium = {value} and "limit" = '{limit}' or weight = 0)
            from {Premiums("out")} group by region having (a > b) = {limit == "floor"} order by abs(a - b) desc
            """);
        JsonArray told = Books.Json(_scratch["out"])["limits"]!["rebalance"]!["off"]!.AsArray();
        Assert.InRange(missed.Count, 1, 6);
        Assert.Equal(missed.Select(row => row[0]), told.Select(entry => (string?)entry!["group"]));
        Assert.All(missed.Zip(told), pair => Close.To((double)pair.First[2]!, (double)pair.Second!["total_after"]!, 1e-10));
        Assert.All(missed, row => Assert.True((bool)row[3]!));
        Assert.Contains($"cannot both hold in {missed.Count} of 7 groups", run.Error, StringComparison.Ordinal);
        Assert.Contains($"in {missed[0][0]}", run.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void PreviousAloneAddsOneColumnAndNoLimitRebuildsAState()
    {
        string[] job = [.. ModelJobs.Options("hierarchical")], state = ["--state", _scratch["state"]];
        TwoRuns(job, 700, "i");
        Rate(job, "out", ["--previous", _scratch["earlier"], .. state]).Succeeded();
        Assert.Equal(
            [.. Books.Schema(_scratch["plain"], "premiums"), "previous|DOUBLE"], Books.Schema(_scratch["out"], "premiums"));
        Rate(job, "out", [.. s_limits.Options, "--previous", _scratch["out"], "--rebalance", "book", .. state]).Succeeded();
        Assert.Equal(0, (int)Books.Json(_scratch["out"])["state"]!["files_read"]!);
        Assert.Equal(Books.Schema(_scratch["plain"], "groups"), Books.Schema(_scratch["out"], "groups"));
    }

    [Theory]
    [InlineData("--ratio RATIO", null)]
    [InlineData("--ratio second", "had --ratio ratio, but this one has --ratio second.")]
    [InlineData("--ratio ratio --weight tariff", "had --ratio ratio, but this one has --ratio ratio --weight tariff.")]
    public void PreviousPremiumsFromOtherColumnsGetAWarning(string columns, string? phrase)
    {
        Duck.WriteParquet(_scratch["book.parquet"], ModelJobs.Book(100));
        Rate(["--levels", "region,risk", "--ratio", "ratio"], "out", []).Succeeded();
        Rate(["--levels", "region,risk", .. columns.Split(' ')], "out", ["--previous", _scratch["out"], "--swing", "0.1"])
            .Succeeded();
        string warnings = string.Join(' ', Books.Json(_scratch["out"])["warnings"]!.AsArray().Select(text => (string)text!));
        Assert.Equal(phrase is not null, warnings.Contains(phrase ?? "--previous", StringComparison.Ordinal));
    }

    [Fact]
    public void AKeyCalledLimitIsRenamedAndStillMatched()
    {
        string[] job = ["--levels", "limit,previous", "--ratio", "ratio"];
        Duck.WriteParquet(
            _scratch["book.parquet"], $"select region as \"limit\", i previous, ratio from ({ModelJobs.Book(100)})");
        Rate(job, "out", ["--floor", "3"]).Succeeded();
        Rate(job, "out", ["--floor", "3", "--previous", _scratch["out"]]).Succeeded();
        Assert.Equal(
            ["7|true"],
            Books.Lines(
                $"select count(distinct key_limit), bool_and(previous is not distinct from premium) from {Premiums("out")}"));
    }

    [Theory]
    [InlineData("--levels region,risk --ratio ratio --floor 2 --ceiling 1", "is above --ceiling")]
    [InlineData("--levels region,risk --ratio ratio --swing 0.1", "needs --previous")]
    [InlineData("--levels region,risk --ratio ratio --swing -0.1 --previous OUT", "0 or more")]
    [InlineData("--levels region,risk --ratio ratio --rebalance book", "needs --floor")]
    [InlineData("--levels region,risk --ratio ratio --floor 1 --rebalance risk", "region, book")]
    [InlineData("--levels region,risk --ratio ratio --previous OUT/none", "has no premiums")]
    [InlineData("--levels region --ratio ratio --previous OUT", "same --levels")]
    [InlineData("--levels region,risk --ratio ratio --prior tariff --previous OUT", "only one has --prior")]
    [InlineData("--model multivariate --levels risk --ratio ratio,second --floor 1", "--combine")]
    public void ContradictionsAreRefused(string options, string phrase)
    {
        Duck.WriteParquet(_scratch["book.parquet"], ModelJobs.Book(100));
        Rate(["--levels", "region,risk", "--ratio", "ratio"], "out", []).Succeeded();
        Rate([.. options.Split(' ').Select(word => word.Replace("OUT", _scratch["out"]))], "new", []).Failed(2, phrase);
    }

    /// <summary>The earlier book lacks the last years and some risks, and has some that the later one lacks.</summary>
    private void TwoRuns(string[] job, int risks, string key, string format = "parquet")
    {
        string book = ModelJobs.Book(risks, key);
        Duck.WriteParquet(_scratch["before.parquet"], $"from ({book}) where year < 2021 and i % 13 > 0");
        Duck.WriteParquet(_scratch["book.parquet"], $"from ({book}) where i % 17 > 0");
        Tool.Run(["rate", _scratch["before.parquet"], .. job, "--out", _scratch["earlier"], "--format", format]).Succeeded();
        Rate(job, "plain", []).Succeeded();
    }

    private ToolRun Rate(string[] job, string results, string[] options) =>
        Tool.Run(["rate", _scratch["book.parquet"], .. job, "--out", _scratch[results], .. options]);

    private string Premiums(string results) => Books.Table(_scratch[results], "premiums");
}
