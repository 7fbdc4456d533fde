using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;

namespace Credibility.Tests.Conjugate;

public sealed class ConjugateRuleTests
{
    private const string Given = "--alpha 3 --beta 3";

    [Fact]
    public void TheSampleHasTheTextbooksPoissonGammaPremium()
    {
        // Alder's counts are 5, 3, 0, 1 and 1, under a prior of shape 3 and rate 3.
        using var scratch = new Scratch();
        Tool.Run("rate", "--job", Tool.Sample("conjugate.toml"), "--format", "csv", "--out", scratch["out"]).Succeeded();
        Dictionary<string, double> alder = Posteriors.Read(scratch["out"])[0];
        Close.To([0.625, 1.625, 13, 8], [alder["z"], alder["premium"], alder["alpha"], alder["beta"]]);
    }

    [Fact]
    public void CensoredLivesAddTimeButNoFailure()
    {
        using var book = new Posteriors("risk,t,d", [$"1,2,1", $"1,3,0", $"1,4,1", $"2,5,0"]);
        Dictionary<string, double>[] risks = book.Rate("--family life --ratio t --claims d --exponent 2 --alpha 0.5 --beta 10");
        Close.To([2.5, 39, 26], [risks[0]["alpha"], risks[0]["beta"], risks[0]["reciprocal"]]);
        Close.To([0.5, 35], [risks[1]["alpha"], risks[1]["beta"]]);
        Assert.True(double.IsNaN(risks[1]["reciprocal"]));
        book.Run($"--ratio t --parameters {Path.Combine(book.Out, "parameters.json")}").Failed(2, "--claims");
    }

    [Fact]
    public void ThePredictiveCovarianceIsJewells()
    {
        // z = 3 / 5; the means are 2 and 4, 1 and 3 from the prior's; C has 2 / 3, 5 / 3 and 14 / 3.
        using var book = new Posteriors("risk,a,b", [$"1,1,2", $"1,2,3", $"1,3,7"]);
        Dictionary<string, double> risk =
            book.Rate("--family normal-wishart --ratio a,b --mean 1,1 --prior-weight 2 --covariance 2,0.5,0.5,3")[0];
        static double Jewell(double collective, double own, double gaps) => (0.4 * collective) + (0.6 * own) + (0.24 * gaps);
        Close.To(
            [0.6, 1.6, 2.8, Jewell(2, 2.0 / 3, 1), Jewell(0.5, 5.0 / 3, 3), Jewell(3, 14.0 / 3, 9)],
            [risk["z"], risk["premium_a"], risk["premium_b"], risk["cov_a_a"], risk["cov_a_b"], risk["cov_b_b"]]);
    }

    [Theory]
    [InlineData("exponential --alpha 1.2")]
    [InlineData("geometric --alpha 1.2")]
    [InlineData("transformed-gamma --exponent 0.5 --shape 1 --alpha 3")]
    public void AnErrorThatDoesNotExistIsNull(string prior)
    {
        using var book = new Posteriors("risk,w,x", [$"1,0.5,2", $"2,4,2"]);
        Dictionary<string, double>[] risks = book.Rate($"--family {prior} --beta 1 --ratio x --weight w");
        Assert.True(double.IsNaN(risks[0]["mse"]) && risks[1]["mse"] > 0);
    }

    [Theory]
    [InlineData("poisson", "")]
    [InlineData("transformed-gamma", "--shape 1 --exponent 2")]
    [InlineData("life", "")]
    public void RisksThatDoNotDifferGetTheCollectiveWithAWarning(string family, string options)
    {
        using var book = new Posteriors("risk,x", [$"1,1", $"1,2", $"2,2", $"2,1"]);
        book.Run($"--family {family} --ratio x {options} --interval 0.9").Succeeded().WarnedOnlyOf("The risks differ no more");
        Dictionary<string, double> risk = Posteriors.Read(book.Out)[0];
        double expected = family switch { "poisson" => 1.5, "life" => 1 / 1.5, _ => Math.Sqrt(2.5 * Math.PI) / 2 };
        Close.To([0, expected, expected], [risk["z"], risk["premium"], risk["upper"]]);
        book.AssertFrozen("--ratio x --interval 0.9");
    }

    [Fact]
    public void AmountsTakenForCountsAreWarnedOf()
    {
        using var book = new Posteriors("risk,x", [$"1,100", $"1,900", $"2,5000", $"2,2500"]);
        book.Run("--family poisson --ratio x").Succeeded().WarnedOnlyOf("A risk's observations vary");
    }

