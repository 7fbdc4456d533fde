using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;

namespace Credibility.Models.Evolutionary.Pooling;

/// <summary>A risk's results. The filter follows its distance from its parent's path.</summary>
/// <param name="grid">The book's.</param>
/// <param name="variances">By <see cref="Variances"/>.</param>
/// <param name="parents">The belief about each parent's path. Too wide to repeat for each risk, it is looked up.</param>
internal sealed unsafe class PoolRater(PathGrid grid, double[] variances, double[] parents)
    : NodeMap(PremiumMap.Mse + 1, [.. Enumerable.Range(0, parents.Length / grid.BeliefWidth).Select(parent => (double)parent)])
{
    private readonly double[] _steps = grid.Steps(Variances.OfRisks(variances));

    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        var loop = new Loop(this, statistics, parent, output);
        Simd.Run(ref loop);
    }

    [MethodImpl(Simd.Hot)]
    private void Apply<T>(Columns statistics, ReadOnlySpan<double> parentOf, Columns output)
        where T : unmanaged, ILanes<T>
    {
        using var strip = new Strip<T>(grid, Outputs + grid.Length);
        T* results = strip.Scratch;
        for (int start = 0, end = 0; start < statistics.Rows; start = end)
        {
            int most = Math.Min(start + T.Count, statistics.Rows);
            while (end < most && parentOf[end] == parentOf[start])
            {
                end++;
            }

            strip.Load(statistics, start, end);
            Rate(strip, parents.AsSpan((int)parentOf[start] * grid.BeliefWidth, grid.BeliefWidth), results, results + Outputs);
            for (int column = 0; column < Outputs; column++)
            {
                new Span<double>(results + column, end - start).CopyTo(output[column][start..]);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Rate<T>(in Strip<T> strip, ReadOnlySpan<double> parent, T* results, T* left)
        where T : unmanaged, ILanes<T>
    {
        T within = variances[Variances.Within];
        T error = default, distance = default, z = default, weight = default, excess = default;
        double path = 0;
        for (int period = 0; period < grid.Length; period++)
        {
            path += parent[grid.Vector + period];
            error += _steps[period];
            var update = new Update<T>(error, strip.Weights[period], within);
            T above = strip.Means[period] - path;
            distance = (update.Rest * distance) + (update.Gain * above);
            z = (update.Rest * z) + update.Gain;
            error *= update.Rest;
            weight += strip.Weights[period];
            excess += strip.Weights[period] * above;
            left[period] = update.Rest;
        }

        // The risk's later rows make up for an error in one of the parent's steps, but for the product of their rests.
        for (int step = grid.Length - 2; step >= 0; step--)
        {
            left[step] *= left[step + 1];
        }

        for (int step = 0, entry = 0; step < grid.Length; step++)
        {
            T shared = default;
            for (int earlier = 0; earlier < step; earlier++)
            {
                shared += left[earlier] * parent[entry++];
            }

            error += left[step] * (shared + shared + (left[step] * parent[entry++]));
        }

        T own = T.Select(T.Above(z, default), distance / z, excess / weight);
        results[PremiumMap.Observations] = strip.Observations;
        results[PremiumMap.Weight] = weight;
        results[PremiumMap.Mean] = T.Select(T.Above(weight, default), own + path + grid.Centre, double.NaN);
        results[PremiumMap.Z] = z;
        results[PremiumMap.Complement] = path + grid.Centre;
        results[PremiumMap.Premium] = distance + path + grid.Centre;
        results[PremiumMap.Mse] = T.Select(T.Above(default, error), default, error);
    }

    private readonly struct Loop(PoolRater rater, Columns statistics, Columns parent, Columns output) : ILoop
    {
        public void Run<T>()
            where T : unmanaged, ILanes<T> => rater.Apply<T>(statistics, parent[0], output);
    }
}
