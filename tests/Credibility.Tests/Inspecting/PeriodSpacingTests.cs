using System.Globalization;
using Credibility.Core;
using Credibility.Core.Passes;
using Credibility.Pipeline.Checks;
using Credibility.Pipeline.Jobs;
using Credibility.Tests.Support;

namespace Credibility.Tests.Inspecting;

public sealed class PeriodSpacingTests
{
    [Theory]
    [InlineData("20233 20234 20241 20242", "quarters")]
    [InlineData("233 234 241", "quarters")]
    [InlineData("2023.1 2023.2 2024.1", "quarters")]
    [InlineData("2024.1 2024.2 2024.3 2024.4", "quarters")]
    [InlineData("2303 2306 2309 2312 2403", "months")]
    [InlineData("2023.11 2023.12 2024.01", "months")]
    [InlineData("2023.11 2023.12 2023.9 2024.1", "months")]
    [InlineData("202351 202352 202401", "weeks")]
    [InlineData("20239 20241 202310 202311 202312", "months")]
    [InlineData("202403", "dates")]
    [InlineData("20230331 20240331", "dates")]
    [InlineData("201617 201718 201819", "fiscal years")]
    [InlineData("20162017 20172018", "fiscal years")]
    [InlineData("43831 44197 44562", "lie 365 to 366 apart")]
    [InlineData("12023 12024 22023 22024 32023 32024", "lie 1 to 9999 apart")]
    [InlineData("0 1 2 3 96 97 98 99", "century")]
    [InlineData("2022-01-01 2022-02-01 2022-03-01 2022-04-01 2023-01-01", "quarters")]
    [InlineData("2022-01-01 2022-02-01 2023-01-01 2023-02-01", "half years")]
    [InlineData("2004-05-01 2005-06-01 2006-07-01", "policy years")]
    public void CodesAreNamed(string periods, string phrase) => AssertFinds(periods, "period-codes", phrase);

    [Theory]
    [InlineData("2016 2017 2018 2019 2020 2021 2022 2023 2032*1", "last period is 2032, but only 1 of 161 rows")]
    [InlineData("0*30 2020 2021 2022 2023", "first period is 0")]
    [InlineData("2020 2021 2022 2023 9999*30", "the body of the book is 2020 to 2023")]
    [InlineData("1 2 3 4 5 6 7 8 99*1", "last period is 99")]
    [InlineData("1900-01-01*2 2021-01-01 2022-01-01 2023-01-01", "first period is 1900-01-01")]
    [InlineData("2020*90 2021*90 2022*90 2023*1 2024*1 2025*1 2026*1", "only 4 of 274 rows")]
    public void StraysAreNamed(string periods, string phrase) => AssertFinds(periods, "period-stray", phrase);

    [Fact]
    public void StraysAtBothEndsDoNotHideEachOtherOrACode() => Assert.Equal(
        ["period-stray", "period-stray", "period-codes"], Check(List("0*1 20233 20234 20241 99999*1")).Select(each => each.Code));

    [Theory]
    [InlineData("2024")]
    [InlineData("2011 2012 2013 2014 2021 2022")]
    [InlineData("2018 2019 2021 2022 2023 2024*1")]
    [InlineData("2010*1 2014*2 2016 2017 2018 2019 2020 2021 2022 2023")]
    [InlineData("2000 2005 2010 2015")]
    [InlineData("12 24 36 48")]
    [InlineData("2023.5 2023.75 2024 2024.25")]
    [InlineData("2022.5 2023.5 2024.5")]
    [InlineData("20241 20242 20243 20244")]
    [InlineData("45000 45001 45002 45005")]
    [InlineData("2022-01-01 2022-04-01 2022-07-01 2022-10-01 2023-01-01")]
    [InlineData("2022-01-01 2022-02-01 2022-03-01 2022-04-01")]
    public void TrueTimesDrawNothing(string periods) => Assert.Empty(Check(List(periods)));

