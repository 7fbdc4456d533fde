namespace Credibility.Pipeline.Checks;

/// <summary>Puts evidence on one scale: the normal deviate that chance exceeds as seldom.</summary>
internal static class Chance
{
    /// <summary>Chance exceeds it, either way, about once in 3,000 times.</summary>
    public const double Threshold = 3.6;

    /// <summary>The threshold for the most striking of several comparisons.</summary>
    public static double ThresholdForBestOf(int comparisons) =>
        Math.Sqrt((Threshold * Threshold) + (2 * Math.Log(Math.Max(comparisons, 1))));

    /// <summary>The deviate of a value of Student's t, by the approximation of Wallace (1959).</summary>
    public static double OfStudent(double t, double freedom) => freedom < 3 || double.IsNaN(t)
        ? 0
        : Math.Sign(t) * ((8 * freedom) + 1) / ((8 * freedom) + 3) * Math.Sqrt(freedom * Math.Log(1 + (t * t / freedom)));

    /// <summary>The deviate of a count above its expectation, by the signed root of the Poisson deviance.</summary>
    public static double OfCount(double count, double expected) =>
        count <= expected ? 0 : Math.Sqrt(2 * ((count * Math.Log(count / expected)) - count + expected));

    /// <summary>The mean of some values, and their sum of squares about it.</summary>
    public static (double Mean, double Squares) Spread(IReadOnlyCollection<double> values)
    {
        double mean = values.Count == 0 ? 0 : values.Average();
        return (mean, values.Sum(value => (value - mean) * (value - mean)));
    }

    public static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
    }
}
