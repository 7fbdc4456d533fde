using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Pipeline.Results;

internal sealed record HistogramNote(double Min, double Max, double Sum, long[] Counts);

/// <summary>The spread of a credibility factor over the risks.</summary>
internal sealed class FactorHistogram
{
    private const int Steps = 1000;

    private readonly long[] _counts = new long[Steps + 1];
    private double _min = double.PositiveInfinity;
    private double _max = double.NegativeInfinity;
    private double _sum;

    /// <summary>All that it holds, for another process to take up.</summary>
    public HistogramNote Note
    {
        get => new(_min, _max, _sum, _counts);
        init => (_min, _max, _sum, _counts) = (value.Min, value.Max, value.Sum, value.Counts);
    }

    [MethodImpl(Simd.Hot)]
    public void Add(ReadOnlySpan<double> factors)
    {
        long[] counts = _counts;
        double min = _min, max = _max;
        foreach (double factor in factors)
        {
            counts[Math.Min((uint)double.ConvertToIntegerNative<int>((factor * Steps) + 0.5), factor > 0 ? Steps : 0u)]++;
            min = double.MinNative(min, factor);
            max = double.MaxNative(max, factor);
        }

        (_min, _max) = (min, max);
        _sum += Core.Numerics.Runs.Sum(factors);
    }

    public void Merge(FactorHistogram other)
    {
        for (int step = 0; step <= Steps; step++)
        {
            _counts[step] += other._counts[step];
        }

        (_min, _max) = (Math.Min(_min, other._min), Math.Max(_max, other._max));
        _sum += other._sum;
    }

    public FactorSpread Spread(string column)
    {
        long count = _counts.Sum();
        return new FactorSpread(column, _min, Quantile(0.25), Quantile(0.5), Quantile(0.75), _max, _sum / count);

        double Quantile(double share)
        {
            int step = 0;
            long below = _counts[0];
            while (below < share * count)
            {
                step++;
                below += _counts[step];
            }

            return Math.Clamp((double)step / Steps, _min, _max);
        }
    }
}
