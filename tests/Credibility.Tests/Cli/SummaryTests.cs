using Credibility.Cli.Display;
using Credibility.Tests.Support;

namespace Credibility.Tests.Cli;

public sealed class SummaryTests
{
    [Fact]
    public void The_summary_of_Hachemeisters_table_shows_the_known_figures()
    {
        ToolRun run = Tool.Run("rate", "--job", Tool.Sample("hachemeister.toml")).Succeeded();

        // From actuar's cm(): the collective, the two variances and the five premiums.
        Assert.All(
            ["1,683.71", "139,120,026", "89,638.7", "2,055.17", "1,523.71", "1,793.44", "1,442.97", "1,603.29"],
            figure => Assert.Contains(figure, run.Out));
        Assert.Contains("Rated 5 risks from 60 rows in 1 file.", run.Out);
        Assert.Matches(@"used +60 +174,047", run.Out);
        Assert.Equal("", run.Error);
    }

    [Fact]
    public void The_sample_book_is_rated_within_its_window() =>
        Assert.Matches(@"outside the window +500 ", Tool.Run("rate", "--job", Tool.Sample("book.toml")).Succeeded().Out);

    [Fact]
    public void Keys_stay_text_and_warnings_go_to_standard_error()
    {
        using var scratch = new Scratch();
        string book = scratch.Write("book.csv", "k,x,w\n[red]a,1,1\n[red]a,2,1\n\u001b[2Jb,7,1\n\u001b[2Jb,9,1\nc,5,0\n");

        ToolRun run = Tool.Run("rate", book, "--levels", "k", "--loss", "x", "--weight", "w").Succeeded();

        Assert.Contains("[red]a", run.Out);
        Assert.Contains(@"\u001B[2Jb", run.Out);
        Assert.DoesNotContain('\u001b', run.Out);
        Assert.StartsWith("warning: ", run.Error);
    }

    [Theory]
    [InlineData(-0.0, "0")]
    [InlineData(1234567, "1,234,567")]
    [InlineData(1234567.8, "1,234,568")]
    [InlineData(-1683.7134, "-1,683.71")]
    [InlineData(0.00160049, "0.00160049")]
    [InlineData(2.5e-9, "2.5e-9")]
    [InlineData(1e300, "1e+300")]
    public void Numbers_have_six_digits(double value, string expected) => Assert.Equal(expected, TextTable.Number(value));
}
