using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;

namespace Credibility.Tests.Memory;

public sealed class BudgetTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [MemberData(nameof(ModelJobs.NamesInLeastMemory), MemberType = typeof(ModelJobs))]
    public void EveryModelSpillsToTheSameResults(string model) => AssertSpillingChangesNothing(model, 100_000, "i", "parquet");

    [Theory]
    [MemberData(nameof(ModelJobs.NamesInLeastMemory), MemberType = typeof(ModelJobs))]
    public void SoItDoesWithLongKeysAndCsv(string model) =>
        AssertSpillingChangesNothing(model, 30_000, "repeat('policy-', 20) || i", "csv");

    [Fact]
    public void ThreadsThatSpillAtOtherMomentsGiveTheSameBytes()
    {
        string rows = Books.Ragged(120_000, risk: "repeat('p', 400) || k") + " and t < 3 order by hash(i, t)";
        string book = Duck.WriteParquet(_scratch["book.parquet"], rows, "row_group_size 10000");
        foreach (string threads in (string[])["1", "4"])
        {
            Books.Run(book, _scratch[threads], $"--memory 180MB --threads {threads}").Succeeded();
        }

        Assert.True((long)Books.Json(_scratch["4"])["spilled_bytes"]! > 0);
        Assert.Equal(Books.Fingerprint(_scratch["1"], "p*"), Books.Fingerprint(_scratch["4"], "p*"));
    }

    [Fact]
    public void RunsOfKeptRowsThatSpillGiveTheSamePremiums()
    {
        // Most rows come in runs, some of them longer than a batch, and the last risks have one row each.
        string rows = $"""
            select *, unnest(range(if(i = 20, 3000, 1))) piece from ({Books.Ragged(120_000, risk: "repeat('p', 200) || k")})
            where i < 100_000 or "year" = 2015
            order by i, "year"
            """;
        string book = Duck.WriteParquet(_scratch["book.parquet"], rows);
        const string Job = "--period year --sum-periods --memory";
        string least = NamedSize(Books.Run(book, _scratch["whole"], $"{Job} 1MB"));
        Books.Run(book, _scratch["whole"], $"{Job} 4GB").Succeeded();
        Books.Run(book, _scratch["spilt"], $"{Job} {least}").Succeeded();

        Assert.True((long)Books.Json(_scratch["spilt"])["spilled_bytes"]! > 0);
        ModelJobs.AssertSameTables(_scratch["whole"], _scratch["spilt"]);
    }

    [Theory]
    [InlineData("i // 2", "k", "levels above the risks")]
    [InlineData("repeat('class-', 100) || (i // 2)", "k", "levels above the risks")]
    [InlineData("c", "repeat('p', 3000) || k", "buffers")]
    public void ARefusalNamesASizeThatWorks(string @class, string risk, string reason)
    {
        string book = Duck.WriteParquet(
            _scratch["book.parquet"], Books.Ragged(60_000, "0", @class, risk) + " and t < 2", "row_group_size 10000");
        ToolRun refused = Books.Run(book, _scratch["out"], "--memory 72MB");
        refused.Failed(1, reason, "72MB");
        Assert.False(Directory.Exists(_scratch["out"]));
        Books.Run(book, _scratch["out"], $"--memory {NamedSize(refused)}").Succeeded();
    }

    [Fact]
    public void ABadTempIsRefusedThoughNothingWouldSpill() =>
        Books.Run(Tool.Sample("book.parquet"), _scratch["out"], $"--temp {_scratch.Write("file", "")}")
            .Failed(1, "--temp", "file'");

    [Fact]
    public void ABadDefaultTempDoesNotHurtARunThatNeedsNone() => Tool.RunAsChild(
        new Dictionary<string, string> { ["TMPDIR"] = _scratch.Write("file", "") },
        "rate", "--job", Tool.Sample("hachemeister.toml"), "--out", _scratch["out"]).Succeeded();

    private static string NamedSize(ToolRun refused)
    {
        refused.Failed(1, "needs --memory ");
        return refused.Error.Split("needs --memory ")[1].Split(' ')[0];
    }

    private void AssertSpillingChangesNothing(string model, int risks, string key, string format)
    {
        string book = Duck.WriteParquet(
            _scratch["book.parquet"],
            $"from ({ModelJobs.Book(risks, key)}) where year < 2020 order by hash(i, year)",
            "row_group_size 20000");
        (string whole, string spilt, string again) = (_scratch["whole"], _scratch["spilt"], _scratch["again"]);
        string least = NamedSize(Rate(whole, "1MB", "1"));
        Rate(whole, "4GB", "2").Succeeded();
        Rate(spilt, least, "1").Succeeded();
        Rate(again, least, "5").Succeeded();

        Assert.Equal(0, (long)Books.Json(whole)["spilled_bytes"]!);
        Assert.True((long)Books.Json(spilt)["spilled_bytes"]! > 0);
        Assert.Equal(Books.Fingerprint(spilt, "p*"), Books.Fingerprint(again, "p*"));
        Assert.Empty(Directory.EnumerateFileSystemEntries(_scratch["temp"]));
        ModelJobs.AssertSameResults(whole, spilt, ModelJobs.Tolerance(model));

        ToolRun Rate(string results, string memory, string threads) => Tool.Run(
        [
            "rate", book, .. ModelJobs.Options(model), "--format", format, "--temp", _scratch["temp"],
            "--out", results, "--memory", memory, "--threads", threads,
        ]);
    }
}
