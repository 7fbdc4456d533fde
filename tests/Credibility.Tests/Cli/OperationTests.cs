using System.Globalization;
using System.Text.Json.Nodes;
using Credibility.Tests.Support;

namespace Credibility.Tests.Cli;

/// <summary>What a scheduler sees of a run: its log, its id and times, and its own markers among the results.</summary>
public sealed class OperationTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public OperationTests() => _scratch.Write("book.csv", "risk,loss,other,weight\n"
        + "a,1,2,1\na,2,2,1\nb,10,7,2\nb,14,9,2\nc,30,1,3\nc,33,4,3\nd,x,x,1\n");

    private string[] Job =>
        [_scratch["book.csv"], "--levels", "risk", "--loss", "loss", "--weight", "weight", "--out", _scratch["out"]];

    private string[] Skipping => [.. Job, "--on-invalid", "skip"];

    private JsonNode Record => JsonNode.Parse(File.ReadAllText(_scratch["out/run.json"]))!;

    public void Dispose() => _scratch.Dispose();

    internal static JsonNode[] Entries(ToolRun run)
    {
        // On a busy machine, any stage may last long enough to tell its share.
        string[] lines = run.Error.Split('\n', StringSplitOptions.RemoveEmptyEntries);
        JsonNode[] entries = [.. lines.Select(line => JsonNode.Parse(line)!).Where(entry => entry["share"] is null)];
        Assert.NotEmpty(entries);
        Assert.All(entries, entry => Assert.Equal(
            ["time", "level", "run", "code", "message"], entry.AsObject().Select(pair => pair.Key)));
        return entries;
    }

    [Fact]
    public void The_log_has_the_stages_and_the_findings_of_the_run_that_the_results_name()
    {
        DateTime before = DateTime.UtcNow.AddSeconds(-1);
        JsonNode[] log = Entries(Tool.Run(["rate", .. Skipping, "--log", "json"]).Succeeded());

        Assert.Equal([$"{Record["run_id"]}"], log.Select(entry => $"{entry["run"]}").Distinct());
        Assert.Equal(["scan", "group", "estimate", "rate"], Values(log, "code", "progress", "message"));
        Assert.NotEmpty(Values(log, "level", "warning", "code"));
        Assert.Equal(Record["findings"]!.AsArray().Select(each => $"{each!["code"]}"), Values(log, "level", "warning", "code"));
        Assert.InRange(Time(Record["started"]), before, Time(log[0]["time"]));
        Assert.InRange(Time(Record["finished"]), Time(log[3]["time"]), DateTime.UtcNow);
        Assert.Null(Record["job"]!["log"]);
    }

    [Theory]
    [InlineData("--log json --no-such-option", 2, "usage")]
    [InlineData("--threads 0 --log=json", 2, "usage")]
    [InlineData("--log json", 3, "input")]
    [InlineData("--log json --on-invalid skip --fail-on any", 5, "check")]
    public void A_failure_is_the_last_line(string options, int exitCode, string code)
    {
        ToolRun run = Tool.Run(["rate", .. Job, .. options.Split(' ')]);

        run.Failed(exitCode);
        string[] errors = Values(Entries(run), "level", "error", "code");
        Assert.Equal(code, errors[^1]);
        Assert.Equal(exitCode == 5, errors.Length > 1);
    }

    [Fact]
    public void A_job_file_may_choose_the_log_and_the_command_line_overrides_it()
    {
        string job = _scratch.Write("job.toml", "log = \"json\"");

        Assert.Contains("input", Values(Entries(Tool.Run(["rate", .. Job, "--job", job])), "level", "error", "code"));
        Assert.StartsWith("error: ", Tool.Run(["rate", .. Job, "--job", job, "--log", "text"]).Error, StringComparison.Ordinal);
        Tool.Run(["rate", .. Job, "--log", "xml"]).Failed(2, "--log");
    }

    [Fact]
    public void The_log_does_not_rebuild_a_state_and_each_run_has_its_own_id()
    {
        Tool.Run(["rate", .. Skipping, "--state", _scratch["state"]]).Succeeded();
        string first = $"{Record["run_id"]}";
        Tool.Run(["rate", .. Skipping, "--state", _scratch["state"], "--log", "json"]).Succeeded();

        Assert.Equal(0, (int)Record["state"]!["files_read"]!);
        Assert.NotEqual(first, $"{Record["run_id"]}");
    }

    [Fact]
    public void All_of_a_clusters_tasks_log_one_id_though_it_is_planned_twice()
    {
        string[] work = ["--work", _scratch["work"]];
        Tool.Run(["stage", "plan", .. Skipping, .. work]).Succeeded();
        List<JsonNode> log = [.. Entries(Tool.Run(["stage", "scan", .. work, "--log", "json"]).Succeeded())];
        log.AddRange(Entries(Tool.Run(["stage", "plan", .. Skipping, .. work, "--log", "json"]).Succeeded()));
        foreach (string stage in (string[])["merge", "estimate", "rate", "publish"])
        {
            log.AddRange(Entries(Tool.Run(["stage", stage, .. work, "--log", "json"]).Succeeded()));
        }

        Assert.Equal([$"{Record["run_id"]}"], log.Select(entry => $"{entry["run"]}").Distinct());
        Assert.InRange(Time(Record["started"]), DateTime.UtcNow.AddMinutes(-5), Time(log[0]["time"]));
    }

    [Fact]
    public void Predict_and_explain_log_in_json_too()
    {
        Tool.Run(["rate", .. Skipping]).Succeeded();

        string[] list = [_scratch["book.csv"], "--out", _scratch["quotes.csv"]];
        Entries(Tool.Run(["predict", _scratch["out"], .. list, "--log", "json"]).Succeeded());
        Tool.Run("explain", _scratch["out"], "a", "--log", "json").Succeeded();
        Assert.Single(Entries(Tool.Run("explain", _scratch["out"], "no\nsuch", "--log", "json")));
    }

    [Fact]
    public void Each_measure_has_its_total()
    {
        Tool.Run(
            "rate", _scratch["book.csv"], "--model", "multivariate", "--levels", "risk", "--loss", "loss,other", "--weight",
            "weight", "--on-invalid", "skip", "--out", _scratch["out"]).Succeeded();

        Assert.Equal(90, (double)Record["loss"]!["by_measure"]!["loss"]!, 9);
        Assert.Equal(25, (double)Record["loss"]!["by_measure"]!["other"]!, 9);
    }

    [Theory]
    [InlineData("_SUCCESS", 0)]
    [InlineData("premiums/.part-00000.parquet.crc", 0)]
    [InlineData("_started_123", 0)]
    [InlineData("premiums/_committed_123", 0)]
    [InlineData("_notes.txt", 2)]
    [InlineData("_started_123/notes.txt", 2)]
    public void A_marker_does_not_block_the_next_run_but_any_other_file_does(string name, int exitCode)
    {
        Tool.Run(["rate", .. Skipping]).Succeeded();
        _scratch.Write($"out/{name}", "");

        Assert.Equal(exitCode, Tool.Run(["rate", .. Skipping, "--previous", _scratch["out"]]).ExitCode);
    }

    private static string[] Values(JsonNode[] log, string key, string value, string wanted) =>
        [.. log.Where(entry => $"{entry[key]}" == value).Select(entry => $"{entry[wanted]}")];

    private static DateTime Time(JsonNode? text) =>
        DateTime.Parse($"{text}", CultureInfo.InvariantCulture, DateTimeStyles.AdjustToUniversal);
}
