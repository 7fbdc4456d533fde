using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Pipeline.Previous;

/// <summary>Sums over the risks that have weight: a book's mean, and how far chance can move it.</summary>
internal sealed class RiskMoments
{
    private double _loss, _weightedSquares;

    // Of w² times the risk's mean to the powers 0 to 4.
    private double _power0, _power1, _power2, _power3, _power4;

    public long Risks { get; private set; }

    public double Weight { get; private set; }

    public double Mean => _loss / Weight;

    /// <summary>The sum of the squares of the risks' shares of the weight: 1 if one risk has it all.</summary>
    public double Concentration => _power0 / (Weight * Weight);

    /// <summary>The variance of the mean over its square. It is near 1 if a single claim makes the book.</summary>
    public double RelativeVariance
    {
        get
        {
            double squares = Math.Max(_power2 - (2 * Mean * _power1) + (Mean * Mean * _power0), 0);
            return Risks > 1 ? squares / (_loss * _loss) * Risks / (Risks - 1) : 1;
        }
    }

    /// <summary>The same for the spread between the risks, on which the estimates of variances rest.</summary>
    public double RelativeVarianceOfSpread
    {
        get
        {
            double mean = Mean, spread = _weightedSquares - (mean * _loss);
            double fourth = _power4 - (4 * mean * _power3) + (6 * Math.Pow(mean, 2) * _power2)
                - (4 * Math.Pow(mean, 3) * _power1) + (Math.Pow(mean, 4) * _power0);
            return spread > 0 ? Math.Clamp(fourth / (spread * spread), Math.Min(2.0 / Risks, 1), 1) : 1;
        }
    }

    [MethodImpl(Simd.Hot)]
    public void Add(ReadOnlySpan<double> weights, ReadOnlySpan<double> means)
    {
        for (int row = 0; row < weights.Length; row++)
        {
            double weight = weights[row], mean = means[row], loss = weight * mean, square = loss * mean;
            if (weight > 0 && double.IsFinite(mean))
            {
                Risks++;
                Weight += weight;
                _loss += loss;
                _weightedSquares += square;
                _power0 += weight * weight;
                _power1 += weight * loss;
                _power2 += loss * loss;
                _power3 += loss * square;
                _power4 += square * square;
            }
        }
    }

    public void Merge(RiskMoments other)
    {
        Risks += other.Risks;
        Weight += other.Weight;
        _loss += other._loss;
        _weightedSquares += other._weightedSquares;
        _power0 += other._power0;
        _power1 += other._power1;
        _power2 += other._power2;
        _power3 += other._power3;
        _power4 += other._power4;
    }
}
