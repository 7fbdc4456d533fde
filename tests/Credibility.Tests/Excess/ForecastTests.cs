using Credibility.Models.Excess;
using Credibility.Tests.Support;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Credibility.Tests.Excess;

public sealed class ForecastTests
{
    private static readonly Layer s_layer = new(2.5, 4);

    public static TheoryData<string> Laws => ["exponential", "pareto", "lognormal"];

    [Theory]
    [MemberData(nameof(Laws))]
    public void Each_linear_rule_is_the_best_linear_fit_in_a_simulation(string name)
    {
        const double Years = 2;
        ClaimLaw law = ClaimLaw.Named(name);
        Forecaster rules = ClaimLaw.Forecaster($"{law.Options} --claims n", s_layer);
        var random = new Random(7);
        var treaties = new (Experience Seen, double Count, double Cost)[150_000];
        foreach (ref var treaty in treaties.AsSpan())
        {
            double frequency = Gamma.Sample(random, ClaimLaw.Shape, ClaimLaw.Rate);
            IContinuousDistribution claims = law.Claims(law.DrawParameter(random));
            claims.RandomSource = random;
            double[] past = [.. claims.Samples().Take(Poisson.Sample(random, Years * frequency))];

            // Ten claims of the future stand for all, which keeps the mean and cuts the noise.
            double[] paid = [.. claims.Samples().Take(10).Select(x => Math.Clamp(x - s_layer.Retention, 0, s_layer.Limit))];
            treaty = (Seen(Years, past), frequency * paid.Count(x => x > 0) / 10, frequency * paid.Average());
        }

        Experience typical = new(Years, Captured: 2, 0, 0, AllClaims: 5);
        AssertBestLine(
            treaties.Select(t => (t.Seen.Captured, t.Count)), r => rules.FromCounts(typical with { Captured = r }).Count);
        AssertBestLine(
            treaties.Select(t => (t.Seen.Captured, t.Cost)), r => rules.FromCounts(typical with { Captured = r }).Cost);
        foreach (bool all in (bool[])[false, true])
        {
            AssertBestLine(
                treaties.Where(t => t.Seen.Captured == 2 && (!all || t.Seen.AllClaims == 5)).Select(t => (t.Seen.Excess, t.Cost)),
                excess => rules.FromAmounts(typical with { Excess = excess }, all));
        }
    }

    [Theory]
    [MemberData(nameof(Laws))]
    public void The_exact_mean_agrees_with_adaptive_integration(string name)
    {
        ClaimLaw law = ClaimLaw.Named(name);
        (double usual, double far) = name switch { "exponential" => (0.5, 0.02), "pareto" => (5, 1.2), _ => (0.6, 4.0) };
        foreach ((int count, double parameter) in ((int, double)[])[(0, usual), (7, usual), (3000, usual), (400, far)])
        {
            IContinuousDistribution claims = law.Claims(parameter);
            claims.RandomSource = new Random(count);
            double[] amounts = [.. claims.Samples().Take(count)], captured = [.. amounts.Where(x => x > ClaimLaw.Capture)];
            double years = 1 + (count / 4.0);
            foreach (int? all in (int?[])[null, count])
            {
                Forecaster rules = ClaimLaw.Forecaster(law.Options + (all is null ? "" : " --claims n"), s_layer);
                Close.To(
                    law.PosteriorCost(years, captured, all, s_layer), rules.Exact(Seen(years, amounts)).Cost, 1e-8,
                    what: $"{count} claims at {parameter}");
            }
        }
    }

    /// <summary>With every claim seen, the exponential's posterior is gamma, and the rules have closed forms.</summary>
    [Theory]
    [InlineData(2.01, 0, 0, 1)]
    [InlineData(2.01, 1, 3, 0)]
    [InlineData(3, 4, 30, 5000)]
    [InlineData(3, 1e6, 1e12, 2e6)]
    [InlineData(500, 1e5, 10, 1e-3)]
    public void Exponential_claims_without_a_capture_level_are_conjugate(double shape, double count, double sum, double retention)
    {
        Forecaster rules = ClaimLaw.Forecaster(
            $"--capture 0 --severity exponential --severity-shape {shape} --severity-rate 5",
            new Layer(retention, double.PositiveInfinity));
        var seen = new Experience(3, count, sum, 0, 0);
        double frequency = (ClaimLaw.Shape + count) / (ClaimLaw.Rate + 3), a = shape + count, b = 5 + sum;
        Close.To(frequency * b / (a - 1) * Math.Pow(1 + (retention / b), 1 - a), rules.Exact(seen).Cost, 1e-7);
        Close.To(frequency * Math.Pow(1 + (retention / b), -a), rules.Exact(seen).Count, 1e-7);

        rules.Price(new Layer(0, double.PositiveInfinity));
        Close.To(frequency * b / (a - 1), rules.FromAmounts(seen, withAllClaims: false), 1e-7);
    }

    [Theory]
    [MemberData(nameof(Laws))]
    public void Layers_add_up(string name)
    {
        double Cost(double retention, double limit) =>
            ClaimLaw.Forecaster(ClaimLaw.Named(name).Options, new Layer(retention, limit)).Exact(Seen(3, [2.5, 7, 3])).Cost;

        Close.To(Cost(3, double.PositiveInfinity), Cost(3, 2) + Cost(5, double.PositiveInfinity), 1e-8);
        Close.To(Cost(3, double.PositiveInfinity), Cost(3, 1e15), 1e-8);
    }

    private static Experience Seen(double years, double[] amounts)
    {
        double[] captured = Array.FindAll(amounts, amount => amount > ClaimLaw.Capture);
        return new(years, captured.Length, captured.Sum(x => x - ClaimLaw.Capture), captured.Sum(Math.Log), amounts.Length);
    }

    /// <summary>Compares the level and the slope with least squares, within four of White's standard errors.</summary>
    private static void AssertBestLine(IEnumerable<(double X, double Y)> sample, Func<double, double> rule)
    {
        (double X, double Y)[] points = [.. sample];
        (double intercept, double slope) = Fit.Line([.. points.Select(p => p.X)], [.. points.Select(p => p.Y)]);
        double centre = points.Average(p => p.X), spread = points.Sum(p => Math.Pow(p.X - centre, 2));
        double Error(Func<double, double> lever) =>
            Math.Sqrt(points.Sum(p => Math.Pow(lever(p.X) * (p.Y - intercept - (slope * p.X)), 2)));

        double levelError = Error(_ => 1.0 / points.Length), slopeError = Error(x => (x - centre) / spread);
        Assert.InRange(rule(centre) - intercept - (slope * centre), -4 * levelError, 4 * levelError);
        Assert.InRange(rule(centre + 1) - rule(centre) - slope, -4 * slopeError, 4 * slopeError);
        Assert.True(slope > 3 * slopeError, $"The sample cannot tell the slope {slope} ± {slopeError} from 0.");
    }
}
