using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Scalar;
using Credibility.Core.Statistics;

namespace Credibility.Models.Evolutionary;

/// <summary>A risk's results: the filter, run through its history and on to the next period.</summary>
internal sealed unsafe class FilterMap(double[] values, bool hasShocks, Clock clock) : HistoryMap(PremiumMap.Mse + 1)
{
    private readonly Motion _motion = new(values, hasShocks, []);

    // A trace of noise gives the limit as it vanishes: the rows of one period are averaged by weight.
    private readonly double _within = values[Parameter.Within] > 0 ? values[Parameter.Within] : 1e-150;

    /// <summary>The book does not balance, since recent periods count for more than their weight.</summary>
    public static ResultShape Shape { get; } = PremiumMap.Shape with { Balances = [] };

    [MethodImpl(Simd.Hot)]
    protected override void Walk<T>(Columns statistics, Columns output, int start, int end)
    {
        Debug.Assert(output.Holds(Outputs, end));
        (Clock time, Motion motion) = (clock, _motion);
        T within = _within;
        for (int row = start; row < end; row += T.Count)
        {
            var belief = Belief<T>.First(values[Parameter.Mean], values[Parameter.Between]);
            var cursor = new Cursor<T>(statistics, row);
            T z = default, weight = default, excess = default;
            while (cursor.MoveNext(time))
            {
                z *= motion.Advance(&belief, cursor.Gap);
                T signal = belief.Error * cursor.Weight, inverse = (T)1.0 / (signal + within);
                T gain = signal * inverse, rest = T.Select(cursor.Observed, within * inverse, 1.0);
                T above = cursor.Ratio - belief.PriorMean;
                belief.Deviation = (rest * belief.Deviation) + (gain * above);
                belief.Error *= rest;
                z = (rest * z) + gain;
                weight += cursor.Weight;
                excess += cursor.Weight * above;
            }

            // The last step scales the deviation and z alike, and may leave nothing of either.
            T observed = T.Above(weight, default), counts = T.Above(T.Abs(z), default);
            T own = T.Select(counts, belief.Deviation / z, excess / weight);
            z *= motion.Advance(&belief, time.Gap(cursor.Time, (T)time.Next) & observed);
            T premium = belief.PriorMean + belief.Deviation;

            T.Load(statistics.Start(History.Count) + row).Store(output.Start(PremiumMap.Observations) + row);
            weight.Store(output.Start(PremiumMap.Weight) + row);
            T.Select(observed, belief.PriorMean + own, double.NaN).Store(output.Start(PremiumMap.Mean) + row);
            z.Store(output.Start(PremiumMap.Z) + row);

            // Under a negative persistence the rows' weights can cancel, and yet move the premium.
            T.Select(counts, belief.PriorMean, premium).Store(output.Start(PremiumMap.Complement) + row);
            premium.Store(output.Start(PremiumMap.Premium) + row);
            belief.Error.Store(output.Start(PremiumMap.Mse) + row);
        }
    }
}
