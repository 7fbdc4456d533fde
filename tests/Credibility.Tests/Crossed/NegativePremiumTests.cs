using Credibility.Tests.Support;

namespace Credibility.Tests.Crossed;

public sealed class NegativePremiumTests
{
    // The additive fit to the means 1, 10, 10 and 100 gives the first cell 5.5 + 5.5 − 30.25.
    [Theory]
    [InlineData(0, true)]
    [InlineData(100, false)]
    [InlineData(-5, false)]
    public void NegativePremiumsDrawAWarningUnlessManyRowsAreNegativeToo(int shift, bool warns)
    {
        using var scratch = new Scratch();
        string book = scratch.Write(
            "book.csv", $"state,class,ratio\na,x,{1 + shift}\na,y,{10 + shift}\nb,x,{10 + shift}\nb,y,{100 + shift}\n");

        ToolRun run = Tool.Run(
            "rate", book, "--model", "crossed", "--levels", "state,class", "--ratio", "ratio",
            "--within", "1", "--between", "1000,1000").Succeeded();

        Assert.Equal(warns, run.Error.Contains("Premiums below 0: 1.", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("--model regression --levels state --period year", "Premiums below 0: 2.")]
    [InlineData("--model crossed --levels state,class --all-combinations", "Premiums below 0 among the combinations without")]
    public void NeitherARecoveryNorTheirNumberHidesThem(string options, string phrase)
    {
        using var scratch = new Scratch();
        string book = scratch.Write("book.csv", """
            state,class,year,ratio
            a,y,1,41
            a,y,2,19
            a,y,3,-1
            b,x,1,40
            b,x,2,21
            b,x,3,1
            """ + (options.Contains("crossed", StringComparison.Ordinal) ? "\nb,y,1,900\nb,y,2,910" : ""));

        ToolRun run = Tool.Run(["rate", book, .. $"--ratio ratio --within 1 --between 1e4,1e4 {options}".Split(' ')]);

        Assert.Contains(phrase, run.Succeeded().Error, StringComparison.Ordinal);
    }

    [Fact]
    public void ABookOfNegativePremiumsOnPositiveMeansDrawsItToo()
    {
        using var scratch = new Scratch();
        string book = scratch.Write("book.csv", "risk,ratio\na,1\nb,2\n");

        ToolRun run = Tool.Run(
            "rate", book, "--levels", "risk", "--ratio", "ratio", "--mean", "-9", "--within", "1", "--between", "1").Succeeded();

        Assert.Contains("Premiums below 0: 2.", run.Error, StringComparison.Ordinal);
    }
}
