using Credibility.Tests.Support;

namespace Credibility.Tests.Evolutionary;

public sealed class TimingTests : IDisposable
{
    private const string Walk = "--mean 1 --within 1 --between 0.1 --drift 0.01";
    private const string Slope = "--slope --mean 1,0 --within 1 --between 0.1,0.01 --drift 0.01 --slope-drift 0";
    private const string Shocks = "--mean 1 --within 1 --between 0.1 --shift-variance 0.01";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(Walk)]
    [InlineData(Slope)]
    public void AMistypedLastPeriodDrawsAWarning(string options)
    {
        string book = Book((_, year) => $"{year}") + "3,2203,1,1\n";

        string warnings = Rate(book, options).Succeeded().Error;

        Assert.Contains("The last period is 2203", warnings, StringComparison.Ordinal);
        Assert.Equal(1, warnings.AsSpan().Count("[period-stray]"));
        Assert.Empty(Rate(book, options + " --to 2023").Succeeded().Error);
    }

    [Theory]
    [InlineData(Walk)]
    [InlineData(Slope)]
    public void RenewalsInDifferentMonthsDrawAWarning(string options)
    {
        string book = Book((risk, year) => $"{year}-{risk + 1:00}-01");

        Assert.Contains("One period is 1 month", Rate(book, options).Succeeded().Error, StringComparison.Ordinal);
        Assert.Empty(Rate(book, options + " --period-unit year").Succeeded().Error);
    }

    [Fact]
    public void LateEntrantsThatMissTheShocksTrendDrawAWarning()
    {
        string onTime = Book((_, year) => $"{year}"), late = onTime + "11,2022,1,1\n11,2023,1,1\n";

        string warnings = Rate(late, Shocks + " --scale-mean 1.05").Succeeded().Error;

        Assert.Contains("1 of 12 risks enter after the first period", warnings, StringComparison.Ordinal);
        Assert.Empty(Rate(onTime, Shocks + " --scale-mean 1.05").Succeeded().Error);
        Assert.Empty(Rate(late, Shocks + " --scale-mean 0.8 --shift-mean 0.2").Succeeded().Error);
    }

    [Fact]
    public void AnOriginAtAnotherDayOfItsPeriodIsRefusedWithTheCure()
    {
        Rate(Book((_, year) => $"{year}-01-01"), Slope).Succeeded();
        string frozen = _scratch.Write("frozen.json", File.ReadAllText(_scratch["out/parameters.json"]));
        string yearEnds = Book((_, year) => $"{year}-12-31");

        Rate(yearEnds, "--slope", "--parameters", frozen).Failed(2, "--period-unit");
        Rate(yearEnds, "--period-unit year", "--parameters", frozen).Succeeded();
    }

    private static string Book(Func<int, int, string> period) => "risk,period,ratio,weight\n" + string.Concat(
        from risk in Enumerable.Range(0, 11)
        from year in Enumerable.Range(2018, 6)
        select $"{risk},{period(risk, year)},{(risk + year) % 3},5\n");

    private ToolRun Rate(string book, string options, params string[] more) => Tool.Run(
    [
        "rate", _scratch.Write("book.csv", book), "--out", _scratch["out"], .. more,
        .. $"--model evolutionary --levels risk --period period --ratio ratio --weight weight {options}".Split(' '),
    ]);
}
