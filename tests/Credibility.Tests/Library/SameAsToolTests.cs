using System.Text.Json.Nodes;
using Credibility.Batch;
using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;

namespace Credibility.Tests.Library;

public sealed class SameAsToolTests : IDisposable
{
    private const string Columns = "--levels region,class,risk --ratio ratio --weight weight ";

    private readonly Scratch _scratch = new();

    public static TheoryData<string> SampleJobs =>
        [.. Directory.GetFiles(Tool.Sample(""), "*.toml").Select(path => Path.GetFileName(path)).Order(StringComparer.Ordinal)];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [MemberData(nameof(SampleJobs))]
    public void A_job_file_gives_the_tools_digits(string job)
    {
        Tool.Run("rate", "--job", Tool.Sample(job), "--out", _scratch["tool"], "--format", "csv").Succeeded();

        AssertSame(RatingEngine.Run(new RatingRequest { JobFile = Tool.Sample(job) }));
    }

    [Theory]
    [InlineData(3000, "r", "k", "year", "--estimator reml --period year --from 2016")]
    [InlineData(24_000, "'Région ' || r", "'a policy with a long name ' || k", "year", "--threads 2")]
    [InlineData(300, "date '1969-12-29' + r", "k / 2", "year", "--prior tariff --cap 3")]
    [InlineData(300, "r", "k", "make_date(year, 1, 1)", "--model regression --period year")]
    [InlineData(300, "r", "k", "make_date(2020, 1, 1) + 7 * (year - 2015)", "--model evolutionary --period year")]
    [InlineData(300, "r", "k", "year || 'Q1'", "--period year --from 2017Q1")]
    [InlineData(300, "r", "k % 11", "year", "--model crossed")]
    public void Columns_give_the_digits_of_a_file_with_the_same_rows(
        int risks, string region, string risk, string year, string options)
    {
        string file = Duck.WriteParquet(
            _scratch["book.parquet"], $"select * replace ({year} as year) from ({Books.Ragged(risks, region, risk: risk)})");
        string[] words = (Columns + options).Split(' ');
        Tool.Run(["rate", file, .. words, "--out", _scratch["tool"], "--format", "csv"]).Succeeded();

        AssertSame(Requests.TableOf(file).Rate(Columns + options));
    }

    [Theory]
    [InlineData("csv")]
    [InlineData("parquet")]
    public void Columns_can_go_to_a_folder_as_well(string format)
    {
        string file = Duck.WriteParquet(_scratch["book.parquet"], Books.Ragged(300));
        Books.Run(file, _scratch["files"], $"--format {format}").Succeeded();
        Books.Run(file, _scratch["tool"], "--format csv").Succeeded();

        AssertSame(Requests.TableOf(file).Rate(Columns + $"--out {_scratch["library"]} --format {format}"));
        Assert.Equal(Books.Fingerprint(_scratch["files"], "*." + format), Books.Fingerprint(_scratch["library"], "*." + format));
    }

    [Fact]
    public void The_premiums_of_many_partitions_come_in_the_order_of_the_keys()
    {
        const int Risks = 50_000, Rows = 45 * Risks;
        int[] risks = [.. Enumerable.Range(0, Rows).Select(row => (int)(row * 7919L % Risks))];
        InputTable book = new InputTable().Add("group", Array.ConvertAll(risks, risk => risk / 1000)).Add("risk", risks)
            .Add("ratio", Array.ConvertAll(risks, risk => risk + 0.5));

        OutputTable premiums = book.Rate("--levels group,risk --ratio ratio --within 1 --between 1,1").Premiums;

        Assert.Equal(Enumerable.Range(0, Risks).Select(risk => (long?)risk), premiums.GetIntegers("risk"));
        Assert.Equal(Enumerable.Range(0, Risks).Select(risk => risk + 0.5), premiums.GetNumbers("mean"));
    }

    private void AssertSame(RatingResult result)
    {
        string tool = _scratch["tool"];
        result.Premiums.SameAsFile(tool, "premiums");
        result.Groups.SameAsFile(tool, "groups");
        Assert.Equal(Books.Json(tool, "parameters.json").ToJsonString(), JsonObject.Create(result.Parameters)!.ToJsonString());
        JsonNode run = Books.Json(tool);
        Assert.Equal(run["warnings"]!.AsArray().Select(warning => (string)warning!), result.Warnings);
        Assert.Equal((long)run["risks"]!, result.Risks);
        Assert.Equal(
            run["rows"]!.AsObject().Select(count => (long)count.Value!),
            [result.RowsRead, result.RowsUsed, result.RowsEmpty, result.RowsRejected, result.RowsOutsideWindow]);
    }
}
