using System.Text.Json.Nodes;
using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;
using MathNet.Numerics.Distributions;

namespace Credibility.Tests.Conjugate;

/// <summary>Seeded books of 6,000 risks, on which 12% is several standard errors of every parameter.</summary>
public sealed class FittedPriorTests
{
    private const int Risks = 6000, Periods = 4;
    private const double Tolerance = 0.12;

    [Theory]
    [InlineData("poisson", "", 0)]
    [InlineData("binomial", "", 0)]
    [InlineData("geometric", "", 0)]
    [InlineData("negative-binomial", "", 2)]
    [InlineData("exponential", "", 0)]
    [InlineData("gamma", "", 2)]
    [InlineData("transformed-gamma", "--exponent 1.5", 2)]
    [InlineData("pareto", "--threshold 10", 0)]
    [InlineData("life", "--exponent 1.5", 0)]
    public void GammaAndBetaPriorsAreRecovered(string family, string options, double shape)
    {
        var random = new Random(5);
        List<FormattableString> rows = [];
        for (int risk = 0; risk < Risks; risk++)
        {
            double theta = Gamma.Sample(random, 9, 3), p = Beta.Sample(random, 9, 3);
            for (int period = 0; period < Periods; period++)
            {
                int w = family is "pareto" or "life" or "transformed-gamma" ? 1 : random.Next(2, 12);
                double size = Math.Max(shape, 1) * w, end = family == "life" ? random.NextDouble() * 1.5 : double.MaxValue;
                double x = family switch
                {
                    "poisson" => Poisson.Sample(random, theta * w) / (double)w,
                    "binomial" => Binomial.Sample(random, p, w) / (double)w,
                    "geometric" or "negative-binomial" =>
                        Poisson.Sample(random, Gamma.Sample(random, size, p / (1 - p))) / (double)w,
                    "exponential" or "gamma" => Gamma.Sample(random, size, theta * w),
                    "pareto" => Pareto.Sample(random, 10, theta),
                    _ => Math.Pow(Gamma.Sample(random, size, theta * w), 1 / 1.5),
                };
                rows.Add($"{risk},{w},{Math.Min(x, end)},{(x < end ? 1 : 0)}");
            }
        }

        using var book = new Posteriors("risk,w,x,failed", rows);
        string columns = $"--ratio x --weight w {(family == "life" ? "--claims failed" : "")}";
        Assert.Empty(book.Run($"--family {family} {columns} {options}").Succeeded().Error);
        Close.To([9, 3], [book.Parameter("alpha"), book.Parameter("beta")], Tolerance);
        if (shape > 0)
        {
            Close.To(shape, book.Parameter("shape"), Tolerance);
        }

        if (family is "life" or "pareto")
        {
            Dictionary<string, double>[] risks = Posteriors.Read(book.Out);
            (double alpha, double beta) = (book.Parameter("alpha"), book.Parameter("beta"));
            Close.To(alpha / beta, risks.Average(risk => risk["premium"]));
            Close.To(alpha * (alpha + 1) / (beta * beta), risks.Average(risk => risk["mse"] + Math.Pow(risk["premium"], 2)));
        }

        book.AssertFrozen(columns);
    }

    [Theory]
    [InlineData("normal")]
    [InlineData("lognormal")]
    public void NormalPriorsAreRecovered(string family)
    {
        var random = new Random(6);
        double[] locations = [.. Normal.Samples(random, 2, 0.5).Take(Risks)];
        using var book = new Posteriors("risk,x", Enumerable.Range(0, Risks * Periods).Select(row =>
        {
            double x = Normal.Sample(random, locations[row % Risks], 0.6);
            return (FormattableString)$"{row % Risks},{(family == "normal" ? x : Math.Exp(x))}";
        }));
        book.Run($"--family {family} --ratio x").Succeeded();
        Close.To([2, 0.25, 0.36], [book.Parameter("mean"), book.Parameter("between"), book.Parameter("within")], Tolerance);
        book.AssertFrozen("--ratio x");
    }

    [Theory]
    [InlineData("lognormal")]
    [InlineData("transformed-gamma --exponent 0.5")]
    [InlineData("transformed-gamma --exponent 0.5 --shape 6")]
    [InlineData("pareto --threshold 1")]
    [InlineData("life --exponent 2")]
    public void CountedValuesFitAsTheirRowsWould(string family)
    {
        var random = new Random(8);
        double[] locations = [.. Normal.Samples(random, 7, 0.8).Take(40)];
        (int Risk, double X)[] values = [.. Enumerable.Range(0, 4000).Select(
            row => (row % 40, Math.Exp(Math.Round(2 * Normal.Sample(random, locations[row % 40], 0.8)) / 2)))];
        using var rows = new Posteriors("risk,x", values.Select(row => (FormattableString)$"{row.Risk},{row.X}"));
        using var counted = new Posteriors(
            "risk,x,w", values.CountBy(row => row).Select(row => (FormattableString)$"{row.Key.Risk},{row.Key.X},{row.Value}"));
        Assert.Equal(
            rows.Run($"--family {family} --ratio x").Succeeded().Error,
            counted.Run($"--family {family} --ratio x --weight w").Succeeded().Error);
        Close.To(
            [.. Posteriors.Read(rows.Out).Select(risk => risk["premium"])],
            [.. Posteriors.Read(counted.Out).Select(risk => risk["premium"])]);
    }

    [Fact]
    public void ANormalWishartPriorIsRecovered()
    {
        // Precisions are sums of n₀ + p + 2 = 8 outer products of normals whose covariance is the inverse of n₀ V = 4 diag(1, 2).
        var random = new Random(7);
        double Draw() => Normal.Sample(random, 0, 1);
        List<FormattableString> rows = [];
        for (int risk = 0; risk < Risks; risk++)
        {
            (double A, double B)[] draws = [.. Enumerable.Range(0, 8).Select(_ => (Draw() / 2, Draw() / Math.Sqrt(8)))];
            double first = Math.Sqrt(draws.Sum(d => d.A * d.A)), cross = draws.Sum(d => d.A * d.B) / first;
            double second = Math.Sqrt(draws.Sum(d => d.B * d.B) - (cross * cross)), u = Draw() / 2, v = Draw() / 2;
            for (int period = 0; period < Periods; period++)
            {
                double b = (v + Draw()) / second, a = (u + Draw() - (cross * b)) / first;
                rows.Add($"{risk},{3 + a},{5 + a + b}");
            }
        }

        using var book = new Posteriors("risk,a,b", rows);
        book.Run("--family normal-wishart --ratio a,b").Succeeded();
        JsonNode found = Books.Json(book.Out, "parameters.json");
        Close.To(4, book.Parameter("prior_weight"), Tolerance);
        Close.To([3, 5], [.. found["mean"]!.AsArray().GetValues<double>()], 0.02);
        Close.To(
            [1, 1, 1, 3], [.. found["covariance"]!.AsArray().SelectMany(row => row!.AsArray().GetValues<double>())], Tolerance);
        book.AssertFrozen("--ratio a,b");
    }
}
