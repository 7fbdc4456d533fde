using System.Diagnostics;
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

    /// <summary>The rows beyond the first in each risk's periods.</summary>
    public double Repeats => Rows - Risks - Moves;

    public Timing Timing { get; private init; }

    public static Census Take(ILevel risks, Clock clock, Periods? periods)
    {
        var map = new Map(clock, periods is null ? 0 : (periods.Last - periods.First) / clock.Step);
        double[] sums = risks.Sum(map, map.Outputs).Totals;
        return new Census(
            sums[Total.Risks],
            sums[Total.Rows],
            sums[Total.Moves],
            sums[Total.Weight],
            Mean: sums[Total.Amount] / sums[Total.Weight],
            HasFractions: sums[Total.Fractions] > 0)
        {
            Timing = Timing.From(sums.AsSpan(Total.All)),
        };
    }

    private static class Total
    {
        public const int Risks = 0, Rows = 1, Moves = 2, Weight = 3, Amount = 4, Fractions = 5, All = 6;
    }

    private sealed unsafe class Map(Clock clock, double span) : HistoryMap(Total.All + Timing.Sums)
    {
        [MethodImpl(Simd.Hot)]
        protected override void Walk<T>(Columns statistics, Columns output, int start, int end)
        {
            Debug.Assert(output.Holds(Outputs, end));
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
                (observed & 1.0).Store(output.Start(Total.Risks) + row);
                T.Load(statistics.Start(History.Count) + row).Store(output.Start(Total.Rows) + row);
                moves.Store(output.Start(Total.Moves) + row);
                weight.Store(output.Start(Total.Weight) + row);
                amount.Store(output.Start(Total.Amount) + row);
                (fractions + T.Abs(last - Clock.Nearest(last))).Store(output.Start(Total.Fractions) + row);
                tally.Store(observed, last - 1.0, span, output, Total.All, row);
            }
        }
    }
}
