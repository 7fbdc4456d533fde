using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;

namespace Credibility.Models.Evolutionary;

/// <summary>The totals of a book that need no parameter.</summary>
/// <param name="Risks">Those with observations.</param>
/// <param name="Rows">The observations.</param>
/// <param name="Moves">The times that a risk's next observation is in a later period.</param>
/// <param name="Weight">Of all rows.</param>
/// <param name="Mean">Weighted.</param>
/// <param name="HasFractions">Whether any risk has a gap that is no whole number of periods.</param>
internal sealed record Census(double Risks, double Rows, double Moves, double Weight, double Mean, bool HasFractions)
{
    /// <summary>The mean weight of a risk in a period in which it is observed.</summary>
    public double PeriodWeight => Weight / (Risks + Moves);

    public Timing Timing { get; private init; }

    public static Census Take(ILevel risks, Clock clock, Periods? periods)
    {
        var map = new Map(clock, periods is null ? 0 : (periods.Last - periods.First) / clock.Step);
        double[] sums = risks.Sum(map, map.Outputs).Totals;
        return new Census(sums[0], sums[1], sums[2], sums[3], sums[4] / sums[3], sums[5] > 0)
        {
            Timing = Timing.From(sums.AsSpan(6)),
        };
    }

    private sealed unsafe class Map(Clock clock, double span) : HistoryMap(6 + Timing.Sums)
    {
        [MethodImpl(Simd.Hot)]
        protected override void Walk<T>(Columns statistics, Columns output, int start, int end)
        {
            Clock time = clock;
            for (int row = start; row < end; row += T.Count)
            {
                var cursor = new Cursor<T>(statistics, row);
                T moves = default, weight = default, amount = default, fractions = default;
                Timing.Tally<T> tally = default;
                while (cursor.MoveNext(time))
                {
                    moves += T.Above(cursor.Gap, default) & 1.0;
                    tally.Add(cursor.Gap);
                    weight += cursor.Weight;
                    amount += cursor.Weight * cursor.Ratio;
                    fractions += T.Abs(cursor.Gap - Clock.Nearest(cursor.Gap));
                }

                T observed = T.Above(weight, default), last = time.Gap(cursor.Time, (T)time.Next) & observed;
                (observed & 1.0).Store(output.Start(0) + row);
                T.Load(statistics.Start(History.Count) + row).Store(output.Start(1) + row);
                moves.Store(output.Start(2) + row);
                weight.Store(output.Start(3) + row);
                amount.Store(output.Start(4) + row);
                (fractions + T.Abs(last - Clock.Nearest(last))).Store(output.Start(5) + row);
                tally.Store(observed, last - 1.0, span, output, 6, row);
            }
        }
    }
}
