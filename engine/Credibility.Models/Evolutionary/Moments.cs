using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Models.Evolutionary;

/// <summary>
/// Moment estimates for a random walk, to start the search from. A change between two rows has variance σ²/w + σ²/w′ + g δ²,
/// and two changes in a row have covariance −σ²/w through the row that they share.
/// </summary>
internal sealed class Moments
{
    private const int Squares = 0, FirstSquares = 1, FirstWeights = 2, Changes = 3, Gaps = 4;
    private const int Turns = 5, TurnWeights = 6, Lagged = 7;

    private readonly Census _census;
    private readonly double[] _sums;

    public Moments(ILevel risks, Clock clock, Census census, double centre)
    {
        var map = new Map(clock, centre);
        (_census, _sums) = (census, risks.Sum(map, map.Outputs).Totals);
    }

    /// <summary>The weighted variance of all rows about the centre.</summary>
    public double Spread => _sums[Squares] / _census.Weight;

    /// <summary>Whether any risk has two rows that differ.</summary>
    public bool AnyChange => _sums[Changes] > 0;

    /// <summary>Whether a row above the centre tends to be followed by one below.</summary>
    public bool Alternates => _sums[Lagged] < 0;

    /// <summary>Each is kept above 0, unless the rows are all alike.</summary>
    public (double Within, double Between, double Drift) Variances(double? givenWithin)
    {
        double pairs = _census.Rows - _census.Risks, changes = _sums[Changes], max = pairs > 0 ? changes / pairs : 0;
        double within = givenWithin
            ?? (_sums[TurnWeights] > 0 ? Math.Clamp(-_sums[Turns] / _sums[TurnWeights], 0.05 * max, max) : max / 2);
        double drift = _sums[Gaps] > 0 ? Math.Max(changes - (within * pairs), 0.01 * changes) / _sums[Gaps] : 0;
        double between = (_sums[FirstSquares] - (within * _census.Risks)) / _sums[FirstWeights];
        return (within, Math.Max(between, 0.01 * Spread), drift);
    }

    private sealed unsafe class Map(Clock clock, double centre) : HistoryMap(Lagged + 1)
    {
        [MethodImpl(Simd.Hot)]
        protected override void Walk<T>(Columns statistics, Columns output, int start, int end)
        {
            Debug.Assert(output.Holds(Outputs, end));
            Clock time = clock;
            for (int row = start; row < end; row += T.Count)
            {
                var cursor = new Cursor<T>(statistics, row);
                cursor.MoveNext(time);
                T weight = cursor.Weight, above = cursor.Ratio - centre, squares = weight * above * above;
                squares.Store(output.Start(FirstSquares) + row);
                weight.Store(output.Start(FirstWeights) + row);
                T changes = default, gaps = default, turns = default, turnWeights = default, lagged = default;
                T lastChange = default, lastPrecision = default;
                while (cursor.MoveNext(time))
                {
                    T now = cursor.Ratio - centre, change = now - above;
                    T share = (cursor.Weight / (weight + cursor.Weight)) & cursor.Observed, precision = share * weight;
                    squares += cursor.Weight * now * now;
                    changes += precision * change * change;
                    gaps += precision * cursor.Gap;
                    turns += lastPrecision * share * change * lastChange;
                    turnWeights += (lastPrecision * share / weight) & cursor.Observed;
                    lagged += (precision * now * above) & T.Above(cursor.Gap, default);
                    (weight, above, lastChange, lastPrecision) = (cursor.Weight, now, change, precision);
                }

                squares.Store(output.Start(Squares) + row);
                changes.Store(output.Start(Changes) + row);
                gaps.Store(output.Start(Gaps) + row);
                turns.Store(output.Start(Turns) + row);
                turnWeights.Store(output.Start(TurnWeights) + row);
                lagged.Store(output.Start(Lagged) + row);
            }
        }
    }
}
