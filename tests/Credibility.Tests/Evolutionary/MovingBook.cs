using System.Text.Json.Nodes;
using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;
using MathNet.Numerics.Distributions;

namespace Credibility.Tests.Evolutionary;

/// <summary>The law of a risk's mean, from which the dense oracle takes its means and covariances.</summary>
internal sealed record Law(double Mean, double Within, double Between, double Drift, double Carry = 1)
{
    /// <summary>The mean of the shift under shocks, where the carry is that of the scale; null without them.</summary>
    public double? Shift { get; init; }

    public double ScaleVariance { get; init; }

    public string Options => $"--mean {Mean:R} --within {Within:R} --between {Between:R} " + (Shift is null
        ? $"--drift {Drift:R} --persistence {Carry:R}"
        : $"--shift-variance {Drift:R} --scale-mean {Carry:R} --shift-mean {Shift:R} --scale-variance {ScaleVariance:R}");

    public static Law Fitted(string results)
    {
        JsonNode file = Books.Json(results, "parameters.json");
        Assert.True((bool)file["converged"]!);
        return new Law(
            (double)file["mean"]!, (double)file["within"]!, (double)file["between"]![0]!,
            (double)(file["drift"] ?? file["shift_variance"])!, (double)(file["persistence"] ?? file["scale_mean"])!)
        {
            Shift = (double?)file["shift_mean"],
            ScaleVariance = (double?)file["scale_variance"] ?? 0,
        };
    }

    /// <summary>So many periods after the risk's first.</summary>
    public (double Mean, double Variance) At(double age)
    {
        if (Shift is not { } shift)
        {
            double left = Math.Pow(Carry * Carry, age);
            return (Mean, (left * Between) + (Drift * (Carry * Carry == 1 ? age : (1 - left) / (1 - (Carry * Carry)))));
        }

        // The raw moments of k m + s.
        (double first, double second) = (Mean, Between + (Mean * Mean));
        for (int period = 0; period < age; period++)
        {
            second = (((Carry * Carry) + ScaleVariance) * second) + (2 * Carry * first * shift) + (shift * shift) + Drift;
            first = (Carry * first) + shift;
        }

        return (first, second - (first * first));
    }

    public double Covariance(double age, double other) =>
        Math.Pow(Carry, Math.Abs(age - other)) * At(Math.Min(age, other)).Variance;
}

/// <summary>A random book with late entry, gaps, several rows a period, and risks without observations.</summary>
internal sealed class MovingBook
{
    private readonly List<(int Risk, double Time, double Weight, double Ratio)> _rows = [];

    public MovingBook(int risks, double carry = 1, double drift = 0.3, bool fractions = false)
    {
        var random = new Random(risks);
        Risks = risks;
        for (int risk = 0; risk < risks; risk++)
        {
            double level = Normal.Sample(random, 0, 1), time = random.Next(4);
            _rows.Add((risk, 0, 0, 0));
            for (int row = risk % 11 == 5 ? 0 : 1 + random.Next(16); row > 0; row--)
            {
                double weight = 0.2 + (4 * random.NextDouble());
                _rows.Add((risk, time, weight, 5 + level + Normal.Sample(random, 0, Math.Sqrt(2 / weight))));
                for (int gap = random.Next(10) switch { 0 => 0, 1 => 3, _ => 1 }; gap > 0; gap--)
                {
                    time += fractions ? 0.5 + random.NextDouble() : 1;
                    level = (carry * level) + Normal.Sample(random, 0, Math.Sqrt(drift));
                }
            }
        }

        _rows = [.. _rows.OrderBy(_ => random.Next())];
    }

    public int Risks { get; }

    public string Write(Scratch scratch, Func<double, string>? spell = null) => scratch.Write(
        "book.csv",
        "risk,time,weight,ratio\n" + string.Concat(_rows.Select(
            row => $"{row.Risk},{spell?.Invoke(row.Time) ?? $"{row.Time:R}"},{row.Weight:R},{row.Ratio:R}\n")));

    public double Deviance(Law law) => Enumerable.Range(0, Risks).Sum(risk => Oracle(risk, law)?.Oracle.Deviance ?? 0);

    /// <summary>z is what the premium gains when each of the risk's ratios gains 1.</summary>
    public (double Premium, double Mse, double Z) Predict(int risk, Law law)
    {
        if (Oracle(risk, law) is not var (oracle, ages, next))
        {
            return (law.Mean, law.Between, 0);
        }

        (double Premium, double Mse) By(DenseOracle dense) =>
            dense.Predict(law.At(next).Mean, law.At(next).Variance, i => law.Covariance(ages[i], next));
        (double premium, double mse) = By(oracle);
        return (premium, mse, By(Oracle(risk, law, raised: 1)!.Value.Oracle).Premium - premium);
    }

    private (DenseOracle Oracle, double[] Ages, double Next)? Oracle(int risk, Law law, double raised = 0)
    {
        var rows = _rows.FindAll(row => row.Risk == risk && row.Weight > 0);
        if (rows.Count == 0)
        {
            return null;
        }

        double first = rows.Min(row => row.Time);
        double[] ages = [.. rows.Select(row => row.Time - first)];
        var oracle = new DenseOracle(
            [.. rows.Select(row => row.Ratio + raised)],
            (i, j) => law.Covariance(ages[i], ages[j]) + (i == j ? law.Within / rows[i].Weight : 0),
            i => law.At(ages[i]).Mean);
        return (oracle, ages, _rows.Max(row => row.Time) + 1 - first);
    }
}
