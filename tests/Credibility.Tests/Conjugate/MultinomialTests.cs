using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;

namespace Credibility.Tests.Conjugate;

public sealed class MultinomialTests
{
    private const string Mix = "--family multinomial --loss a,b,c";

    private static readonly string[] s_types = ["a", "b", "c"];

    [Theory]
    [InlineData("")]
    [InlineData("--weight w")]
    public void SharesAndErrorsAreThoseOfIntegrationOverTheSimplex(string weight)
    {
        using var book = new Posteriors("region,risk,a,b,c,w", [$"1,1,3,0,1,2", $"1,1,1,0,2,7", $"1,2,0,0,0,1"]);
        string columns = $"--levels region,risk --loss a,b,c --interval 0.9 {weight}";
        Dictionary<string, double>[] risks = book.Rate($"--family multinomial {columns} --mean 0.2,0.3,0.5 --prior-weight 10");
        Func<double, double, double>[] shares = [(a, _) => a, (_, b) => b, (a, b) => 1 - a - b];
        foreach ((string type, Func<double, double, double> share) in s_types.Zip(shares))
        {
            double mean = Integral(share) / Integral((_, _) => 1);
            double variance = Integral((a, b) => Math.Pow(share(a, b) - mean, 2)) / Integral((_, _) => 1);
            Close.To([mean, variance], [risks[0][$"premium_{type}"], risks[0][$"mse_{type}"]]);
        }

        Close.To([0.05, 0.95], [Beta.CDF(3, 14, risks[0]["lower_b"]), Beta.CDF(3, 14, risks[0]["upper_b"])], 1e-8);
        Close.To([7, 7 / 17.0, 0, 0.3], [risks[0]["weight"], risks[0]["z"], risks[1]["z"], risks[1]["premium_b"]]);
        Assert.Contains("7 claims", Tool.Run("explain", book.Out, "1", "1").Succeeded().Out.ReplaceLineEndings(" "));
        book.AssertFrozen(columns);

        // The prior's density is a b² (1 − a − b)⁴, and the likelihood a⁴ (1 − a − b)³.
        static double Integral(Func<double, double, double> of) => GaussLegendreRule.Integrate(
            a => GaussLegendreRule.Integrate(b => of(a, b) * Math.Pow(a, 5) * b * b * Math.Pow(1 - a - b, 7), 0, 1 - a, 16),
            0, 1, 16);
    }

    [Fact]
    public void ASimulatedBookGivesBackItsPriorAndItsErrors()
    {
        var random = new Random(2);
        double[][] truth = [.. Enumerable.Range(0, 12_000).Select(_ => Dirichlet.Sample(random, [1, 3, 4]))];
        using var book = new Posteriors(
            "risk,a,b,c",
            from risk in Enumerable.Range(0, truth.Length)
            from year in Enumerable.Range(0, 2)
            let counts = truth[risk].Select(share => Poisson.Sample(random, share * (1 + (risk % 9)))).ToArray()
            select (FormattableString)$"{risk:D5},{counts[0]},{counts[1]},{counts[2]}");
        Dictionary<string, double>[] risks = book.Rate($"{Mix} --fail-on any");
        Close.To(8, book.Parameter("prior_weight"), 0.1);
        Assert.All(risks, risk => Close.To(1, s_types.Sum(type => risk[$"premium_{type}"]), 1e-14));
        foreach ((int j, string type) in s_types.Index())
        {
            double squares = risks.Zip(truth, (risk, shares) => Math.Pow(risk[$"premium_{type}"] - shares[j], 2)).Sum();
            Close.To(squares, risks.Sum(risk => risk[$"mse_{type}"]), 0.1);
            Close.To(
                risks.Where(risk => risk["weight"] > 0).Sum(risk => risk["weight"] * risk[$"mean_{type}"]),
                risks.Sum(risk => risk["weight"] * risk[$"premium_{type}"]));
        }

        book.AssertFrozen("--loss a,b,c");
    }

    [Fact]
    public void RisksThatDoNotDifferAndATypeWithoutClaimsAreSaid()
    {
        using var book = new Posteriors("risk,a,b,c", [$"1,2,6,0", $"2,1,3,0"]);
        Dictionary<string, double> risk = book.Rate($"{Mix} --interval 0.9")[0];
        Close.To([0, 0.25, 0.25, 0], [risk["z"], risk["premium_a"], risk["upper_a"], risk["upper_c"]]);
        string warnings = Books.Json(book.Out)["warnings"]!.ToJsonString();
        Assert.Contains("differ no more", warnings, StringComparison.Ordinal);
        Assert.Contains("has no claim of", warnings, StringComparison.Ordinal);
        book.AssertFrozen("--loss a,b,c --interval 0.9");
    }

    [Fact]
    public void AmountsTakenForCountsAreWarnedOf()
    {
        using var book = new Posteriors("risk,a,b,c", [$"1,900,0,50", $"1,0,700,20", $"2,30,400,800", $"2,0,0,1500"]);
        Assert.Contains("[dispersion]", book.Run(Mix).Succeeded().Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("--loss a", 2, "each type")]
    [InlineData("--loss a,b --mean 40,60", 2, "add up to 100")]
    [InlineData("--loss a,b --alpha 1", 2, "does not use --alpha")]
    [InlineData("--loss a,b --prior c", 2, "tariff")]
    [InlineData("--loss a,d", 3, "0 or more")]
    [InlineData("--loss a,b", 4, "One claim for each risk")]
    [InlineData("--loss c,z", 4, "two types")]
    public void WhatIsNoMixIsRefused(string options, int exitCode, string phrase)
    {
        using var book = new Posteriors("risk,a,b,c,d,z", [$"1,1,0,3,-1,0", $"2,0,1,2,1,0"]);
        book.Run($"--family multinomial {options}").Failed(exitCode, phrase);
    }
}
