using System.Text.Json.Nodes;
using Credibility.Tests.Support;

namespace Credibility.Tests.Pipeline;

public sealed class ResultFolderTests : IDisposable
{
    private static readonly string[] s_figures =
        ["observations|BIGINT", "weight|DOUBLE", "mean|DOUBLE", "z|DOUBLE", "complement|DOUBLE", "premium|DOUBLE", "mse|DOUBLE"];

    private static readonly string s_book = Books.Ragged(300);

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void KeysThatCollideWithResultsAreRenamed()
    {
        string results = _scratch.Rate(
            $"select region \"level\", class Z, risk key_z, weight, ratio from ({s_book})", levels: "level,z,key_z");
        string[] keys = ["key_level|INTEGER", "key_key_Z|INTEGER", "key_z|BIGINT"];
        Assert.Equal([.. keys, .. s_figures], Books.Schema(results, "premiums"));
        Assert.Equal(["level|VARCHAR", .. keys, .. s_figures], Books.Schema(results, "groups"));
    }

    [Fact]
    public void EachGroupIsFollowedByThoseBeneathIt() => Assert.Equal(
        Books.Lines($"""
            select case when class is null then 'region' else 'class' end, region, class from ({s_book})
            group by grouping sets ((region), (region, class)) order by region, class nulls first
            """),
        Books.Lines($"select level, region, class, risk from {Books.Table(_scratch.Rate(s_book), "groups")}"));

    [Fact]
    public void CsvSortsNumbersByValueAndDisarmsFormulas()
    {
        string input = _scratch.Write("book.csv", "risk,weight,ratio\n10,1,1\n=A1,1,2\n9,1,3\n\"b,c\",1,4\n");
        Books.Run(input, _scratch["out"], "--format csv --within 1", "risk").Succeeded();
        Assert.Equal(["9", "10", "'=A1", "b,c"], Books.Lines($"select risk from {Books.Table(_scratch["out"], "premiums")}"));
    }

    [Fact]
    public void RunJsonDescribesTheRun()
    {
        string results = _scratch.Rate(s_book, "--threads 3");
        JsonNode run = Books.Json(results);
        Assert.Equal(Books.Levels, (string?)run["job"]!["levels"]);
        Assert.Equal([_scratch["book.parquet"]], run["inputs"]!.AsArray().GetValues<string>());
        Assert.Equal(Duck.Query($"select count(distinct i) from ({s_book})")[0][0], (long)run["risks"]!);
        Assert.Equal(3, (int)run["threads"]!);
        Assert.Equal(["scan", "group", "estimate", "rate"], run["seconds"]!.AsObject().Select(stage => stage.Key));
        Assert.True((long)run["peak_memory_bytes"]! > 0);
        Assert.Equal(Books.Fingerprint(results).Select(file => file.Split(' ')[0]), run["files"]!.AsArray().GetValues<string>());
    }

    [Fact]
    public void FrozenParametersGiveTheSamePremiums()
    {
        string query = $"select premium from {Books.Table(_scratch.Rate(s_book), "premiums")} order by region, class, risk";
        double[] fitted = [.. Duck.Query(query).Select(row => (double)row[0]!)];
        File.Copy(_scratch["out/parameters.json"], _scratch["frozen.json"]);
        Tool.Run(
            "rate", _scratch["book.parquet"], "--levels", Books.Levels, "--ratio", "ratio", "--weight", "weight",
            "--parameters", _scratch["frozen.json"], "--out", _scratch["out"]).Succeeded();
        Close.To(fitted, [.. Duck.Query(query).Select(row => (double)row[0]!)]);
    }

    [Theory]
    [InlineData("1,1,1,-1,1", 3)]
    [InlineData("1,1,1,1,1", 4)]
    [InlineData("1,1,1,1,1e200\n1,1,1,1,-1e200\n1,1,2,1,1\n1,1,2,1,2", 4)]
    [InlineData("1,1,1,1e308,1\n1,1,1,1e308,2\n1,1,2,1,1\n1,1,2,1,2", 4)]
    public void AFailedRunLeavesTheEarlierResults(string rows, int exitCode)
    {
        string input = _scratch.Write("bad.csv", $"region,class,risk,weight,ratio\n{rows}\n");
        _scratch.Rate(s_book);
        string[] before = Books.Fingerprint(_scratch.Root);
        Books.Run(input, _scratch["out"]).Failed(exitCode);
        Assert.Equal(before, Books.Fingerprint(_scratch.Root));
    }

    [Fact]
    public void AMisspeltParameterDrawsAWarning()
    {
        string parameters = _scratch.Write("given.json", """{ "mean": 1, "witin": 2 }""");
        ToolRun run = Tool.Run("rate", "--job", Tool.Sample("hachemeister.toml"), "--parameters", parameters).Succeeded();
        Assert.Matches("\"witin\".*not used.*'within'", run.Error);
    }

    [Fact]
    public void ANewRunReplacesTheResultsWhole()
    {
        _scratch.Rate(s_book);
        Assert.Equal(
            ["groups.csv", "parameters.json", "premiums.csv", "report.html", "run.json"],
            Directory.GetFileSystemEntries(_scratch.Rate(s_book, "--format csv")).Select(Path.GetFileName).Order());
    }

    [Theory]
    [InlineData("notes.txt")]
    [InlineData("premiums/part-00099.parquet")]
    public void AFolderWithAForeignFileIsRefused(string name)
    {
        _scratch.Rate(s_book);
        _scratch.Write($"out/{name}", "mine");
        string[] before = Books.Fingerprint(_scratch.Root);
        Books.Run(_scratch["book.parquet"], _scratch["out"]).Failed(2, name);
        Assert.Equal(before, Books.Fingerprint(_scratch.Root));
    }

    [Fact]
    public void AFolderThatHoldsAnInputIsRefused()
    {
        string[] before = Books.Fingerprint(_scratch.Rate(s_book));
        Books.Run(_scratch["out/premiums"], _scratch["out"], "--loss premium").Failed(2, "input");
        Assert.Equal(before, Books.Fingerprint(_scratch["out"]));
    }

    [Fact]
    public void AColumnThatIsNotThereIsNamedWithItsFile()
    {
        Duck.WriteParquet(_scratch["in/a.parquet"], s_book);
        Books.Run(_scratch["in"], _scratch["out"], levels: "regoin").Failed(2, "'regoin'", "nearest is 'region'");
        Duck.WriteParquet(_scratch["in/b.parquet"], $"select * exclude (weight) from ({s_book})");
        Books.Run(_scratch["in"], _scratch["out"]).Failed(3, "b.parquet has no column 'weight'");
    }
}
