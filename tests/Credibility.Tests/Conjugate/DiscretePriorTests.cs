using Credibility.Tests.Support;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Credibility.Tests.Conjugate;

public sealed class DiscretePriorTests
{
    private const string Drivers = "--support 0.2,0.5 --probabilities 0.75,0.25";

    [Fact]
    public void GoodAndBadDriversHaveTheirEnumeratedPosterior()
    {
        using var book = new Posteriors("region,risk,x", [$"1,1,0", $"1,1,1", $"1,2,0", $"1,2,0", $"1,3,1", $"1,3,1"]);
        const string Columns = "--levels region,risk --ratio x --interval 0.7";
        book.Run($"--family bernoulli {Columns} {Drivers} --fail-on any").Succeeded();
        double[] good = [0.12 / (0.12 + 0.0625), 0.48 / (0.48 + 0.0625), 0.03 / (0.03 + 0.0625)];
        Dictionary<string, double>[] risks = Posteriors.Read(book.Out);
        Close.To(good, [.. risks.Select(risk => risk["probability_1"])]);
        Close.To([.. good.Select(chance => 0.5 - (0.3 * chance))], [.. risks.Select(risk => risk["premium"])]);
        Close.To([.. good.Select(chance => 0.09 * chance * (1 - chance))], [.. risks.Select(risk => risk["mse"])]);
        Assert.Equal([(0.2, 0.5), (0.2, 0.2), (0.2, 0.5)], risks.Select(risk => (risk["lower"], risk["upper"])));
        Assert.Contains("65.7534% for 0.2", Tool.Run("explain", book.Out, "1", "1").Succeeded().Out.ReplaceLineEndings(" "));
        book.AssertFrozen(Columns);
    }

    [Theory]
    [InlineData("poisson", "")]
    [InlineData("negative-binomial", "--shape 3")]
    [InlineData("gamma", "--shape 3")]
    [InlineData("transformed-gamma", "--shape 3 --exponent 2")]
    [InlineData("normal", "--within 3")]
    [InlineData("lognormal", "--within 0.25")]
    [InlineData("pareto", "--threshold 0.5")]
    [InlineData("life", "--exponent 2")]
    public void ThePosteriorIsBayesRuleOnTheTextbookDensities(string family, string options)
    {
        double[] points = [0.7, 1.5, 2.5], prior = [0.2, 0.5, 0.3], values = [1, 2, 2, 1];
        using var book = new Posteriors("risk,x,w", [$"1,1,1", $"1,2,2", $"1,1,1"]);
        Dictionary<string, double> risk = book.Rate(
            $"--family {family} {options} --ratio x --weight w --support 0.7,1.5,2.5 --probabilities 0.2,0.5,0.3")[0];
        double[] joint = [.. points.Zip(prior, (point, chance) => values.Aggregate(chance, (all, x) => all * Density(point, x)))];
        double[] posterior = [.. joint.Select(each => each / joint.Sum())];
        Close.To(posterior, [risk["probability_1"], risk["probability_2"], risk["probability_3"]], 1e-9);
        Close.To(points.Zip(posterior, (point, chance) => point * chance).Sum(), risk["premium"]);
        book.AssertFrozen("--ratio x --weight w");

        double Density(double point, double x) => family switch
        {
            "poisson" => Poisson.PMF(point, (int)x),
            "negative-binomial" => NegativeBinomial.PMF(3, 3 / (3 + point), (int)x),
            "gamma" => Gamma.PDF(3, 3 / point, x),
            "transformed-gamma" => Gamma.PDF(3, Math.Pow(SpecialFunctions.Gamma(3.5) / 2 / point, 2), x * x),
            "normal" => Normal.PDF(point, Math.Sqrt(3), x),
            "lognormal" => LogNormal.PDF(Math.Log(point) - 0.125, 0.5, x),
            "pareto" => Pareto.PDF(0.5, point, x),
            _ => Weibull.PDF(2, 1 / Math.Sqrt(point), x),
        };
    }

    [Fact]
    public void HugeExposuresAndPointsAtZeroAreRated()
    {
        using var book = new Posteriors("risk,x,w", [$"1,0.2,1e15", $"2,0.501,1e15", $"3,0,1e15", $"4,0,2"]);
        book.Run("--family poisson --ratio x --weight w --support 0,0.2,0.5 --probabilities 0.5,0.25,0.25").Succeeded();
        double unlucky = ((0.2 * Math.Exp(-0.4)) + (0.5 * Math.Exp(-1))) / (2 + Math.Exp(-0.4) + Math.Exp(-1));
        Close.To([0.2, 0.5, 0, unlucky], [.. Posteriors.Read(book.Out).Select(risk => risk["premium"])]);
    }

    [Fact]
    public void ACommonOffsetCostsNoDigits()
    {
        using var book = new Posteriors("risk,x", [$"1,1000000000.25"]);
        Dictionary<string, double> risk =
            book.Rate("--family normal --within 1 --ratio x --support 1000000000,1000000001 --probabilities 0.5,0.5")[0];
        Close.To(1 / (1 + Math.Exp(0.25)), risk["probability_2"]);
    }

    [Fact]
    public void AnImpossibleRiskStopsTheRunAndIsNamed()
    {
        using var book = new Posteriors("risk,x", [$"sound,0", $"mixed,0", $"mixed,1"]);
        book.Run("--family bernoulli --ratio x --support 0,1 --probabilities 0.5,0.5").Failed(4, "impossible", "mixed");
    }

    [Theory]
    [InlineData(0.25, 0.5, 5, null)]
    [InlineData(0.25, 0.5, 5000, null)]
    [InlineData(0.25, 0.51, 1e6, null)]
    [InlineData(0.7, 0.5, 5, "[off-balance]")]
    [InlineData(0.25, 0.9, 5000, "[model-misfit]")]
    public void OnlyAPriorThatTheBookContradictsIsWarnedOf(double bad, double frequency, double weight, string? code)
    {
        var random = new Random(5);
        using var book = new Posteriors("risk,n,w", Enumerable.Range(0, 1000).Select(FormattableString (risk) =>
            $"{risk},{Poisson.Sample(random, weight * (random.NextDouble() < bad ? frequency : 0.2))},{weight}"));
        ToolRun run = book.Run($"--family poisson --loss n --weight w {Drivers} --fail-on any");
        if (code is null)
        {
            run.Succeeded();
            return;
        }

        Assert.Contains(code, run.Out + run.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("poisson --support 1,2", "together")]
    [InlineData("poisson --support 1,2 --probabilities 75,25", "add up to 100")]
    [InlineData("poisson --support 1,2 --probabilities 1", "one for each")]
    [InlineData("poisson --support 1,2 --probabilities 1,0", "above 0")]
    [InlineData("poisson --support 2,1 --probabilities 0.5,0.5", "ascending")]
    [InlineData("bernoulli --support 20,50 --probabilities 0.5,0.5", "from 0 to 1")]
    [InlineData($"gamma {Drivers}", "needs --shape")]
    [InlineData($"normal --within 0 {Drivers}", "needs --within")]
    [InlineData($"poisson --mean 1 {Drivers}", "not both")]
    [InlineData($"normal-wishart {Drivers}", "does not use --support")]
    public void APriorThatIsNoneIsRefused(string options, string phrase)
    {
        using var book = new Posteriors("risk,x", [$"1,1"]);
        book.Run($"--ratio x --family {options}").Failed(2, phrase);
    }
}