    [Theory]
    [InlineData("lognormal --loss x --weight w", 2, "--loss with --weight makes averages")]
    [InlineData("transformed-gamma --exponent 2 --loss x --weight w", 2, "makes averages")]
    [InlineData("pareto --threshold 1 --loss x --weight w", 2, "makes averages")]
    [InlineData("life --exponent 2 --loss x --weight w", 2, "makes averages")]
    [InlineData("lognormal --ratio x --period year --sum-periods", 2, "--ratio with --sum-periods makes averages")]
    [InlineData("lognormal --ratio x --weight w", 4, "weights average below 1")]
    public void AveragesAreRefusedWhereEachValueIsNeeded(string options, int exitCode, string phrase)
    {
        using var book = new Posteriors("risk,year,w,x", [$"1,1,0.5,2", $"1,2,0.5,3", $"2,1,1,7"]);
        book.Run($"--family {options}").Failed(exitCode, phrase);
        Close.To(4.0 / 8, book.Rate($"--family life --loss x --weight w {Given}")[0]["premium"]);
    }

    [Fact]
    public void ALognormalThatMissesTheTailIsWarnedOf()
    {
        // With one claim in 20 at 10,000 and the rest at 1, the mean is 500.95. The logs' is 0.4605, and their variance 4.24.
        using var book = new Posteriors(
            "risk,x", Enumerable.Range(0, 40).Select(row => (FormattableString)$"{row % 2},{(row < 2 ? 10_000 : 1)}"));
        Assert.Contains(
            "come to 0.0264 times the book's experience", book.Run("--family lognormal --ratio x").Succeeded().Error,
            StringComparison.Ordinal);
    }

    [Fact]
    public void UpperLevelsOnlyNameTheRisks()
    {
        using var book = new Posteriors(
            "zone,name,risk,x", [$"1,1,1,0", $"1,1,1,1", $"1,2,2,7", $"1,2,2,5", $"2,1,3,2", $"2,1,3,3"]);
        double[] flat = [.. book.Rate("--family poisson --ratio x").Select(risk => risk["premium"])];
        Close.To(flat, [.. book.Rate("--family poisson --ratio x --levels zone,name").Select(risk => risk["premium"])]);
        Assert.Equal(
            ["1|4|3.25|0", "2|2|2.5|0"],
            Books.Lines($"select zone, observations, mean, z::int from {Books.Table(book.Out, "groups")} order by 1"));
    }

    [Theory]
    [InlineData($"poisson {Given}", -1, 1)]
    [InlineData($"binomial {Given}", 1.5, 1)]
    [InlineData($"exponential {Given}", 0, 1)]
    [InlineData($"pareto --threshold 0.9 {Given}", 0.8, 1)]
    [InlineData("lognormal --mean 0 --between 1 --within 1", 0, 1)]
    [InlineData($"life --claims d {Given}", 1, 2)]
    [InlineData($"life --claims d {Given}", 1, -1)]
    public void AValueOutsideTheSupportIsAnInvalidRow(string family, double x, double failures)
    {
        using var book = new Posteriors("risk,x,d", [$"1,1,1", $"1,{x},{failures}"]);
        book.Run($"--family {family} --ratio x").Failed(3, "row 2");
        Assert.Equal(1, book.Rate($"--family {family} --ratio x --on-invalid skip")[0]["observations"]);
    }

    [Theory]
    [InlineData("", 2, "needs --family")]
    [InlineData("--family poisson --alpha 1", 2, "together")]
    [InlineData("--family poisson --alpha 0 --beta 1", 2, "above 0")]
    [InlineData($"--family poisson {Given} --mean 1", 2, "not both")]
    [InlineData("--family poisson --shape 2", 2, "does not use --shape")]
    [InlineData("--family poisson --interval 95", 2, "0.95")]
    [InlineData("--family poisson --cap 5", 2, "--cap")]
    [InlineData("--family poisson --prior x --power 2", 2, "--power 1")]
    [InlineData("--family binomial --prior x", 2, "tariff")]
    [InlineData("--family binomial --mean 0.1 --between 0.1", 2, "no beta prior")]
    [InlineData("--family exponential --alpha 1 --beta 1", 2, "no finite mean")]
    [InlineData($"--family gamma {Given}", 2, "--shape")]
    [InlineData("--family pareto", 2, "--threshold")]
    [InlineData("--family bernoulli", 4, "One trial")]
    [InlineData("--family negative-binomial", 4, "two observations")]
    [InlineData("--family normal-wishart", 4, "two observations")]
    public void WhatCannotBeRatedIsRefused(string options, int exitCode, string phrase)
    {
        using var book = new Posteriors("risk,x", [$"1,1", $"2,0", $"3,0"]);
        book.Run($"{options} --ratio x").Failed(exitCode, phrase);
    }

    [Fact]
    public void AHazardIsNotBackTested()
    {
        using var book = new Posteriors("risk,year,x", [$"1,1,1", $"1,2,3"]);
        book.Run($"--family life --ratio x --period year {Given}", "backtest").Failed(2, "no forecasts");
    }
}
