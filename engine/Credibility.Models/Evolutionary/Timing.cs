using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Models.Evolutionary;

/// <summary>When a book's risks are observed. It shows a period column that does not say what its owner means.</summary>
/// <param name="Risks">Those with observations.</param>
/// <param name="Late">Those first observed after the book's first period.</param>
/// <param name="Moves">The times that a risk's next observation is in a later period.</param>
/// <param name="Steps">The moves of just one period.</param>
internal readonly record struct Timing(double Risks, double Late, double Moves, double Steps)
{
    public const int Sums = 4;

    private const int RisksSum = 0, LateSum = 1, MovesSum = 2, StepsSum = 3;
    private const double Few = 0.05;

    public static Timing From(ReadOnlySpan<double> sums) =>
        new(sums[RisksSum], sums[LateSum], sums[MovesSum], sums[StepsSum]);

    /// <param name="periods">The book's, with the step that the model counts in.</param>
    /// <param name="frozen">Whether that step came with the parameters.</param>
    public IEnumerable<Finding> Warnings(Periods periods, bool frozen)
    {
        if (!frozen && periods.Scale == PeriodScale.Months && Steps < Few * Moves)
        {
            yield return new Finding(
                ModelCodes.PeriodGaps,
                $"One period is {Clock.Length(periods.Scale, periods.Step)}, but hardly any risk is observed in two "
                + "periods running, as when policies renew in different months. The parameters are per period, and premiums "
                + $"are for {periods.Format(periods.Next)}. To count in longer periods, use --period-unit, such as year.");
        }
    }

    /// <summary>Follows the histories of a vector of risks, in periods from the book's first.</summary>
    internal unsafe struct Tally<T>
        where T : unmanaged, ILanes<T>
    {
        private T _moves, _steps, _span;

        /// <param name="gap">Since the observation before; 0 at the first, and where there is none.</param>
        [MethodImpl(Simd.Inline)]
        public void Add(T gap)
        {
            T move = T.Above(gap, default) & 1.0;
            _moves += move;
            _steps += move & T.Above(1.5, gap);
            _span += gap;
        }

        /// <param name="observed">A mask of the risks that have observations.</param>
        /// <param name="idle">The periods from each risk's last to the book's.</param>
        /// <param name="span">The periods from the book's first to its last.</param>
        /// <param name="output">Takes <see cref="Sums"/> columns.</param>
        /// <param name="column">The first of them.</param>
        /// <param name="row">Of the first lane.</param>
        [MethodImpl(Simd.Inline)]
        public readonly void Store(T observed, T idle, double span, Columns output, int column, int row)
        {
            Debug.Assert(output.Holds(column + Sums, row + T.Count));
            T risk = observed & 1.0;
            risk.Store(output.Start(column + RisksSum) + row);
            (risk & T.Above(span - 0.5, idle + _span)).Store(output.Start(column + LateSum) + row);
            _moves.Store(output.Start(column + MovesSum) + row);
            _steps.Store(output.Start(column + StepsSum) + row);
        }
    }
}
