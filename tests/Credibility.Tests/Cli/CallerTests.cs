using System.Text.Json.Nodes;
using Credibility.Cli.Display;
using Credibility.Core.Contracts;
using Credibility.Pipeline.Jobs;
using Credibility.Tests.Support;

namespace Credibility.Tests.Cli;

/// <summary>What a program that drives the tool relies on: arrays as values, and the share of a long stage.</summary>
public sealed class CallerTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public CallerTests() => _scratch.Write("book.csv", "\"a,b\",year,loss,\"x,y\"\n" + string.Concat(
        from risk in Enumerable.Range(1, 6)
        from year in Enumerable.Range(2020, 5)
        select $"r{risk},{year},{(10 * risk) + (year * risk % 7)},k\n"));

    private string[] Job => [_scratch["book.csv"], """--levels=["a,b"]""", "--ratio=loss", "--out", _scratch["out"]];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("list", """["a,b"," c"]""", "a,b| c")]
    [InlineData("list", "[[1,0.10000000000000002],[-3,4e-7]]", "1|0.10000000000000002|-3|4e-7")]
    [InlineData("list", "[net],[gross]", "[net]|[gross]")]
    [InlineData("repeated", """[["make","model"],["zone"],"a,b"]""", "make,model|zone|a,b")]
    [InlineData("single", """["--draft"]""", "--draft")]
    [InlineData("single", "[2024]", "[2024]")]
    public void An_array_means_what_it_does_in_a_job_file(string kind, string word, string values)
    {
        var option = new OptionSpec("name", "X", "", IsList: kind == "list") { IsRepeated = kind == "repeated" };

        Assert.Equal(values.Split('|'), OptionArrays.OfWord(option, word));
    }

    [Fact]
    public void Rate_and_predict_take_arrays()
    {
        Tool.Run(["rate", .. Job, """--where=["year>2020","year<2024"]"""]).Succeeded();
        Tool.Run(["predict", _scratch["out"], _scratch["book.csv"], """--keep=["x,y"]""", "--out", _scratch["p.csv"]])
            .Succeeded();

        Assert.Equal(18, (int)JsonNode.Parse(File.ReadAllText(_scratch["out/run.json"]))!["rows"]!["used"]!);
        Assert.StartsWith("\"a,b\",\"x,y\",", File.ReadAllText(_scratch["p.csv"]), StringComparison.Ordinal);
        Tool.Run(["rate", .. Job, "--where=[null]"]).Failed(2, "--where has an array");
    }

    [Fact]
    public void Explain_reads_the_book_when_its_switch_is_turned_off()
    {
        Tool.Run(["rate", .. Job, "--period=year"]).Succeeded();
        string[] explain = ["explain", _scratch["out"], "r1"];

        Assert.Equal(Tool.Run(explain).Succeeded(), Tool.Run([.. explain, "--results-only=false"]));
        Assert.NotEqual(Tool.Run(explain), Tool.Run([.. explain, "--results-only=true"]));
    }

    [Fact]
    public void A_switch_of_generate_is_turned_off_by_false()
    {
        string[] generate = ["generate", "--model=evolutionary", "--risks=10", "--out", _scratch["drawn.csv"]];

        Assert.Equal(Tool.Run(generate).Succeeded().Out, Tool.Run([.. generate, "--pool=false"]).Out);
        Assert.NotEqual(Tool.Run(generate).Out, Tool.Run([.. generate, "--pool=true"]).Succeeded().Out);
    }

    [Fact]
    public void A_back_test_takes_an_array_of_contenders()
    {
        Tool.Run(["backtest", .. Job, "--period=year", """--compare=["estimator=reml","estimator=iterative"]"""]).Succeeded();

        string scores = File.ReadAllText(_scratch["out/scores.csv"]);
        Assert.Contains(",estimator=reml,", scores, StringComparison.Ordinal);
        Assert.Contains(",estimator=iterative,", scores, StringComparison.Ordinal);
    }

    [Fact]
    public void A_long_stage_logs_its_share_once_a_second()
    {
        List<JsonNode> lines = [];
        var clock = new SetClock();
        var progress = new LoggedProgress(new RunLog(), line => lines.Add(JsonNode.Parse(line)!), clock);

        for (int step = 0; step <= 10; step++)
        {
            clock.Milliseconds = 250 * step;
            progress.Report(new("scan", step / 10.0));
        }

        progress.Report(new("rate", null));
        Assert.Equal(["scan ", "scan 0.4", "scan 0.8", "rate "], lines.Select(line => $"{line["message"]} {line["share"]}"));
    }

    private sealed class SetClock : TimeProvider
    {
        public long Milliseconds { get; set; }

        public override long TimestampFrequency => 1000;

        public override long GetTimestamp() => Milliseconds;
    }
}
