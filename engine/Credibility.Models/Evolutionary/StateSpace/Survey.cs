using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;

namespace Credibility.Models.Evolutionary.StateSpace;

/// <summary>What one pass tells about a book before any filter runs. The moments are the first measure's.</summary>
internal sealed unsafe class Survey
{
    private readonly double[] _sums;

    public Survey(ILevel risks, Layout layout, Calendar calendar) =>
        _sums = risks.Sum(new Map(layout, calendar.Periods), (int)Total.All + Timing.Sums).Totals;

    private enum Total
    {
        Risks,
        Observations,
        Fractions,
        Repeats,
        Weight,
        Amount,
        Squares,
        Changes,
        All,
    }

    /// <summary>Those with observations.</summary>
    public double Risks => this[Total.Risks];

    public double Observations => this[Total.Observations];

    /// <summary>Whether any row lies between two periods.</summary>
    public bool HasFractions => this[Total.Fractions] > 0;

    /// <summary>Whether any risk has two rows in one period.</summary>
    public bool HasRepeats => this[Total.Repeats] > 0;

    public double MeanWeight => this[Total.Weight] / Observations;

    public double Mean => this[Total.Amount] / this[Total.Weight];

    /// <summary>Rough: it is only a start, and has no digits when the mean dwarfs the spread.</summary>
    public double Variance => (this[Total.Squares] / this[Total.Weight]) - (Mean * Mean);

    /// <summary>The within variance, were all the change from one row of a risk to the next noise.</summary>
    public double Roughness => this[Total.Changes] / Math.Max(Observations - Risks, 1);

    public Timing Timing => Timing.From(_sums.AsSpan((int)Total.All));

    private double this[Total total] => _sums[(int)total];

    private sealed class Map(Layout layout, Periods periods) : NodeMap((int)Total.All + Timing.Sums)
    {
        public override void Apply(Columns statistics, Columns parent, Columns output) =>
            Simd.ForRows(statistics.Rows, new Kernel(layout, periods, statistics, output));
    }

    private readonly struct Kernel(Layout layout, Periods periods, Columns statistics, Columns output) : IRowwise
    {
        private readonly int _depth = layout.History.Depth(statistics), _width = layout.Rows.Width, _ratio = layout.Rows.Weights;

        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            Debug.Assert(row + T.Count <= statistics.Rows && output.Holds((int)Total.All + Timing.Sums, row + T.Count));
            T count = T.Load(statistics.Start(History.Count) + row), one = 1;
            T fractions = 0, repeats = 0, weights = 0, amount = 0, squares = 0, changes = 0;
            T lastPeriod = -1, lastWeight = 0, lastRatio = 0, latest = 0;
            Timing.Tally<T> tally = default;
            for (int j = 0, column = 1; j < _depth; j++, column += _width)
            {
                T present = T.Above(count, j), weight = T.Load(statistics.Start(column) + row);
                T ratio = T.Load(statistics.Start(column + _ratio) + row), change = ratio - lastRatio;
                T position = (T.Load(statistics.Start(column + layout.Period) + row) - periods.First) * (1 / periods.Step);
                T period = Clock.Nearest(position), both = weight * lastWeight;
                fractions += one & present & T.Above(T.Abs(position - period), Calendar.Rounding);
                repeats += one & present & T.Above(0.5, period - lastPeriod);
                tally.Add(j == 0 ? default : (period - latest) & present);
                latest = T.Select(present, period, latest);
                weights += weight;
                amount += weight * ratio;
                squares += weight * ratio * ratio;
                changes += (change * change * both / (weight + lastWeight)) & T.Above(both, default);
                (lastPeriod, lastWeight, lastRatio) = (period, weight, ratio);
            }

            (one & T.Above(count, default)).Store(Place(Total.Risks, row));
            count.Store(Place(Total.Observations, row));
            fractions.Store(Place(Total.Fractions, row));
            repeats.Store(Place(Total.Repeats, row));
            weights.Store(Place(Total.Weight, row));
            amount.Store(Place(Total.Amount, row));
            squares.Store(Place(Total.Squares, row));
            changes.Store(Place(Total.Changes, row));
            double span = (periods.Last - periods.First) / periods.Step;
            tally.Store(T.Above(count, default), (T)span - latest, span, output, (int)Total.All, row);
        }

        private double* Place(Total total, int row) => output.Start((int)total) + row;
    }
}
