using Credibility.Models.Conjugate;
using Credibility.Tests.Support;

namespace Credibility.Tests.Conjugate;

/// <summary>The expected values are those of R's qgamma, qbeta and qt.</summary>
public sealed class QuantileTests
{
    [Theory]
    [InlineData(0.001, 0.025, 0, 5.67925199682339e-12)]
    [InlineData(0.001, 5e-07, 0, 5.71681285775282)]
    [InlineData(0.05, 0.025, 5.31566188991432e-33, 0.567173761753859)]
    [InlineData(0.05, 5e-07, 5.57387548187894e-127, 9.32906145147098)]
    [InlineData(0.9, 0.025, 0.0160242956025701, 3.47491502247915)]
    [InlineData(0.9, 5e-07, 9.55088778069164e-08, 14.1705667407057)]
    [InlineData(3, 0.025, 0.618672122895601, 7.22468766772396)]
    [InlineData(3, 5e-07, 0.0144747618255167, 19.8970101029034)]
    [InlineData(47.5, 0.025, 34.9624335437201, 61.9289833021475)]
    [InlineData(47.5, 5e-07, 21.0430613425675, 89.1452632650358)]
    [InlineData(9999, 0.025, 9803.96226741041, 10195.9320248483)]
    [InlineData(9999, 5e-07, 9517.48008518422, 10495.8048712331)]
    [InlineData(10000, 0.025, 9804.95246726018, 10196.9418249999)]
    [InlineData(10000, 5e-07, 9518.45562755381, 10496.8293289096)]
    [InlineData(1e+12, 0.025, 999998040036.963, 1000001959964.93)]
    [InlineData(1e+12, 5e-07, 999995108369.167, 1000004891646.12)]
    public void GammaQuantilesHoldAtAnyShape(double shape, double tail, double lower, double upper)
    {
        Close.To(lower, Math.Exp(Quantiles.LogGamma(shape, new Tail(tail), upper: false)), 1e-10);
        Close.To(upper, Math.Exp(Quantiles.LogGamma(shape, new Tail(tail), upper: true)), 1e-10);
    }

    [Theory]
    [InlineData(0.01, 0.02, 0.025, 2.4498807692112e-143)]
    [InlineData(0.01, 0.02, 0.4, 6.32620431762308e-23)]
    [InlineData(0.01, 500, 0.025, 7.0523526473097e-164)]
    [InlineData(0.01, 500, 0.4, 1.8210936763742e-43)]
    [InlineData(0.5, 0.5, 0.025, 0.00154133313343601)]
    [InlineData(0.5, 0.5, 0.4, 0.345491502812527)]
    [InlineData(3, 0.05, 0.025, 0.800559680784756)]
    [InlineData(3, 0.05, 0.4, 0.999991590529044)]
    [InlineData(3, 7, 0.025, 0.0748546314196918)]
    [InlineData(3, 7, 0.4, 0.250241687996369)]
    [InlineData(2, 1e+12, 0.025, 2.42209278543815e-13)]
    [InlineData(2, 1e+12, 0.4, 1.37642134206125e-12)]
    [InlineData(1e+09, 2.5, 0.025, 0.999999993583749)]
    [InlineData(1e+09, 2.5, 0.4, 0.999999997434066)]
    [InlineData(4000, 9e+06, 0.025, 0.000430588355130464)]
    [InlineData(4000, 9e+06, 0.4, 0.000442433318022427)]
    [InlineData(9e+06, 9e+06, 0.025, 0.499769016038391)]
    [InlineData(9e+06, 9e+06, 0.4, 0.499970142757175)]
    [InlineData(2e+07, 1e+10, 0.025, 0.00199513417865313)]
    [InlineData(2e+07, 1e+10, 0.4, 0.00199589499180984)]
    public void BetaQuantilesHoldAtAnyShapes(double a, double b, double tail, double lower) =>
        Close.To(lower, 1 / (1 + Math.Exp(-Quantiles.LogitBeta(a, b, new Tail(tail)))), 1e-10);

    [Theory]
    [InlineData(5, 2.570581835636315)]
    [InlineData(1e15, 1.959963984540056)]
    public void StudentQuantilesHoldAtAnyFreedom(double freedom, double upper) =>
        Close.To(upper, Quantiles.ScaledStudent(freedom, new Tail(0.05)) * Math.Sqrt(freedom));

    [Fact]
    public void EveryIntervalIsFoundAndInOrder()
    {
        var random = new Random(3);
        double Shape() => Math.Pow(10, (random.NextDouble() * 20) - 6);
        for (int trial = 0; trial < 20_000; trial++)
        {
            (double a, double b, double probability) = (Shape(), Shape(), 0.499 * Math.Pow(10, -6 * random.NextDouble()));
            var tail = new Tail(probability);
            Assert.True(
                Quantiles.LogGamma(a, tail, upper: false) < Quantiles.LogGamma(a, tail, upper: true), $"{a} {probability}");
            Assert.True(Quantiles.LogitBeta(a, b, tail) < -Quantiles.LogitBeta(b, a, tail), $"{a} {b} {probability}");
        }
    }
}
