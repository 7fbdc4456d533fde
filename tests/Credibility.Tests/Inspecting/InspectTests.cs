using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;

namespace Credibility.Tests.Inspecting;

public sealed class InspectTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void ShowsRowsAndValuesAsKeysAndAsNumbers()
    {
        string file = _scratch.Write("a.csv", "policy,quarter,paid\n007,2024Q2,1.50\n008,2024Q3,lots\n");
        string report = Tool.Run("inspect", file).Succeeded().Out;
        Assert.Contains($"{file}: 2 rows", report, StringComparison.Ordinal);
        Assert.Matches(@"policy +number +'007'  '008' +7  8\n", report);
        Assert.Matches(@"quarter .* 2024-04-01  2024-07-01\n", report);
        Assert.Matches(@"paid .* 1\.5  \(but not 'lots'\)", report);
    }

    [Fact]
    public void AColumnThatCannotBeReadDoesNotHideTheOthers()
    {
        string file =
            Duck.WriteParquet(_scratch["a.parquet"], "select [i] nested, i id, (i + 0.5)::double x from range(5000) t(i)");
        string report = Tool.Run("inspect", file).Succeeded().Out;
        Assert.Contains("5,000 rows", report, StringComparison.Ordinal);
        Assert.Matches(@"id .* 0  1  2 +0  1  2\n", report);
        Assert.Matches(@"x .* 0\.5  1\.5  2\.5\n", report);
    }

    [Fact]
    public void GroupsFilesThatAreAlikeAndGoesOnAfterADamagedOne()
    {
        for (int i = 0; i < 500; i++)
        {
            _scratch.Write($"book/year={i}/part.csv", "risk,paid\na,1\nb,2\n");
        }

        _scratch.Write("book/other.csv", "risk,incurred\na,1\n");
        _scratch.Write("book/broken.parquet", "PAR1");
        ToolRun run = Tool.Run("inspect", _scratch["book"]);
        run.Failed(3, "broken.parquet", "1 of the 502 files");
        Assert.Contains("500 files alike: 1,000 rows", run.Out, StringComparison.Ordinal);
        Assert.Contains("In all: 1,001 rows in 501 files", run.Out, StringComparison.Ordinal);
        Assert.InRange(run.Out.Split('\n').Length, 10, 60);
    }

    [Fact]
    public void TextCannotSteerTheScreen()
    {
        ToolRun run = Tool.Run("inspect", _scratch.Write("a\u001b.csv", "k\u202e,x\n\"\u001b[2J\nb\",1\n")).Succeeded();
        Assert.DoesNotContain(run.Out + run.Error, letter => letter is '\u001b' or '\u202e');
        Assert.Contains(@"'\u001B[2J\u000Ab'", run.Out, StringComparison.Ordinal);
    }

    [Fact]
    public void TakesItsInputsFromAJob()
    {
        Assert.Contains(
            "60 rows", Tool.Run("inspect", "--job", Tool.Sample("hachemeister.toml")).Succeeded().Out, StringComparison.Ordinal);
        Tool.Run("inspect").Failed(2, "INPUT");
    }

    [Fact]
    public void ARunRecordsHowItsFilesWereRead()
    {
        Tool.Run("rate", "--job", Tool.Sample("book.toml"), "--out", _scratch["out"]).Succeeded();
        var group = Assert.Single(Books.Json(_scratch["out"])["read_as"]!.AsArray())!;
        Assert.Equal((1, Tool.Sample("book.parquet")), ((int)group["files"]!, (string)group["first"]!));
        Assert.Equal("Parquet", (string?)group["detected"]!["format"]);
    }
}
