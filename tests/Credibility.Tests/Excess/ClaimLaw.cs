using Credibility.Core.Contracts;
using Credibility.Models.Excess;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;

namespace Credibility.Tests.Excess;

/// <summary>A severity and its prior by their textbook densities, with the options that say the same to the model.</summary>
internal sealed record ClaimLaw(
    string Options, double Least, double Greatest, Func<double, double> LogPrior, Func<Random, double> DrawParameter,
    Func<double, IContinuousDistribution> Claims)
{
    public const double Capture = 2, Shape = 6, Rate = 2;

    public static ClaimLaw Named(string name) => name switch
    {
        "exponential" => new(
            "--severity exponential --severity-shape 9 --severity-rate 20", 1e-4, 20, rate => Gamma.PDFLn(9, 20, rate),
            random => Gamma.Sample(random, 9, 20), rate => new Exponential(rate)),
        "pareto" => new(
            "--severity pareto --pareto-scale 1.7 --severity-shape 10 --severity-rate 2 --severity-cutoff 4.2", 4.2, 60,
            index => Gamma.PDFLn(10, 2, index), random => Gamma.Samples(random, 10, 2).First(index => index > 4.2),
            index => new Pareto(1.7, index)),
        _ => new(
            "--severity lognormal --location-mean 0.5 --location-sd 0.3 --sigma 0.6", -4, 12,
            location => Normal.PDFLn(0.5, 0.3, location), random => Normal.Sample(random, 0.5, 0.3),
            location => new LogNormal(location, 0.6)),
    };

    public static Forecaster Forecaster(string options, Layer layer)
    {
        string[] words = $"--exposures x --frequency-shape {Shape} --frequency-rate {Rate} {options}".Split(' ');
        var values = words.Chunk(2).ToDictionary(pair => pair[0][2..], pair => (IReadOnlyList<string>)pair[1].Split(','));
        values.TryAdd("capture", [$"{Capture}"]);
        values["retention"] = [$"{layer.Retention}"];
        var forecaster = new Forecaster(ExcessReader.Read(
            new ModelSettings { Levels = ["treaty"], Measures = ["amount"], Options = new OptionValues(values) }));
        forecaster.Price(layer);
        return forecaster;
    }

    /// <summary>The posterior mean of a year's cost, by adaptive Gauss–Kronrod rules on pieces around the mode.</summary>
    public double PosteriorCost(double years, double[] amounts, int? all, Layer layer)
    {
        double[] grid = Generate.LinearSpaced(401, Least, Greatest);
        double mode = grid.MaxBy(LogWeight), top = LogWeight(mode), step = grid[1] - grid[0];
        double[] cuts =
        [
            .. ((double[])[-400, -30, -6, -1, 0, 1, 6, 30, 400]).Select(
                steps => Math.Clamp(mode + (steps * step), Least, Greatest))
                .Distinct(),
        ];
        return Integral(at => Frequency(at) * Cost(Claims(at), layer)) / Integral(_ => 1);

        double Above(double at) => 1 - Claims(at).CumulativeDistribution(Capture);

        double Frequency(double at) =>
            all is int count ? (Shape + count) / (Rate + years) : (Shape + amounts.Length) / (Rate + (years * Above(at)));

        double LogWeight(double at) => LogPrior(at) + amounts.Sum(Claims(at).DensityLn) + (all is int count
            ? (count - amounts.Length) * Math.Log(Math.Max(1 - Above(at), 1e-300))
            : -(Shape + amounts.Length) * Math.Log(Rate + (years * Above(at))));

        double Integral(Func<double, double> of) => cuts.Zip(cuts[1..]).Sum(piece =>
            Integrate.GaussKronrod(at => of(at) * Math.Exp(LogWeight(at) - top), piece.First, piece.Second, 1e-10, 4, 31));
    }

    /// <summary>A layer's mean cost is the integral of the survival function across it.</summary>
    private static double Cost(IContinuousDistribution claims, Layer layer) => GaussLegendreRule.Integrate(
        amount => 1 - claims.CumulativeDistribution(amount), layer.Retention, layer.Retention + layer.Limit, 32);
}
