using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Credibility.Models.Conjugate;

/// <summary>The probability, at most a half, that an interval leaves on one side.</summary>
internal readonly struct Tail(double probability)
{
    public double Log { get; } = Math.Log(probability);

    public double LogOfRest { get; } = Stirling.BelowTangent(-probability, Math.Log(1 - probability)) - probability;

    /// <summary>How many standard deviations from its mean a normal variable leaves this tail.</summary>
    public double Deviations { get; } = -Normal.InvCDF(0, 1, probability);
}

/// <summary>
/// Quantiles of gamma and beta variables, to a relative accuracy at any shape; MathNet's are not at the extremes.
/// The logarithm of a gamma variable and the logit of a beta one have log-concave densities, so Newton's method on the
/// logarithm of a tail converges from any start, and tiny quantiles do not underflow on the way.
/// </summary>
internal static class Quantiles
{
    /// <summary>From these shapes on, Cornish and Fisher's expansions are as accurate as the search.</summary>
    private const double LargeGamma = 1e4, LargeBeta = 1e7;

    private const int MaxSteps = 200, MaxTerms = 100_000;

    /// <summary>Newton's error after a step is about the square of the gap before it.</summary>
    private const double LastGap = 1e-7;

    private const double Rounding = 4e-16;

    /// <summary>The logarithm of a quantile of the gamma distribution with rate 1.</summary>
    public static double LogGamma(double shape, Tail tail, bool upper)
    {
        double z = upper ? tail.Deviations : -tail.Deviations, root = Math.Sqrt(shape), square = z * z;
        double expansion = shape + (z * root) + ((square - 1) / 3) + (z * (square - 7) / (36 * root))
            - (((square * ((3 * square) + 7)) - 16) / (810 * shape))
            + (z * ((square * ((9 * square) + 256)) - 433) / (38880 * shape * root));
        if (shape >= LargeGamma)
        {
            return Math.Log(expansion);
        }

        double logShape = Math.Log(shape), logPeak = (logShape / 2) - Constants.LogSqrt2Pi - Stirling.Remainder(shape);

        // The distribution function is below x^shape / Γ(shape + 1), and close to it near 0.
        double least = logShape - 1 + (((upper ? tail.LogOfRest : tail.Log) + logShape - logPeak) / shape);
        double u = shape >= 1 && expansion > 0 ? Math.Max(least, Math.Log(expansion)) : least;
        for (int step = 0; step < MaxSteps; step++)
        {
            double x = Math.Exp(u), logDensity = logPeak + (shape * Stirling.BelowTangent((x - shape) / shape, u - logShape));
            bool isLow = x < shape + 1;
            double logNear = logDensity + Math.Log(isLow ? LowerGammaSeries(shape, x) : UpperGammaFraction(shape, x));
            double logTail = isLow != upper ? logNear : LogOfComplement(logNear), gap = logTail - tail.Log;
            u = Math.Min(u + ((upper ? gap : -gap) * Math.Exp(logTail - logDensity)), Math.Max(u, 0) + 1);
            if (Math.Abs(gap) < LastGap)
            {
                return u;
            }
        }

        return double.NaN;
    }

    /// <summary>
    /// log(p / (1 − p)) at the lower quantile p of a beta distribution. Swap the shapes and the sign for the upper.
    /// </summary>
    public static double LogitBeta(double a, double b, Tail tail)
    {
        double u = Math.Log(a / b), total = a + b, z = tail.Deviations;
        if (Math.Min(a, b) >= 1)
        {
            u += ((1 / b) - (1 / a)) * ((z * z) + 2) / 6 - (z * Math.Sqrt((1 / a) + (1 / b)));
        }

        if (Math.Min(a, b) >= LargeBeta)
        {
            return u;
        }

        double meanX = a / total, meanY = b / total, logMeanX = Math.Log(meanX), logMeanY = Math.Log(meanY);
        double logPeak = (Math.Log(a * meanY) / 2) - Constants.LogSqrt2Pi
            + Stirling.Remainder(total) - Stirling.Remainder(a) - Stirling.Remainder(b);
        for (int step = 0; step < MaxSteps; step++)
        {
            double odds = Math.Exp(-Math.Abs(u)), logLarger = -Math.Log(1 + odds), larger = 1 / (1 + odds);
            (double x, double y) = u < 0 ? (odds * larger, larger) : (larger, odds * larger);
            double shift = (x * meanY) - (y * meanX);
            double logDensity = logPeak + (a * Stirling.BelowTangent(shift / meanX, logLarger + Math.Min(u, 0) - logMeanX))
                + (b * Stirling.BelowTangent(-shift / meanY, logLarger - Math.Max(u, 0) - logMeanY));
            double logTail = x * (b + 1) < y * (a + 1)
                ? logDensity - Math.Log(BetaFraction(a, b, x, y))
                : LogOfComplement(logDensity - Math.Log(BetaFraction(b, a, y, x)));
            double gap = logTail - tail.Log;
            u -= gap * Math.Exp(logTail - logDensity);
            if (Math.Abs(gap) < LastGap)
            {
                return u;
            }
        }

        return double.NaN;
    }

    /// <summary>The upper quantile of Student's distribution, over the square root of its degrees of freedom.</summary>
    public static double ScaledStudent(double freedom, Tail bothTails) => Math.Exp(-LogitBeta(freedom / 2, 0.5, bothTails) / 2);

    private static double LogOfComplement(double logProbability) => Math.Log(-Stirling.ExpMinusOne(logProbability));

    private static double LowerGammaSeries(double shape, double x)
    {
        double term = 1 / shape, sum = term;
        for (int n = 1; term > Rounding * sum; n++)
        {
            sum += term *= x / (shape + n);
        }

        return sum;
    }

    /// <summary>Legendre's continued fraction, by Lentz's method.</summary>
    private static double UpperGammaFraction(double shape, double x)
    {
        double value = x + 1 - shape, c = value, d = 0;
        for (int n = 1; n < MaxTerms; n++)
        {
            if (Converges(n * (shape - n), x + 1 - shape + (2 * n), ref c, ref d, ref value))
            {
                return 1 / value;
            }
        }

        return double.NaN;
    }

    /// <summary>DiDonato and Morris's continued fraction, which takes y = 1 − x apart and so keeps its digits.</summary>
    private static double BetaFraction(double a, double b, double x, double y)
    {
        double lead = (a * y) - (b * x) + 1, value = a * lead / (a + 1), c = value, d = 0;
        for (int n = 1; n < MaxTerms; n++)
        {
            double share = x / (a + ((2 * n) - 1)), pairs = n * (b - n) * share;
            double denominator = n + pairs + ((a + n) * (lead + (n * (1 + y))) / (a + (2 * n) + 1));
            if (Converges((a + (n - 1)) * (a + b + (n - 1)) * share * pairs, denominator, ref c, ref d, ref value))
            {
                return value;
            }
        }

        return double.NaN;
    }

    private static bool Converges(double numerator, double denominator, ref double c, ref double d, ref double value)
    {
        d = 1 / (denominator + (numerator * d));
        c = denominator + (numerator / c);
        value *= c * d;
        return !(Math.Abs((c * d) - 1) > Rounding);
    }
}
