using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Models.Conjugate;

/// <summary>A posterior's two parameters, and the mean and variance of what is rated. NaN if there is none.</summary>
internal readonly record struct Posterior(double Z, double Premium, double Mse, double First, double Second);

/// <summary>A prior, with what is rated as a function of its variable.</summary>
internal interface ILaw
{
    /// <summary>Takes two outputs of <see cref="EvidenceMap"/>.</summary>
    Posterior After(double first, double second);

    (double Lower, double Upper) Interval(in Posterior posterior, Tail tail);
}

/// <summary>A prior without variance, which no experience moves.</summary>
internal readonly struct Certain(double premium) : ILaw
{
    public Posterior After(double first, double second) => new(0, premium, 0, double.NaN, double.NaN);

    public (double Lower, double Upper) Interval(in Posterior posterior, Tail tail) => (premium, premium);
}

/// <summary>Rates a gamma variable itself: a frequency, a hazard or a tail index.</summary>
internal readonly struct GammaRate(Prior prior) : ILaw
{
    [MethodImpl(Simd.Inline)]
    public Posterior After(double first, double second)
    {
        double shape = prior.First + first, rate = prior.Second + second, mean = shape / rate;
        return new(second / rate, mean, mean / rate, shape, rate);
    }

    public (double Lower, double Upper) Interval(in Posterior posterior, Tail tail) => (
        Math.Exp(Quantiles.LogGamma(posterior.First, tail, upper: false)) / posterior.Second,
        Math.Exp(Quantiles.LogGamma(posterior.First, tail, upper: true)) / posterior.Second);
}

/// <summary>Rates the mean of x, where x to the power 1 / <paramref name="root"/> is gamma, and its rate is too.</summary>
internal readonly struct GammaScale(Prior prior, double root) : ILaw
{
    private readonly double _logMeanAtUnitRate = LogMeanAtUnitRate(prior.Dispersion, root);

    public static double LogMeanAtUnitRate(double shape, double root) =>
        Stirling.LogGammaRatio(shape, -root) + (root * Math.Log(shape));

    [MethodImpl(Simd.Inline)]
    public Posterior After(double first, double second)
    {
        double shape = prior.First + first, rate = prior.Second + second, z = first / (shape - 1);
        if (root == 1)
        {
            double mean = prior.Dispersion * rate / (shape - 1);
            return new(z, mean, shape > 2 ? mean * mean / (shape - 2) : double.NaN, shape, rate);
        }

        double once = Stirling.LogGammaRatio(shape, root);
        double premium = Math.Exp(_logMeanAtUnitRate + once + (root * Math.Log(rate / shape)));
        double spread = shape > 2 * root
            ? Stirling.ExpMinusOne(Stirling.LogGammaRatio(shape, 2 * root) - (2 * once))
            : double.NaN;
        return new(z, premium, premium * premium * spread, shape, rate);
    }

    public (double Lower, double Upper) Interval(in Posterior posterior, Tail tail)
    {
        double scale = _logMeanAtUnitRate + (root * Math.Log(posterior.Second));
        return (
            Math.Exp(scale - (root * Quantiles.LogGamma(posterior.First, tail, upper: true))),
            Math.Exp(scale - (root * Quantiles.LogGamma(posterior.First, tail, upper: false))));
    }
}

/// <summary>Rates a beta variable itself: a probability.</summary>
internal readonly struct BetaShare(Prior prior) : ILaw
{
    [MethodImpl(Simd.Inline)]
    public Posterior After(double first, double second)
    {
        double alpha = prior.First + first, beta = prior.Second + second, total = alpha + beta, mean = alpha / total;
        return new((first + second) / total, mean, mean * beta / (total * (total + 1)), alpha, beta);
    }

    public (double Lower, double Upper) Interval(in Posterior posterior, Tail tail) =>
        Bounds(posterior.First, posterior.Second, tail);

    public static (double Lower, double Upper) Bounds(double alpha, double beta, Tail tail) => (
        1 / (1 + Math.Exp(-Quantiles.LogitBeta(alpha, beta, tail))),
        1 / (1 + Math.Exp(Quantiles.LogitBeta(beta, alpha, tail))));
}

/// <summary>Rates size × (1 − p) / p for a beta variable p: a negative binomial's mean.</summary>
internal readonly struct BetaOdds(Prior prior) : ILaw
{
    [MethodImpl(Simd.Inline)]
    public Posterior After(double first, double second)
    {
        double alpha = prior.First + first, beta = prior.Second + second, mean = prior.Dispersion * beta / (alpha - 1);
        double variance = alpha > 2 ? mean * (mean + prior.Dispersion) / (alpha - 2) : double.NaN;
        return new(first / (alpha - 1), mean, variance, alpha, beta);
    }

    public (double Lower, double Upper) Interval(in Posterior posterior, Tail tail) => (
        prior.Dispersion * Math.Exp(Quantiles.LogitBeta(posterior.Second, posterior.First, tail)),
        prior.Dispersion * Math.Exp(-Quantiles.LogitBeta(posterior.First, posterior.Second, tail)));
}

/// <summary>Rates a normal location, or the mean of the lognormal that has it.</summary>
internal readonly struct NormalLocation(Prior prior, bool isLog) : ILaw
{
    [MethodImpl(Simd.Inline)]
    public Posterior After(double first, double second)
    {
        double signal = first * prior.Second, total = signal + prior.Dispersion;
        (double z, double rest) = signal > 0 ? (signal / total, prior.Dispersion / total) : (0, 1);
        double location = (signal > 0 ? z * (second / first) : 0) + (rest * prior.First), variance = rest * prior.Second;
        if (!isLog)
        {
            return new(z, location, variance, location, variance);
        }

        double premium = Math.Exp(location + ((variance + prior.Dispersion) / 2));
        return new(z, premium, premium * premium * Stirling.ExpMinusOne(variance), location, variance);
    }

    public (double Lower, double Upper) Interval(in Posterior posterior, Tail tail)
    {
        double reach = tail.Deviations * Math.Sqrt(posterior.Second);
        (double lower, double upper) = (posterior.First - reach, posterior.First + reach);
        return isLog ? (Math.Exp(lower + (prior.Dispersion / 2)), Math.Exp(upper + (prior.Dispersion / 2))) : (lower, upper);
    }
}
