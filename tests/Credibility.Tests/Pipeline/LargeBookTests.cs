using Credibility.Tests.Support;

namespace Credibility.Tests.Pipeline;

/// <summary>A book of enough rows for several partitions, in many row groups: sorted, then by period, then shuffled.</summary>
public sealed class LargeBook : IDisposable
{
    private readonly Scratch _scratch = new();

    public LargeBook() => Input = Duck.WriteParquet(
        _scratch["large.parquet"],
        """
        select (i % 5)::int region, 'C' || i % 35 "class", case when i % 3 = 0 then 'a long policy key ' else 'P' end || i risk,
               (case when n % 500009 = 400000 then -1 else hash(n) % 50 end)::double weight,
               i % 5 + hash(i % 35) % 10 / 10 + hash(i) % 10 / 10 + hash(n, 1) % 64 / 16 ratio, n
        from (select n, case when n < 700000 then n // 10 when n < 1400000 then n % 80000 else (hash(n, 2) % 90000)::bigint end i
              from range(2200000) book(n))
        """,
        "row_group_size 50000");

    public string Input { get; }

    public string Valid => $"from {Duck.Quote(Input)} where weight >= 0";

    public void Dispose() => _scratch.Dispose();
}

public sealed class LargeBookTests(LargeBook book) : IClassFixture<LargeBook>, IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void ThreadsChangeNoByte()
    {
        string one = Rate("1", "--threads 1");
        Assert.True(Directory.GetFiles(Path.Combine(one, "premiums")).Length > 1);
        SqlOracle.Check(one, book.Valid);
        Assert.Equal(
            ["400001", "900010", "1400019", "1900028"], Books.Lines($"select \"row\" from {Books.Table(one, "rejected")}"));
        foreach (string threads in (string[])["2", "5"])
        {
            string other = Rate(threads, $"--threads {threads}");
            Assert.Equal(Books.Fingerprint(one, "par*"), Books.Fingerprint(other, "par*"));
            Assert.Equal(Books.Json(one)["weight"]!.ToJsonString(), Books.Json(other)["weight"]!.ToJsonString());
        }
    }

    [Fact]
    public void CsvIsSortedAcrossPartitionsAndReadsBackExactly()
    {
        const string Figures = "region, class, risk, premium::double, mse::double";
        string csv = Rate("csv", "--format csv"), parquet = Rate("parquet", "");
        Assert.Equal(
            Books.Lines($"select {Figures} from {Books.Table(parquet, "premiums")} order by region, class, risk"),
            Books.Lines($"select {Figures} from {Books.Table(csv, "premiums")}"));
        Assert.Equal(
            ["groups.csv", "parameters.json", "premiums.csv", "rejected.csv", "report.html", "run.json"],
            Directory.GetFileSystemEntries(csv).Select(Path.GetFileName).Order(StringComparer.Ordinal));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(16)]
    public void TheFirstInvalidRowIsTheOneReported(int threads) =>
        Books.Run(book.Input, _scratch["out"], $"--threads {threads}").Failed(3, "large.parquet, row 400001,", "'weight'", "-1");

    [Fact]
    public void NothingIsAllocatedPerRow()
    {
        const long Rows = 2_200_000;
        Rate("warm", "--threads 1");
        string small = Duck.WriteParquet(_scratch["small.parquet"], $"from {Duck.Quote(book.Input)} where n < 700000");
        long few = Allocated(small), all = Allocated(book.Input);

        // The smallest object has 24 bytes, so one for each extra row would be several times this.
        Assert.InRange(all - few, long.MinValue, 4 * Rows);

        long Allocated(string input)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            Books.Run(input, _scratch["out"], "--threads 1 --on-invalid skip").Succeeded();
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }
    }

    private string Rate(string name, string options)
    {
        Books.Run(book.Input, _scratch[name], $"--on-invalid skip {options}").Succeeded();
        return _scratch[name];
    }
}
