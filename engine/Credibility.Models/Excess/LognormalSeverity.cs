using MathNet.Numerics;

namespace Credibility.Models.Excess;

/// <summary>Claims whose logs are normal, with a known deviation and a location that has a normal prior.</summary>
internal sealed class LognormalSeverity(double mean, double deviation, double sigma, double capture) : ISeverity
{
    private const double Furthest = 300;

    // From here on the tail is near the end of the range of numbers, and its asymptotic series is exact.
    private const double FarTail = 30;

    public ISeverity Unlimited => this;

    public bool Reaches(double place) => Math.Abs(place * deviation) < Furthest;

    public SeverityPoint At(double place)
    {
        double shift = place * deviation, location = mean + shift, z = (Math.Log(capture) - location) / sigma;
        double above = LogTail(z), first = LogMoment(1, location, z) - above, second = LogMoment(2, location, z) - above;
        return new(
            -place * place / 2,
            above,
            LogTail(-z),
            -shift * shift / (2 * sigma * sigma),
            shift / (sigma * sigma),
            first + Logs.Complement(first - Math.Log(capture)),
            (2 * first) + Logs.Growth(second - (2 * first)),
            2 * Math.Max(shift, 0));
    }

    public (double LogCount, double LogCost) Price(double place, Layer layer)
    {
        double location = mean + (place * deviation), top = layer.Retention + layer.Limit;
        double low = Math.Log(layer.Retention), high = Math.Log(top);
        (double count, double cost) = Beyond(low, location);
        if (double.IsInfinity(top))
        {
            return (count, cost);
        }

        // Where most claims exhaust the layer, the two costs are huge and alike: what falls short of it is counted instead.
        return high > location
            ? (count, cost + Logs.Complement(cost - Beyond(high, location).LogCost))
            : (count, Math.Log(layer.Limit - Shortfall(top, location) + Shortfall(layer.Retention, location)));
    }

    public double Statistic(double claims, double excess, double logs) => logs - (claims * mean);

    /// <summary>The log of the chance that a standard normal is above z.</summary>
    private static double LogTail(double z)
    {
        if (z < FarTail)
        {
            return Math.Log(SpecialFunctions.Erfc(z / Constants.Sqrt2) / 2);
        }

        double u = 1 / (z * z), series = 1 - (u * (1 - (3 * u * (1 - (5 * u * (1 - (7 * u * (1 - (9 * u)))))))));
        return Math.Log(series / z) - (z * z / 2) - Constants.LogSqrt2Pi;
    }

    /// <summary>The log of E(claim^power; the claim's standardised log is above z).</summary>
    private double LogMoment(int power, double location, double z) =>
        (power * (location + (power * sigma * sigma / 2))) + LogTail(z - (power * sigma));

    private (double LogCount, double LogCost) Beyond(double logLevel, double location)
    {
        double z = (logLevel - location) / sigma, count = LogTail(z), whole = LogMoment(1, location, z);
        return (count, whole + Logs.Complement(whole - count - logLevel));
    }

    /// <summary>E(level − claim)⁺.</summary>
    private double Shortfall(double level, double location)
    {
        double z = (Math.Log(level) - location) / sigma;
        return (level * Math.Exp(LogTail(-z))) - Math.Exp(location + (sigma * sigma / 2) + LogTail(sigma - z));
    }
}
