using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Pipeline.Results;

/// <summary>The spread of a credibility factor over the risks.</summary>
internal sealed class FactorHistogram
{
    private const int Steps = 1000;

    private readonly long[] _counts = new long[Steps + 1];
    private double _least = double.PositiveInfinity;
    private double _greatest = double.NegativeInfinity;
    private double _sum;

    /// <summary>All that it holds, for another process to take up.</summary>
    public double[] Numbers
    {
        get => [_least, _greatest, _sum, .. _counts.Select(count => (double)count)];
        init => (_least, _greatest, _sum, _counts) = (value[0], value[1], value[2], [.. value.Skip(3).Select(n => (long)n)]);
    }

    [MethodImpl(Simd.Hot)]
    public void Add(ReadOnlySpan<double> factors)
    {
        long[] counts = _counts;
        double least = _least, greatest = _greatest;
        foreach (double factor in factors)
        {
            counts[Math.Min((uint)double.ConvertToIntegerNative<int>((factor * Steps) + 0.5), factor > 0 ? Steps : 0u)]++;
            least = double.MinNative(least, factor);
            greatest = double.MaxNative(greatest, factor);
        }

        (_least, _greatest) = (least, greatest);
        _sum += Runs.Sum(factors);
    }

    public void Merge(FactorHistogram other)
    {
        for (int step = 0; step <= Steps; step++)
        {
            _counts[step] += other._counts[step];
        }

        (_least, _greatest) = (Math.Min(_least, other._least), Math.Max(_greatest, other._greatest));
        _sum += other._sum;
    }

    public FactorSpread Spread(string column)
    {
        long count = _counts.Sum();
        return new FactorSpread(column, _least, Quantile(0.25), Quantile(0.5), Quantile(0.75), _greatest, _sum / count);

        double Quantile(double share)
        {
            int step = 0;
            for (long below = _counts[0]; below < share * count;)
            {
                below += _counts[++step];
            }

            return Math.Clamp((double)step / Steps, _least, _greatest);
        }
    }
}
