using Credibility.Tests.Support;

namespace Credibility.Tests.Reserving;

/// <summary>Books that the options describe wrongly, and whose reserves would look plausible.</summary>
public sealed class MisreadBookTests : IDisposable
{
    private const string Unpriced = "--levels company,year --loss paid --period calendar", Book = Unpriced + " --premium premium";
    private const string RunOff = "from totals where year <= 2021 and calendar >= 2023";
    private const string Shares = " --pattern 0.4,0.3,0.1,0.1,0.06,0.04";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("from totals", Book + " --incremental", "leave out --incremental")]
    [InlineData("from payments", Book + Shares, "add --incremental")]
    [InlineData("from totals", Unpriced, "Without --premium")]
    [InlineData("from totals where (company, year, calendar) != ('Birch', 2022, 2024)", Book, "last period: 1 (Birch)")]
    [InlineData("from totals union all select 'Cedar', 2024, 2025, 0, 770", Book, "back to 0: 1 (Cedar)")]
    [InlineData("from totals where year = 2019", Book + Shares, "nothing is reserved")]
    [InlineData(
        "select *, calendar - year as age from payments where (company, year, calendar) != ('Birch', 2020, 2022)",
        Book + " --incremental --lag age",
        "some lag: 1 (Birch)")]
    [InlineData("from totals where (company, year, calendar) != ('Birch', 2021, 2021)", Book, "in between: 1 (Birch)")]
    [InlineData("from totals where (company, year, calendar) != ('Birch', 2019, 2019)", Book, "in between: 1 (Birch)")]
    [InlineData("from totals where (company, year, calendar) != ('Birch', 2020, 2022)", Book, "in between: 1 (Birch)")]
    [InlineData(
        "select *, calendar - year as age from totals where (company, year, calendar) != ('Birch', 2021, 2021)",
        Book + " --lag age",
        "in between: 1 (Birch)")]
    [InlineData("from totals", Book + " --mean 70", "not a percentage")]
    [InlineData(RunOff, Book + Shares, "earliest lag, which is 2")]
    [InlineData(
        "select * replace (code(year) / 10 as year, code(calendar) / 10 as calendar) from payments",
        Book + " --incremental",
        "not evenly spaced: 0, 0.1, 0.2, 0.3, 0.7")]
    public void ALikelyMisreadingGetsAWarning(string select, string options, string phrase) =>
        Assert.Contains(phrase, Reserved.Of(_scratch, Input(select), options).Run.Error, StringComparison.Ordinal);

    [Theory]
    [InlineData("from payments", Book + " --incremental")]
    [InlineData("from totals", Book + Shares + " --mean 0.7")]
    [InlineData("from totals where calendar - year < 4", Book)]
    [InlineData("select * replace (100 * year + 1 as year, 100 * calendar + 12 as calendar) from totals", Book)]
    [InlineData("from totals where calendar >= 2021", Book)]
    [InlineData("select *, calendar - year as age from totals where calendar >= 2021", Book + " --lag age")]
    [InlineData(RunOff, Book + " --pattern 0.8,0.1,0.06,0.04")]
    public void ASoundBookGetsNone(string select, string options) =>
        Assert.All(
            Reserved.Of(_scratch, Input(select), options).Run.Error.Split('\n', StringSplitOptions.RemoveEmptyEntries),
            line => Assert.Matches("^warning: The (between variance|periods,)", line));

    [Theory]
    [InlineData("select * replace (code(year) as year, code(calendar) as calendar) from totals", "20212, look like codes")]
    [InlineData("from payments", "add --incremental")]
    public void AFailureNamesTheMisreading(string select, string phrase) =>
        Reserved.Try(_scratch, Input(select), Book).Run.Failed(4, phrase);

    [Fact]
    public void AFallingTriangleIsNamedAndItsCureGivesTheChainLadder()
    {
        const string Options = "--levels ay --loss incurred --period cal";
        string input = _scratch.Write(
            "falling.csv",
            "ay,cal,incurred\n2020,2020,1000\n2020,2021,960\n2020,2022,940\n2020,2023,935\n2021,2021,1100\n2021,2022,1040\n"
            + "2021,2023,1025\n2022,2022,1200\n2022,2023,1160\n2023,2023,1250\n");
        double last = 935.0 / 940, second = 1965.0 / 2000 * last, first = 3160.0 / 3300 * second;

        Reserved.Try(_scratch, input, Options).Run.Failed(4, "falling triangles", "--within 0");
        Assert.Equal(
            (1025 * (last - 1)) + (1160 * (second - 1)) + (1250 * (first - 1)),
            Reserved.Of(_scratch, input, Options + " --within 0").Total("reserve"),
            1e-9);
    }

    [Fact]
    public void GentlyFallingTotalsAreNotTakenForPayments()
    {
        string input = Input("select * replace (premium * (1 - (calendar - year) / 50) + paid / 100 as paid) from totals");

        Assert.DoesNotContain("--incremental", Reserved.Try(_scratch, input, Book).Run.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(Book, Unpriced, "Add --premium")]
    [InlineData(Unpriced, Book, "without --premium")]
    public void LossRatiosAndAmountsAreNotMixed(string fitted, string used, string phrase)
    {
        string input = Tool.Sample("reserve.csv"), parameters = Reserved.Of(_scratch, input, fitted).ParametersPath;

        Reserved.Try(_scratch, input, used, "--parameters", parameters).Run.Failed(2, phrase);
    }

    /// <summary>In the query, <c>code(x)</c> turns the years from 2019 into quarters spelled 20201, 20202 and so on.</summary>
    private string Input(string select) => Duck.WriteParquet(_scratch["book.parquet"], $"""
        with totals as (from {Duck.Quote(Tool.Sample("reserve.csv"))}),
        payments as (
            select * replace (paid - lag(paid, 1, 0) over (partition by company, year order by calendar) as paid) from totals)
        {select.Replace("code(year)", Code("year")).Replace("code(calendar)", Code("calendar"))}
        """);

    private static string Code(string year) => $"(20201 + 10 * (({year} - 2019) // 4) + ({year} - 2019) % 4)";
}
