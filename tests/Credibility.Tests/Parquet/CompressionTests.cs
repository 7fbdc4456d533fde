using Credibility.Tests.Support;

namespace Credibility.Tests.Parquet;

/// <summary>The option as users meet it. In the native build, these also prove that Parquet.Net finds every type.</summary>
public sealed class CompressionTests : IDisposable
{
    private static readonly string[] s_columns = ["--levels", "class,risk", "--ratio", "ratio", "--period", "year"];
    private static readonly string[] s_given = ["--mean", "3", "--within", "2", "--between", "1,1"];

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("zstd", "(i % 5)::tinyint")]
    [InlineData("zstd", "(i % 5)::smallint")]
    [InlineData("zstd", "(i % 5)::integer")]
    [InlineData("zstd", "(i % 5)::bigint")]
    [InlineData("zstd", "(i % 5)::utinyint")]
    [InlineData("snappy", "(i % 5)::usmallint")]
    [InlineData("snappy", "(i % 5)::uinteger")]
    [InlineData("snappy", "(i % 5)::ubigint")]
    [InlineData("snappy", "date '2020-01-01' + (i % 5)::integer")]
    [InlineData("snappy", "'Zürich ' || i % 5")]
    public void Every_table_is_compressed_and_keeps_its_values_and_types(string codec, string key)
    {
        // With three levels, the groups table has nulls in the column of the second.
        string book = Book(key);
        string[] job =
        [
            "rate", book, "--levels", "region,class,risk", "--ratio", "ratio", "--period", "year", "--on-invalid", "skip",
            "--mean", "3", "--within", "2", "--between", "1,1,1", "--no-sync",
        ];
        Tool.Run([.. job, "--out", _scratch["plain"]]).Succeeded();
        Tool.Run([.. job, "--out", _scratch["packed"], "--compression", codec]).Succeeded();

        Assert.Equal(["UNCOMPRESSED"], Codecs("plain/*"));
        Assert.Equal([codec.ToUpperInvariant()], Codecs("packed/*"));
        Assert.All(["premiums", "groups", "periods", "rejected"], table =>
        {
            (string plain, string packed) = (Parts($"plain/{table}"), Parts($"packed/{table}"));
            Assert.Equal(Duck.Query($"describe from {plain}"), Duck.Query($"describe from {packed}"));
            Assert.Equal(Duck.Query($"from {plain}"), Duck.Query($"from {packed}"));
        });
        Assert.Equal(
            Duck.Query($"select distinct class, typeof(class) from {Duck.Quote(book)} order by 1"),
            Duck.Query($"select distinct class, typeof(class) from {Parts("packed/groups")} where class is not null order by 1"));
    }

    [Fact]
    public void A_state_and_previous_results_do_not_depend_on_it()
    {
        string[] job = [.. Job(), "--state", _scratch["state"]];
        Tool.Run([.. job, "--out", _scratch["first"], "--compression", "zstd"]).Succeeded();
        ToolRun second = Tool.Run([.. job, "--out", _scratch["second"], "--previous", _scratch["first"]]).Succeeded();

        Assert.DoesNotContain("compression", second.Out + second.Error, StringComparison.Ordinal);
        Assert.Equal([60L], Duck.Query($"select count(*) from {Parts("second/premiums")} where previous = premium")[0]);
    }

    [Fact]
    public void A_cluster_compresses_too()
    {
        string[] work = ["--work", _scratch["work"]];
        Tool.Run(["stage", "plan", .. Job()[1..], .. work, "--tasks", "1", "--out", _scratch["out"], "--compression", "zstd"])
            .Succeeded();
        foreach (string stage in (string[])["scan", "merge", "estimate", "rate", "publish"])
        {
            Tool.Run(["stage", stage, .. work, "--task", "0"]).Succeeded();
        }

        Assert.Equal(["ZSTD"], Codecs("out/*"));
    }

    [Fact]
    public void A_back_test_compresses_the_fits_that_it_keeps()
    {
        Tool.Run(
        [
            "backtest", Book(), .. s_columns, .. s_given, "--on-invalid", "skip", "--keep-fits", "--out", _scratch["out"],
            "--compression", "snappy",
        ]).Succeeded();

        Assert.Equal(["SNAPPY"], Codecs("out/fits/**"));
    }

    [Fact]
    public void A_generated_book_has_the_same_rows_compressed()
    {
        string[] book = ["generate", "--risks", "300", "--keys", "text", "--out"];
        Tool.Run([.. book, _scratch["plain.parquet"]]).Succeeded();
        Tool.Run([.. book, _scratch["packed.parquet"], "--compression", "zstd"]).Succeeded();

        Assert.Equal(
            Duck.Query($"from {Duck.Quote(_scratch["plain.parquet"])}"),
            Duck.Query($"from {Duck.Quote(_scratch["packed.parquet"])}"));
        Assert.True(new FileInfo(_scratch["packed.parquet"]).Length < new FileInfo(_scratch["plain.parquet"]).Length);
        Tool.Run([.. book, _scratch["book.csv"], "--compression", "zstd"]).Failed(2, "--compression is for Parquet");
    }

    [Fact]
    public void A_job_file_may_ask_for_it_and_CSV_refuses_it()
    {
        File.WriteAllText(_scratch["job.toml"], "job-format = 1\ncompression = \"snappy\"\n");
        string[] job = [.. Job(), "--job", _scratch["job.toml"], "--out", _scratch["out"]];
        Tool.Run(job).Succeeded();

        Assert.Equal(["SNAPPY"], Codecs("out/*"));
        Tool.Run([.. job, "--format", "csv"]).Failed(2, "--compression is for Parquet results");
        Tool.Run([.. job, "--format", "csv", "--compression", "none"]).Succeeded();
        Tool.Run([.. job, "--compression", "gzip"]).Failed(2, "none, snappy, zstd");
    }

    [Fact]
    public void A_date_that_Parquet_Net_cannot_write_is_refused_only_under_compression()
    {
        string[] job = [.. Job("if(i % 5 = 0, date '12000-01-01', date '2020-01-01')"), "--out", _scratch["out"]];
        Tool.Run(job).Succeeded();
        Tool.Run([.. job, "--compression", "zstd"]).Failed(3, "'class'", "leave --compression out");

        Assert.Equal([12000L], Duck.Query($"select max(year(class)) from {Parts("out/groups")}")[0]);
    }

    private string[] Job(string key = "i % 5") =>
        ["rate", Book(key), .. s_columns, .. s_given, "--on-invalid", "skip", "--no-sync"];

    /// <summary>Sixty risks over four years, with one invalid row.</summary>
    private string Book(string key = "i % 5") => Duck.WriteParquet(_scratch["book.parquet"], $"""
        select i % 2 as region, {key} as class, md5(i::varchar) as risk, 2020 + t as year,
            case when i + t > 0 then 1 + i % 3 + hash(i, t) % 100 / 50 end as ratio
        from range(60) risks(i), range(4) years(t)
        """);

    private string Parts(string table) => Duck.Quote($"{_scratch[table]}/*.parquet");

    private IEnumerable<object?> Codecs(string tables) =>
        Duck.Query($"select distinct compression from parquet_metadata({Parts(tables)})").Select(row => row[0]);
}
