using System.Diagnostics;
using System.IO.Compression;
using System.Text;
using Credibility.Tests.Pipeline;
using Credibility.Tests.Safety;
using Credibility.Tests.Support;

namespace Credibility.Tests.Cli;

/// <summary>What the way of building could lose without an error: libraries, their data and the runtime's settings.</summary>
public sealed class ExecutableTests : IDisposable
{
    private static readonly Dictionary<string, string> s_noVariables = [];

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("compression zstd", 3000)]
    [InlineData("compression gzip", 3000)]
    [InlineData("compression brotli", 3000)]
    [InlineData("compression lz4_raw", 3000)]
    [InlineData("compression zstd, parquet_version v2", 3000)]
    [InlineData("compression zstd, row_group_size 3000000", 2_200_000)] // Too long for Arrow: ZstdSharp reads it.
    public void Every_codec_gives_the_means_that_DuckDB_finds(string options, int rows)
    {
        string select = $"select 'risk ' || (i % 7) risk, (i % 7 + i / {rows})::double x from range({rows}) t(i)";

        Rate(Duck.WriteParquet(_scratch["book.parquet"], select, options)).Succeeded();

        Assert.Equal(
            Books.Lines($"select risk, round(avg(x), 7) from ({select}) group by risk order by risk"),
            Books.Lines($"select risk, round(mean, 7) from {Books.Table(_scratch["out"], "premiums")} order by risk"));
    }

    [Theory]
    [InlineData("windows-1250", "Łódź")]
    [InlineData("shift_jis", "東京")]
    public void Code_pages_are_there(string name, string key)
    {
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(name)!;
        File.WriteAllBytes(_scratch["book.csv"], encoding.GetBytes($"risk,x\nA,1\nA,2\n{key},7\n{key},9\n"));

        Rate(_scratch["book.csv"], "--encoding", name).Succeeded();

        Assert.Equal(["A", key], Books.Lines($"select risk from {Books.Table(_scratch["out"], "premiums")} order by risk"));
    }

    [Fact]
    public void A_gzip_file_without_its_end_is_refused()
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            gzip.Write("risk,x\nA,1\nA,2\nB,7\nB,9\n"u8);
        }

        string book = _scratch["book.csv.gz"];
        File.WriteAllBytes(book, packed.ToArray());
        Rate(book).Succeeded();

        File.WriteAllBytes(book, packed.ToArray()[..^8]);
        Rate(book).Failed(3, "cut short");
    }

    [Fact]
    public void The_scripts_for_Slurm_start_this_same_tool()
    {
        string[] submit = ["slurm", "submit", "--job", Tool.Sample("book.toml"), "--out", _scratch["out"], "--dry-run"];
        string tool = Tool.Command[^1];

        Assert.Contains(
            File.ResolveLinkTarget(tool, returnFinalTarget: true)?.FullName ?? tool,
            Tool.RunAsChild(s_noVariables, submit).Succeeded().Out);
    }

    [SkippableFact]
    public void A_terminal_gets_a_progress_bar_and_its_cursor_back()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "It takes a terminal from util-linux's script.");
        const string InTerminal = """TERM=xterm SHELL=/bin/bash exec script -qec "${*@Q}" /dev/null </dev/null""";
        using Process run = SteppedRun.Start(["bash", "-c", InTerminal, "bash"], ["rate", "--job", Tool.Sample("book.toml")]);

        string screen = Tool.Finish(run).Succeeded().Out;

        Assert.Matches(@"(?s)\e\[\?25l.*\d%.*\e\[\?25h.*Done in", screen);
    }

    private ToolRun Rate(string book, params string[] more) =>
        Tool.RunAsChild(s_noVariables, ["rate", book, "--levels", "risk", "--ratio", "x", "--out", _scratch["out"], .. more]);
}
