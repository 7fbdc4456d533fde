using System.Collections.Concurrent;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Credibility.Core;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;

namespace Credibility.Models.ClaimFunctions;

/// <summary>Adds 1 to the count of each value's bin. Many threads call it at once, with counts of their own.</summary>
internal delegate void BinCounter(ReadOnlySpan<double> values, long[] counts);

/// <summary>A book's observations taken together. All that it tells comes from counting, so their order has no effect.</summary>
internal sealed class Observations
{
    private readonly ILevel _risks;
    private readonly Dictionary<int, long> _lengths = [];

    /// <exception cref="CredibilityException">An observation's weight is not 1.</exception>
    public Observations(ILevel risks)
    {
        _risks = risks;
        risks.Reduce(NodeMap.Nothing, _ => new Survey(), Merge);
        Lengths = [.. _lengths.Where(each => each.Key > 0).OrderBy(each => each.Key).Select(each => (each.Key, each.Value))];
        Count = Lengths.Sum(each => each.Length * each.Risks);
        Risks = Lengths.Sum(each => each.Risks);
    }

    public long Count { get; }

    /// <summary>Those with observations.</summary>
    public long Risks { get; }

    /// <summary>How many risks have each number of observations, shortest first.</summary>
    public IReadOnlyList<(int Length, long Risks)> Lengths { get; }

    public double Min { get; private set; } = double.PositiveInfinity;

    public double Max { get; private set; } = double.NegativeInfinity;

    /// <summary>The number of observations that equal <see cref="Min"/>.</summary>
    public long AtMin { get; private set; }

    /// <exception cref="CredibilityException">The variances within and between risks cannot both be estimated.</exception>
    public void RequireEstimable()
    {
        string? lack = Risks switch
        {
            < 2 => "Fewer than two risks have observations",
            _ when Count == Risks => "No risk has two observations",
            _ when Min == Max => "Every observation has the same value",
            _ => null,
        };
        if (lack is not null)
        {
            throw CredibilityException.Model($"{lack}, so the variances cannot be estimated. Check --levels, the measure and any "
                + "window of periods, or rate with the --parameters of another book.");
        }
    }

    /// <summary>One pass: the number of observations in each bin that the ascending edges make. An edge ends its bin.</summary>
    public long[] CountBins(double[] edges) => CountBins(edges.Length + 1, (values, counts) =>
    {
        foreach (double value in values)
        {
            int bin = 0;
            foreach (double edge in edges)
            {
                bin += value > edge ? 1 : 0;
            }

            counts[bin]++;
        }
    });

    /// <summary>One pass, which shows the counter every value once.</summary>
    public long[] CountBins(int bins, BinCounter counter)
    {
        // Whole numbers add up alike in any order, so a later part may go on with the bins of an earlier one.
        ConcurrentQueue<Histogram> idle = [];
        _risks.Reduce(NodeMap.Nothing, _ => idle.TryDequeue(out Histogram? used) ? used : new(bins, counter), idle.Enqueue);
        long[] counts = new long[bins];
        foreach (Histogram histogram in idle)
        {
            TensorPrimitives.Add<long>(counts, histogram.Counts, counts);
        }

        return counts;
    }

    [MethodImpl(Simd.Hot)]
    private static int Gather(Columns statistics, int observation, Span<double> values)
    {
        ReadOnlySpan<double> counts = statistics[History.Count], all = statistics[FunctionMoments.History.Column(observation, 1)];
        int found = 0;
        for (int row = 0; row < all.Length; row++)
        {
            // Adding 0 makes −0 and 0 one value.
            values[found] = all[row] + 0.0;
            found += counts[row] > observation ? 1 : 0;
        }

        return found;
    }

    private void Merge(Survey part)
    {
        foreach ((int length, long risks) in part.Lengths)
        {
            _lengths[length] = _lengths.GetValueOrDefault(length) + risks;
        }

        if (part.Min < Min)
        {
            (Min, AtMin) = (part.Min, 0);
        }

        AtMin += part.Min == Min ? part.AtMin : 0;
        Max = Math.Max(Max, part.Max);
    }

    private sealed class Histogram(int bins, BinCounter counter) : IAccumulator
    {
        private double[] _values = [];

        public long[] Counts { get; } = new long[bins];

        public void Add(Block block, Columns outputs)
        {
            Columns statistics = block.Statistics;
            _values = _values.Length < statistics.Rows ? new double[statistics.Rows] : _values;
            for (int i = 0; i < FunctionMoments.History.Depth(statistics); i++)
            {
                counter(_values.AsSpan(0, Gather(statistics, i, _values)), Counts);
            }
        }
    }

    private sealed class Survey : IAccumulator
    {
        public Dictionary<int, long> Lengths { get; } = [];

        public double Min { get; private set; } = double.PositiveInfinity;

        public double Max { get; private set; } = double.NegativeInfinity;

        public long AtMin { get; private set; }

        [MethodImpl(Simd.Hot)]
        public void Add(Block block, Columns outputs)
        {
            Columns statistics = block.Statistics;
            ReadOnlySpan<double> counts = statistics[History.Count];
            foreach (double count in counts)
            {
                CollectionsMarshal.GetValueRefOrAddDefault(Lengths, (int)count, out _)++;
            }

            for (int i = 0; i < FunctionMoments.History.Depth(statistics); i++)
            {
                ReadOnlySpan<double> weights = statistics[FunctionMoments.History.Column(i, 0)];
                ReadOnlySpan<double> values = statistics[FunctionMoments.History.Column(i, 1)];
                for (int row = 0; row < counts.Length; row++)
                {
                    if (counts[row] > i)
                    {
                        Note(weights[row], values[row] + 0.0);
                    }
                }
            }
        }

        [MethodImpl(Simd.Inline)]
        private void Note(double weight, double value)
        {
            if (weight != 1)
            {
                throw CredibilityException.Model("This model needs a weight of 1 for every observation, and adding up the rows "
                    + "of a period gave another. Use --loss in place of --ratio, or leave out --sum-periods.");
            }

            if (value < Min)
            {
                (Min, AtMin) = (value, 0);
            }

            AtMin += value == Min ? 1 : 0;
            Max = value > Max ? value : Max;
        }
    }
}
