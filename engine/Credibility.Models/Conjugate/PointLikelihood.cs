using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Models.Conjugate;

/// <summary>
/// A risk's log-likelihood at the points of a discrete prior, but for a term that is the same at all. In every family it is
/// linear in the two sums of <see cref="EvidenceMap"/>.
/// </summary>
internal sealed class PointLikelihood
{
    private readonly Likelihood _family;
    private readonly double _dispersion, _exponent, _logMeanAtUnitRate;

    // A normal location is measured from here, so that a common offset costs no digits. It is 0 in the other families.
    private readonly double _origin;
    private readonly (double PerFirst, double PerSecond)[] _slopes;
    private readonly double[] _logPrior;

    public PointLikelihood(ConjugateSettings settings, DiscretePrior prior)
    {
        (_family, _dispersion, _exponent) = (settings.Family.Likelihood, settings.Dispersion!.Value, settings.Exponent);
        _logMeanAtUnitRate = settings.Family.HasShape ? GammaScale.LogMeanAtUnitRate(_dispersion, 1 / _exponent) : 0;
        _origin = settings.Family.HasNormalPrior ? Location(prior.Mean) : 0;
        _slopes = Array.ConvertAll(prior.Points, SlopesAt);
        _logPrior = Array.ConvertAll(prior.Probabilities, Math.Log);
    }

    /// <summary>Fills in the posterior probabilities, and returns the log-likelihood of the point that fits best.</summary>
    /// <remarks>That is −∞ if the risk is impossible at every point, and the probabilities are then NaN.</remarks>
    [MethodImpl(Simd.Hot)]
    public double Posterior(double first, double second, Span<double> probabilities)
    {
        double best = double.NegativeInfinity, peak = double.NegativeInfinity, total = 0;
        for (int k = 0; k < _slopes.Length; k++)
        {
            probabilities[k] = Log(_slopes[k], first, second);
            best = Math.Max(best, probabilities[k]);
        }

        // The prior comes in after the best is taken off, or a huge exposure would round it away.
        for (int k = 0; k < _slopes.Length; k++)
        {
            probabilities[k] = probabilities[k] - best + _logPrior[k];
            peak = Math.Max(peak, probabilities[k]);
        }

        foreach (ref double probability in probabilities)
        {
            probability = Math.Exp(probability - peak);
            total += probability;
        }

        foreach (ref double probability in probabilities)
        {
            probability /= total;
        }

        return best;
    }

    /// <summary>The premium under which the risk's rows are most likely.</summary>
    public double Likeliest(double first, double second) => _family switch
    {
        Likelihood.Normal => second / first,
        Likelihood.Lognormal => Math.Exp((second / first) + (_dispersion / 2)),
        Likelihood.Binomial => first / (first + second),
        Likelihood.NegativeBinomial => _dispersion * second / first,
        Likelihood.Gamma or Likelihood.TransformedGamma => Math.Exp(_logMeanAtUnitRate + (Math.Log(second / first) / _exponent)),
        _ => first / second,
    };

    public double LogAt(double premium, double first, double second) => Log(SlopesAt(premium), first, second);

    /// <summary>What was never seen counts for nothing, even at a point where it is impossible.</summary>
    [MethodImpl(Simd.Inline)]
    private static double Times(double seen, double slope) => seen == 0 ? 0 : seen * slope;

    private static (double, double) OfRate(double rate) => (Math.Log(rate), -rate);

    [MethodImpl(Simd.Inline)]
    private double Log((double PerFirst, double PerSecond) slopes, double first, double second) =>
        Times(first, slopes.PerFirst) + Times(second - (first * _origin), slopes.PerSecond);

    private (double, double) SlopesAt(double premium) => _family switch
    {
        Likelihood.Normal or Likelihood.Lognormal => OfLocation(Location(premium) - _origin),
        Likelihood.Binomial => (Math.Log(premium), Math.Log(1 - premium)),
        Likelihood.NegativeBinomial => (-Math.Log(1 + (premium / _dispersion)), Math.Log(premium / (premium + _dispersion))),
        Likelihood.Gamma or Likelihood.TransformedGamma => OfRate(Math.Exp(_exponent * (_logMeanAtUnitRate - Math.Log(premium)))),
        _ => OfRate(premium),
    };

    private (double, double) OfLocation(double location) => (-location * location / (2 * _dispersion), location / _dispersion);

    private double Location(double premium) => _family == Likelihood.Lognormal ? Math.Log(premium) - (_dispersion / 2) : premium;
}
