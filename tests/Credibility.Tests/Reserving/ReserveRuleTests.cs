using Credibility.Tests.Support;

namespace Credibility.Tests.Reserving;

public sealed class ReserveRuleTests : IDisposable
{
    private const string Keys = "--levels company,year --loss paid --premium premium", Book = Keys + " --period calendar";

    private static readonly string s_sample = Tool.Sample("reserve.csv");

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void TheSampleHasThePooledChainLadderOfSql()
    {
        Tool.Run("rate", "--job", Tool.Sample("reserve.toml"), "--out", _scratch["out"]).Succeeded().WarnedOnlyOf("nothing");

        List<object?[]> found = Duck.Query(
            $"create table t as select *, calendar - year as lag from {Duck.Quote(s_sample)}",
            """
            create table f as select a.lag, sum(b.paid) / sum(a.paid) as factor
            from t a join t b on (a.company, a.year, a.lag + 1) = (b.company, b.year, b.lag) group by all
            """,
            $"""
            select sum(paid * ((select product(factor) from f where f.lag >= t.lag) - 1)),
                (select sum(chain_ladder) from {Duck.Quote(_scratch["out/groups/*.parquet"])} where status = 'ok')
            from t where calendar = 2024
            """);
        Close.To((double)found[0][0]!, (double)found[0][1]!);
        Assert.Contains(
            "so the reserve is",
            Tool.Run("explain", _scratch["out"], "Cedar", "2024").Succeeded().Out.ReplaceLineEndings(" "),
            StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("select *, 12 * (calendar - year + 1) as months from t order by hash(paid)", "--lag months")]
    [InlineData("select * replace (make_date(calendar::int, 12, 31) as calendar) from t", "--period calendar")]
    [InlineData(
        "select * replace ((date '2020-01-01' + to_months(3 * (year - 2019)::int))::date as year, "
        + "(date '2020-03-15' + to_months(3 * (calendar - 2019)::int))::date as calendar) from t",
        "--period calendar")]
    [InlineData(
        "select * replace ((paid - lag(paid, 1, 0) over (partition by company, year order by calendar)) / 2 as paid) "
        + "from t",
        "--period calendar --incremental",
        2)]
    public void EverySpellingOfTheTrianglesGivesTheSameReserves(string select, string options, int copies = 1)
    {
        string input = Duck.WriteParquet(
            _scratch["book.parquet"], $"with t as (from {Duck.Quote(s_sample)}) select s.* from ({select}) s, range({copies})");
        Reserved plain = Reserved.Of(_scratch, s_sample, Book), other = Reserved.Of(_scratch, input, $"{Keys} {options}");

        Close.To(plain.Numbers("reserve"), other.Numbers("reserve"));
        Close.To(plain.Numbers("reserve_mse"), other.Numbers("reserve_mse"));
    }

    [Fact]
    public void ATriangleMayHaveAColumnForEachLag()
    {
        string input = _scratch.Write("wide.csv", "year,paid1,paid2,paid3\n1,30,80,100\n2,70,120,\n3,50,,\n");
        Reserved run = Reserved.Of(_scratch, input, "--levels year --loss paid* --period lag --lag lag --on-invalid skip");

        Close.To([0, 30, 75], run.Numbers("chain_ladder"));
    }

    [Fact]
    public void APeriodWithoutPaymentsStillAgesAnOrigin()
    {
        string input = _scratch.Write("book.csv", "year,calendar,paid\n1,1,50\n1,3,30\n2,2,40\n3,3,45\n");
        Reserved run = Reserved.Of(
            _scratch, input, "--levels year --loss paid --period calendar --incremental --pattern 0.5,0.3,0.2");

        Close.To([1, 0.8, 0.5], run.Numbers("developed"));
        Assert.Equal([80, 40, 45], run.Numbers("paid"));
    }

    [Theory]
    [InlineData("--pattern triangle")]
    [InlineData("--pattern pooled --mean 0.7")]
    [InlineData("--pattern 0.3,0.3,0.2,0.1,0.05,0.03,0.01")]
    public void ParametersFreezeTheModelWithItsPatterns(string options)
    {
        Reserved fitted = Reserved.Of(_scratch, s_sample, $"{Book} {options}");
        Reserved again = Reserved.Of(_scratch, s_sample, Book, "--parameters", fitted.ParametersPath);
        Reserved earlier = Reserved.Of(_scratch, s_sample, Book + " --to 2023", "--parameters", fitted.ParametersPath);

        Assert.Equal("", again.Run.Error);
        Close.To(fitted.Numbers("reserve"), again.Numbers("reserve"));
        Close.To(fitted.Numbers("benktander"), again.Numbers("benktander"));
        Assert.Equal(fitted.Numbers("developed")[1..6], earlier.Numbers("developed")[..5]);
    }

    [Fact]
    public void TrianglesThatCannotBeFittedDoNotDisturbTheOthers()
    {
        string input = _scratch.Write("book.csv", File.ReadAllText(s_sample) + """
            Nil,2023,2023,0,10
            Nil,2023,2024,0,10
            Refund,2023,2023,5,10
            Refund,2023,2024,-5,10
            Twice,2024,2024,5,10
            Twice,2024,2024,6,10
            Unpriced,2023,2023,5,-10
            Unpriced,2023,2024,6,-10
            """);
        Reserved plain = Reserved.Of(_scratch, s_sample, Book), run = Reserved.Of(_scratch, input, Book);

        Assert.Equal(["ok", "ok", "ok", "no_losses", "no_pattern", "repeated_cell", "no_premium"], run.Texts("status", "groups"));
        Close.To(plain.Numbers("reserve"), run.Numbers("reserve")[..18]);
        Close.To(plain.Total("reserve_mse"), run.Total("reserve_mse"));
        Assert.All([.. run.Texts("reserve")[18..], .. run.Texts("reserve", "groups")[3..]], text => Assert.Equal("", text));
        Assert.Contains("(no_pattern): 1 (Refund)", run.Run.Error, StringComparison.Ordinal);
        Assert.Contains("no_losses", Tool.Run("explain", run.Folder, "Nil", "2023").Succeeded().Out, StringComparison.Ordinal);
    }

    [Fact]
    public void DoubtfulOriginsAndPatternsAreReported()
    {
        string input = _scratch.Write("book.csv", File.ReadAllText(s_sample) + """
            Young,2022,2022,0,0
            Young,2023,2023,5,10
            Young,2023,2024,10,20
            Young,2024,2024,4,-3
            """);
        Reserved run = Reserved.Of(_scratch, input, Book), pooled = Reserved.Of(_scratch, input, Book + " --pattern pooled");

        Assert.Equal(["short_pattern", "short_pattern", "no_premium"], run.Texts("status")[18..]);
        Assert.Equal([0, 0, double.NaN], run.Numbers("reserve")[18..]);
        Assert.Equal([0, 20, -3], run.Numbers("exposure")[18..]);
        Assert.Equal(4, run.Numbers("chain_ladder")[^1]);
        Assert.Equal(1, run.Total("left_out"));
        Assert.All(
            ["(short_pattern): 1 (Young)", "(no_premium): 1 (Young)", "on the premium: 1 (Young)"],
            phrase => Assert.Contains(phrase, run.Run.Error, StringComparison.Ordinal));
        Assert.Equal("partial", pooled.Texts("status", "groups")[^1]);
    }

    [Theory]
    [InlineData(Keys, 2, "--lag COL")]
    [InlineData(Book + " --weight premium", 2, "--premium")]
    [InlineData(Book + " --floor 0.5", 2, "--floor")]
    [InlineData(Book + " --mean -1", 2, "0 or more")]
    [InlineData(Book + " --cap 100", 2, "--cap")]
    [InlineData(Book + " --missing-as-zero", 2, "--on-invalid skip")]
    [InlineData(Book + " --sum-periods", 2, "--incremental")]
    [InlineData(Book + " --incremental --from 2020", 2, "--from")]
    [InlineData(Book + " --pattern 0.5,0.8,1", 2, "not the running total")]
    [InlineData(Book + " --pattern year", 2, "pooled, company, triangle")]
    [InlineData(Book + " --pattern 0.5,0.5", 4, "6 lags")]
    [InlineData(Book + " --to 2019", 4, "one lag")]
    [InlineData(Book + " --to 2020", 4, "--within")]
    [InlineData(Keys + " --period premium --to 1000", 4, "before its origin")]
    [InlineData("--levels year --loss paid --period calendar", 4, "two rows for one lag")]
    [InlineData("--levels year --loss paid --period calendar --premium 0", 2, "above 0")]
    public void UnsuitableJobsAreRefused(string options, int exitCode, string phrase) =>
        Reserved.Try(_scratch, s_sample, options).Run.Failed(exitCode, phrase);

    [Fact]
    public void ABacktestIsRefused() =>
        Tool.Run(["backtest", s_sample, "--model", "reserve", .. Book.Split(' ')]).Failed(2, "--to");
}