    [Fact]
    public void ContinuousTimesSeldomDrawAnything()
    {
        var random = new Random(1);
        int alarms = Enumerable.Range(0, 1000).Count(_ =>
        {
            double[] times = [.. Enumerable.Range(0, random.Next(12, 200)).Select(_ => 2015 + (8 * random.NextDouble())).Order()];
            return Check(new PeriodList(times, Array.ConvertAll(times, _ => 1L), AreDates: false)).Length > 0;
        });
        Assert.InRange(alarms, 0, 5);
    }

    [Theory]
    [InlineData("2022", null, "202001 202301", true)]
    [InlineData("2022", null, "20201 20234", true)]
    [InlineData("2022", null, "21915 23011", true)]
    [InlineData("22", null, "2020 2023", true)]
    [InlineData(null, "202212", "20201 20234", true)]
    [InlineData(null, "2022", "19 23", true)]
    [InlineData("2022", "2030", "2022 2023", false)]
    [InlineData("0", "9999", "202001 202301", false)]
    [InlineData("1", "120", "10 24", false)]
    [InlineData("2022", null, "2022-01-01", false)]
    public void AnEndOfAnotherFormIsDoubted(string? from, string? to, string periods, bool warns) => Assert.Equal(
        warns ? ["period-window"] : [], PeriodWindow.Parse(from, to)!.Warnings(List(periods)).Select(each => each.Code));

    [Theory]
    [InlineData("20233 20234 20241 20242", "--model regression", "[period-codes]")]
    [InlineData("20233 20234 20241 20242", "--from 20233", null)]
    [InlineData("2023-3 2023-4 2024-1 2024-2", "--model regression", "[period-codes]")]
    [InlineData("202001 202101 202201 202301", "--from 2022", "[period-window]")]
    [InlineData("2004/05 2005/06 2006/07 2007/08", "--model regression --from 2005/06 --period-unit year", null)]
    public void ARunChecksThePeriodsThatItCounts(string periods, string options, string? code)
    {
        using var scratch = new Scratch();
        string book = scratch["book.csv"];
        File.WriteAllLines(book, Enumerable.Range(1, 3)
            .SelectMany(risk => periods.Split(' ').Select((period, i) => $"{risk},{period},{(10 * risk) + ((i + risk) % 2)}"))
            .Prepend("risk,period,ratio"));

        string[] job = ["rate", book, "--levels", "risk", "--ratio", "ratio", "--period", "period", "--out", scratch["out"]];
        string warnings = Tool.Run([.. job, .. options.Split(' ')]).Succeeded().Error;

        Assert.Equal(code is null ? 0 : 1, warnings.AsSpan().Count("[period-"));
        Assert.Contains(code ?? "", warnings, StringComparison.Ordinal);
    }

    [Fact]
    public void TheEndsAloneShowDates() =>
        Assert.Equal("period-codes", Assert.Single(PeriodCodes.OfEnds(new(PeriodScale.Numbers, 202301, 202412, 1))).Code);

    private static void AssertFinds(string periods, string code, string phrase)
    {
        Finding finding = Assert.Single(Check(List(periods)));
        Assert.Equal(code, finding.Code);
        Assert.Contains(phrase, finding.Message, StringComparison.Ordinal);
    }

    private static Finding[] Check(PeriodList periods) => [.. PeriodChecks.Spacing(
        periods, periods.AreDates ? new(PeriodScale.Months, 0, 0, 1 / 12.0) : new(PeriodScale.Numbers, 0, 0, 1))];

    /// <summary>Each period has 20 rows, or the number after its star.</summary>
    private static PeriodList List(string text)
    {
        string[][] periods = [.. text.Split(' ').Select(period => period.Split('*'))];
        bool dates = text.Contains('-');
        return new PeriodList(
            [.. periods.Select(period => dates
                ? (DateTime.Parse(period[0], CultureInfo.InvariantCulture) - DateTime.UnixEpoch).TotalDays
                : double.Parse(period[0], CultureInfo.InvariantCulture))],
            [.. periods.Select(period => long.Parse(period.ElementAtOrDefault(1) ?? "20", CultureInfo.InvariantCulture))],
            dates);
    }
}
