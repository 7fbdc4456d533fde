using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;

namespace Credibility.Models.Evolutionary.StateSpace;

/// <summary>A history, and which numbers of its rows mean what.</summary>
/// <param name="History">Its extras start with the covariates.</param>
/// <param name="Period">The position of the period among a row's numbers.</param>
/// <param name="Covariates">If there are any, a row's design is 1 followed by them.</param>
internal sealed record Layout(History History, int Period, int Covariates)
{
    public RowShape Rows => History.Rows;
}

/// <summary>
/// Rates risks. The lanes walk the calendar together, so a period's matrices are the same for all of them, and each lane
/// takes its next row when that row's period has come.
/// </summary>
internal sealed unsafe class FilterMap(Layout layout, Calendar calendar, Dynamics dynamics)
    : NodeMap(1 + layout.Rows.Weights + dynamics.Size + (2 * dynamics.Measures))
{
    public static ResultShape Shape(IReadOnlyList<string> state, IReadOnlyList<string> measures, int weights)
    {
        ResultColumn Column(ColumnRole role, int measure, int count) =>
            ResultColumn.For(role, count == 1 ? "" : measures[measure].Trim());
        return new ResultShape(
            [
                ResultColumn.For(ColumnRole.Observations),
                .. Enumerable.Range(0, weights).Select(j => Column(ColumnRole.Weight, j, weights)),
                .. state.Select(name => ResultColumn.For(ColumnRole.State, name)),
                .. measures.SelectMany((_, j) => (ResultColumn[])
                    [Column(ColumnRole.Premium, j, measures.Count), Column(ColumnRole.Mse, j, measures.Count)]),
            ],
            []);
    }

    public override void Apply(Columns statistics, Columns parent, Columns output) => LaneMatrix.ForRows(
        dynamics.Size,
        statistics.Rows,
        layout.Rows.Width + layout.Rows.Weights + (dynamics.Size * (4 + (2 * dynamics.Size))),
        new Kernel(layout, calendar, dynamics, statistics, output));

    private readonly struct Kernel(Layout layout, Calendar calendar, Dynamics dynamics, Columns statistics, Columns output)
        : IMatrixRows
    {
        private const int Never = int.MaxValue;

        private readonly int _width = layout.Rows.Width, _weights = layout.Rows.Weights, _measures = layout.Rows.Measures;
        private readonly int _period = layout.Period, _next = calendar.Next;
        private readonly double _first = calendar.Periods.First, _rate = 1 / calendar.Periods.Step;

        [MethodImpl(Simd.Hot)]
        public void Run<T, TSize>(LaneMatrix<T, TSize> matrix, int start, int end, T* scratch)
            where T : unmanaged, ILanes<T>
            where TSize : struct, IMatrixSize
        {
            Debug.Assert(end <= statistics.Rows && output.Holds(1 + _weights + matrix.Size + (2 * _measures), end));
            int* taken = stackalloc int[T.Count], due = stackalloc int[T.Count];
            T* numbers = scratch, totals = numbers + _width;
            var state = new LaneState<T, TSize>(matrix, totals + _weights);
            for (int row = start; row < end; row += T.Count)
            {
                int period = _next;
                for (int lane = 0; lane < T.Count; lane++)
                {
                    (taken[lane], due[lane]) = (0, Due(row + lane, 0));
                    period = Math.Min(period, due[lane]);
                }

                new Span<T>(totals, _weights).Clear();
                T started = default;
                for (; period < _next; period++)
                {
                    state.Start(started, dynamics.Between[period]);
                    for (int soonest = period; soonest == period;)
                    {
                        soonest = Take(row, period, taken, due, (double*)numbers, T.Count);
                        for (int j = 0; j < _weights; j++)
                        {
                            totals[j] += numbers[j];
                            started |= T.Above(numbers[j], default);
                        }

                        Observe(state, matrix.Size, numbers, dynamics.Gauges[period], dynamics.Mean[period]);
                    }

                    Debug.Assert(dynamics.Transition[period].Length == matrix.Square);
                    Debug.Assert(dynamics.Shock[period].Length == matrix.Square);
                    fixed (double* transition = dynamics.Transition[period], shock = dynamics.Shock[period])
                    {
                        state.Step(transition, shock);
                    }
                }

                state.Start(started, dynamics.Between[_next]);
                Write(state, matrix.Size, totals, row);
            }
        }

        /// <summary>The period of a risk's observation.</summary>
        [MethodImpl(Simd.Inline)]
        private int Due(int risk, int observation) => observation < statistics.Start(History.Count)[risk]
            ? (int)(((statistics.Start(1 + (observation * _width) + _period)[risk] - _first) * _rate) + 0.5)
            : Never;

        /// <summary>Gathers each lane's next row if it is due, and zeros if not. Returns when the next is due in any.</summary>
        [MethodImpl(Simd.Inline)]
        private int Take(int row, int period, int* taken, int* due, double* numbers, int lanes)
        {
            int soonest = Never;
            for (int lane = 0; lane < lanes; lane++)
            {
                bool isDue = due[lane] == period;
                double* source = statistics.Start(1 + (taken[lane] * _width)) + row + lane;
                for (int i = 0; i < _width; i++, source += statistics.Stride)
                {
                    numbers[(i * lanes) + lane] = isDue ? *source : 0;
                }

                if (isDue)
                {
                    due[lane] = Due(row + lane, ++taken[lane]);
                }

                soonest = Math.Min(soonest, due[lane]);
            }

            return soonest;
        }

        [MethodImpl(Simd.Inline)]
        private void Observe<T, TSize>(LaneState<T, TSize> state, int size, T* numbers, Gauge gauge, double[] mean)
            where T : unmanaged, ILanes<T>
            where TSize : struct, IMatrixSize
        {
            T* readings = numbers + _weights;
            for (int j = 0; j < _measures; j++)
            {
                T weight = numbers[_weights == 1 ? 0 : j];
                readings[j] &= T.Above(weight, default);
                for (int k = 0; k < j; k++)
                {
                    readings[j] -= readings[k] * gauge.Lower[(j * _measures) + k];
                }

                for (int i = 0; i < size; i++)
                {
                    state.Design[i] = i > 0 && layout.Covariates > 0 ? readings[i] : gauge.Design[(j * size) + i];
                }

                state.Observe(readings[j], weight, gauge.Noise[j], mean);
            }
        }

        [MethodImpl(Simd.Inline)]
        private void Write<T, TSize>(LaneState<T, TSize> state, int size, T* totals, int row)
            where T : unmanaged, ILanes<T>
            where TSize : struct, IMatrixSize
        {
            double[] mean = dynamics.Mean[_next];
            int column = 0;
            T.Load(statistics.Start(History.Count) + row).Store(output.Start(column++) + row);
            for (int j = 0; j < _weights; j++)
            {
                totals[j].Store(output.Start(column++) + row);
            }

            for (int i = 0; i < size; i++)
            {
                (state.Deviation[i] + mean[i]).Store(output.Start(column++) + row);
            }

            for (int j = 0; j < _measures; j++)
            {
                for (int i = 0; i < size; i++)
                {
                    state.Design[i] = dynamics.RatedDesign[(j * size) + i];
                }

                state.Expected(mean).Store(output.Start(column++) + row);
                state.Variance().Store(output.Start(column++) + row);
            }
        }
    }
}
