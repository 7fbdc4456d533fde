using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Models.Excess;

/// <summary>A treaty's experience: T, r, Y, the sum of the logs of the r claims, and n if it is known.</summary>
internal readonly record struct Experience(double Years, double Captured, double Excess, double LogAmounts, double AllClaims);

/// <summary>
/// Jewell's (1990) forecasts of a layer's claims in one year, where the severity has a prior. It serves one thread at a time.
/// </summary>
internal sealed class Forecaster(ExcessSettings settings)
{
    private readonly Quadrature _quadrature = new(new NodeTable(settings.Law!, settings.WeighsAmounts));
    private readonly double _shape = settings.Shape, _rate = settings.Rate;
    private Layer _layer;
    private Expectations _prior, _givenOne;

    // E Q_K, and E Q_K² / E Q_K.
    private double _above = double.NaN, _aboveGivenOne;

    /// <summary>Eλ E R_L.</summary>
    public double PriorCost => _prior.Cost;

    /// <summary>Sets the layer that the forecasts are for.</summary>
    public void Price(Layer layer)
    {
        if (layer == _layer)
        {
            return;
        }

        _layer = layer;
        _prior = _quadrature.Integrate(new Weighting(_shape, _rate), layer);
        _givenOne = _quadrature.Integrate(new Weighting(_shape, _rate, Above: 1), layer);
        if (double.IsNaN(_above))
        {
            // On a layer of their own, so that no digit depends on which treaty came first.
            var any = new Layer(settings.CaptureLevel, 1 + settings.CaptureLevel);
            double Mass(int power) => _quadrature.Integrate(new Weighting(_shape, _rate, Above: power), any).LogMass;
            (_above, _aboveGivenOne) = (Math.Exp(Mass(1) - Mass(0)), Math.Exp(Mass(2) - Mass(1)));
        }
    }

    /// <summary>The count and the cost that are linear in r.</summary>
    public (double Count, double Cost) FromCounts(in Experience seen)
    {
        // The covariances and the variance are all divided by Eλ E Q_K, which may be tiny.
        double frequency = _shape / _rate, second = (_shape + 1) / _shape;
        double between = frequency * ((second * _aboveGivenOne) - _above);
        double surprise = (seen.Captured - (seen.Years * frequency * _above)) / (1 + (seen.Years * between));
        return (
            _prior.Count + (((second * _givenOne.Count) - _prior.Count) * surprise),
            _prior.Cost + (((second * _givenOne.Cost) - _prior.Cost) * surprise));
    }

    /// <summary>The cost that is linear in Y, given r and, if asked, n.</summary>
    [MethodImpl(Simd.Hot)]
    public double FromAmounts(in Experience seen, bool withAllClaims)
    {
        Expectations given = _quadrature.Integrate(Counted(seen, withAllClaims) with { Above = seen.Captured }, _layer);
        double covariance = given.CostTimesMean - (given.Cost * given.Mean);
        double between = given.MeanSquared - (given.Mean * given.Mean);
        return given.Cost
            + (covariance * (seen.Excess - (seen.Captured * given.Mean)) / ((seen.Captured * between) + given.Variance));
    }

    /// <summary>The posterior means, given all that is known of the treaty.</summary>
    [MethodImpl(Simd.Hot)]
    public Expectations Exact(in Experience seen) => _quadrature.Integrate(
        Counted(seen, settings.ClaimsColumn is not null) with
        {
            Claims = seen.Captured,
            Statistic = settings.Law!.Statistic(seen.Captured, seen.Excess, seen.LogAmounts),
        },
        _layer);

    private Weighting Counted(in Experience seen, bool withAllClaims) => withAllClaims
        ? new Weighting(_shape + seen.AllClaims, _rate + seen.Years, Below: seen.AllClaims - seen.Captured)
        : new Weighting(_shape + seen.Captured, _rate, seen.Years);
}
