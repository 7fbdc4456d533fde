using Credibility.Core;
using Credibility.Pipeline.Jobs;

namespace Credibility.Tests.Jobs;

public sealed class PeriodWindowTests
{
    [Fact]
    public void Without_ends_there_is_no_window() => Assert.Null(PeriodWindow.Parse(null, null));

    [Theory]
    [InlineData("2020", "2024", false, 2020, 2024)]
    [InlineData("-1.5", null, false, -1.5, double.PositiveInfinity)]
    [InlineData("9", "10", false, 9, 10)]
    [InlineData("1970", "1970", true, 0, 364)]
    [InlineData(null, "1970Q1", true, double.NegativeInfinity, 89)]
    [InlineData("1970-02", "1970", true, 31, 364)]
    [InlineData("1970-01-31", "1970-01", true, 30, 30)]
    public void Both_ends_are_included(string? from, string? to, bool dates, double least, double greatest) =>
        Assert.Equal((least, greatest), PeriodWindow.Parse(from, to)!.Bounds(dates));

    [Theory]
    [InlineData("last year", null, "--from 'last year' is not a period")]
    [InlineData(null, "NaN", "--to 'NaN' is not a period")]
    [InlineData(null, "2023-02-29", "is not a period")]
    [InlineData("10", "9", "--from 10 is after --to 9")]
    [InlineData("2025", "2024Q4", "is after")]
    [InlineData("3", "2024Q4", "mix a date with a number")]
    public void Nonsense_is_wrong_usage(string? from, string? to, string expected) =>
        AssertUsage(expected, () => PeriodWindow.Parse(from, to));

    [Theory]
    [InlineData("2024Q1", false, "--to 2024Q1 is a date")]
    [InlineData("202403", true, "--to 202403 is a number")]
    public void An_end_must_be_of_the_columns_kind(string to, bool dates, string expected) =>
        AssertUsage(expected, () => PeriodWindow.Parse(null, to)!.Bounds(dates));

    private static void AssertUsage(string expected, Action action)
    {
        CredibilityException error = Assert.Throws<CredibilityException>(action);
        Assert.Equal(Failure.Usage, error.Failure);
        Assert.Contains(expected, error.Message, StringComparison.Ordinal);
    }
}
