using System.Text.Json.Nodes;
using Credibility.Tests.Support;

namespace Credibility.Tests.Pipeline;

public sealed class RowRuleTests : IDisposable
{
    private const int Rows = 43;
    private const string Options = "--loss loss --prior tariff --period year --from 2000";

    // In the first vector, in a later one, and in the scalar tail.
    private static readonly int[] s_oddRows = [1, 20, Rows];

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(",2,3,1,2020", "risk", "missing key")]
    [InlineData("X,-2,3,1,2020", "weight", "negative weight")]
    [InlineData("X,,3,1,2020", "weight", "missing weight beside a value")]
    [InlineData("X,Infinity,3,1,2020", "weight", "infinite value")]
    [InlineData("X,two,3,1,2020", "weight", "text that is not a number")]
    [InlineData("X,2,,1,2020", "loss", "missing value on a positive weight")]
    [InlineData("X,2,NaN,1,2020", "loss", "missing value on a positive weight")]
    [InlineData("X,2,-1e999,1,2020", "loss", "infinite value")]
    [InlineData("X,2,3x,1,2020", "loss", "text that is not a number")]
    [InlineData("X,1e-300,1e300,1,2020", "loss", "ratio or weight beyond the range of numbers")]
    [InlineData("X,2,3,0,2020", "tariff", "tariff not above 0")]
    [InlineData("X,2,3,-1,2020", "tariff", "tariff not above 0")]
    [InlineData("X,2,3,,2020", "tariff", "tariff not above 0")]
    [InlineData("X,2,3,1,", "year", "missing period")]
    [InlineData("X,2,3,1,soon", "year", "text that is not a period like the others")]
    public void AnInvalidRowStopsTheRunOrIsRejected(string row, string column, string problem)
    {
        foreach (int place in s_oddRows)
        {
            Run(Book(row, place)).Failed(3, $"book.csv, row {place}, column '{column}': {problem}", "--on-invalid skip");
        }

        Assert.False(Directory.Exists(_scratch["out"]));
        Assert.Contains(
            "left out: 3", Run(Book(row, s_oddRows), "--on-invalid skip").Succeeded().Error, StringComparison.Ordinal);
        Assert.Equal(
            s_oddRows.Select(place => $"{_scratch["book.csv"]}|{place}|{problem} in column '{column}'"),
            Books.Lines($"from {Books.Table(_scratch["out"], "rejected")}"));
        AssertRows(rejected: 3);
        Assert.Equal(["4|40|80.0"], Premiums("count(*), sum(observations), sum(weight)"));
    }

    [Theory]
    [InlineData("X,0,0,1,2020", "")]
    [InlineData("X,0,,,2020", "")]
    [InlineData("X,,,,2020", "")]
    [InlineData("X,0,2.5,1,2020", "Losses of 7.5 are on zero weight")]
    public void AnEmptyRowsRiskIsRated(string row, string warning)
    {
        string error = Run(Book(row, s_oddRows)).Succeeded().Error;
        Assert.Contains(warning, error, StringComparison.Ordinal);
        Assert.Equal(warning.Length > 0, error.Contains("zero weight", StringComparison.Ordinal));
        AssertRows(empty: 3);
        Assert.Equal(
            ["0|0.0|true|0.0|true"], Premiums("observations, weight, mean is null, z, premium = complement", "risk = 'X'"));
    }

    [Theory]
    [InlineData("X,2,-3,1,2020", "", "-1.5")]
    [InlineData("X,2,,1,2020", "--missing-as-zero", "0.0")]
    public void RecoveriesAndMissingClaimsAreObservations(string row, string options, string mean)
    {
        Run(Book(row, s_oddRows), options).Succeeded();
        AssertRows();
        Assert.Equal([$"3|6.0|{mean}"], Premiums("observations, weight, mean", "risk = 'X'"));
    }

    [Fact]
    public void MissingAsZeroDoesNotExcuseText() =>
        Run(Book("X,2,lots,1,2020", 5), "--missing-as-zero").Failed(3, "row 5", "'lots'");

    [Fact]
    public void ARowOutsideTheWindowIsNotJudged()
    {
        Run(Book(",-2,x,0,1999", s_oddRows)).Succeeded();
        AssertRows(outside: 3);
    }

    [Fact]
    public void AFileWithoutAnyPeriodIsInvalidUnderAWindowOfDates()
    {
        _scratch.Write("in/a.csv", "risk,weight,ratio,quarter\nA,1,1,2024Q1\nA,1,2,2024Q2\nB,1,5,2024Q1\n");
        _scratch.Write("in/b.csv", "risk,weight,ratio,quarter\nB,1,6,\n");
        Books.Run(_scratch["in"], _scratch["out"], "--period quarter --from 2024Q1", "risk")
            .Failed(3, "b.csv, row 1,", "missing period");
    }

    [Fact]
    public void NullsInParquetAreAccountedFor()
    {
        string book = $"""
            select * replace (nullif(class, 4) as class, nullif(risk, 13) as risk, case when i % 97 > 0 then ratio end as ratio)
            from ({Books.Ragged(6000)})
            """;
        string fates = $"""
            select *, case when year = 2015 then 'outside_window'
                           when class is null or risk is null or (ratio is null and weight > 0) then 'rejected'
                           when weight = 0 then 'empty' else 'used' end fate from ({book})
            """;
        string results = _scratch.Rate(book, "--on-invalid skip --period year --from 2016");
        SqlOracle.Check(results, $"from ({fates}) where fate in ('used', 'empty')");
        JsonNode run = Books.Json(results);
        List<object?[]> totals =
            Duck.Query($"select coalesce(fate, 'read'), count(*), sum(weight) from ({fates}) group by rollup (fate)");
        Assert.Equal(5, totals.Count);
        foreach (object?[] total in totals)
        {
            Assert.Equal(total[1], (long)run["rows"]![(string)total[0]!]!);
            Close.To((double)total[2]!, (double)run["weight"]![(string)total[0]!]!);
        }
    }

    [Fact]
    public void TheEarlierFileIsReportedThoughItsInvalidRowComesLate()
    {
        const string Book = "select n % 9 risk, case when n = {0} then -1 else 1 end weight, n ratio from range(400000) book(n)";
        Books.WriteCsv(_scratch["in/a.csv"], Book.Replace("{0}", "399998", StringComparison.Ordinal));
        Duck.WriteParquet(_scratch["in/b.parquet"], Book.Replace("{0}", "0", StringComparison.Ordinal));
        Books.Run(_scratch["in"], _scratch["out"], "--threads 4", "risk").Failed(3, "a.csv, row 399999,");
    }

    [Fact]
    public void ABookWithNoRowLeftIsBadInput()
    {
        Run(Book(""), "--to 2001").Failed(3, "No row is left", "--from and --to");
        Run(_scratch.Write("book.csv", "risk,weight,loss,tariff,year\n")).Failed(3, "has no rows");
    }

    private string Book(string oddRow, params int[] places) => _scratch.Write(
        "book.csv",
        "risk,weight,loss,tariff,year\n" + string.Concat(Enumerable.Range(1, Rows)
            .Select(row => places.Contains(row) ? oddRow + "\n" : $"R{row % 4},2,{(row % 4 * 10) + (row % 3)},1,2020\n")));

    private ToolRun Run(string input, string options = "") => Books.Run(input, _scratch["out"], $"{Options} {options}", "risk");

    private string[] Premiums(string columns, string filter = "true") =>
        Books.Lines($"select {columns} from {Books.Table(_scratch["out"], "premiums")} where {filter}");

    private void AssertRows(int empty = 0, int rejected = 0, int outside = 0) => Assert.Equal(
        [("read", Rows), ("used", Rows - empty - rejected - outside), ("empty", empty), ("rejected", rejected),
            ("outside_window", outside)],
        Books.Json(_scratch["out"])["rows"]!.AsObject().Select(count => (count.Key, (int)count.Value!)));
}
