using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;

namespace Credibility.Models.Hierarchical.Variations;

/// <summary>
/// Splits the within variance in two. A risk's squares expect (n − 1) Within + (W − Σw²/W) Floor, which is regressed across the
/// risks with neither part negative, and with the weights (n − 1) / fitted² of the step before.
/// </summary>
internal sealed record FloorRegression(RowVariance Variance, int Passes, bool Converged, bool Separable)
{
    private const int MaxPasses = 200, UndampedPasses = 20;
    private const double Tolerance = 1e-9, Collinear = 1e-9;

    /// <summary>The terms of the <see cref="NormalEquations"/>.</summary>
    private const int AA = 0, AB = 1, BB = 2, AY = 3, BY = 4;

    /// <param name="risks">Their <see cref="HistoryMoments"/> by weight. One at least has two observations.</param>
    /// <param name="floor">Null to estimate it.</param>
    /// <param name="within">The same.</param>
    public static FloorRegression Solve(ILevel risks, double? floor, double? within)
    {
        RowVariance current = RowVariance.ByWeight;
        for (int pass = 1; pass <= MaxPasses; pass++)
        {
            var sums = new NormalEquations(risks.Sum(new TermsMap(current), TermsMap.Terms).Totals);
            RowVariance next = sums.Solve(floor, within);
            bool separable = floor is not null || within is not null || sums.Separable;
            double size = sums.Size(next.Floor, next.Within);
            double step = sums.Size(Math.Abs(next.Floor - current.Floor), Math.Abs(next.Within - current.Within));
            if (!(size > 0) || !separable || (pass > 1 && step <= Tolerance * size))
            {
                return new(next, pass, true, separable);
            }

            // The steps can swing about the fixed point for ever, and half steps cannot.
            current = pass < UndampedPasses ? next : new((current.Floor + next.Floor) / 2, (current.Within + next.Within) / 2);
        }

        return new(current, MaxPasses, false, true);
    }

    /// <summary>Weighted sums of products of a = n − 1, b = W − Σw²/W and the squares y.</summary>
    private readonly struct NormalEquations(double[] sums)
    {
        private readonly double _aa = sums[AA], _ab = sums[AB], _bb = sums[BB], _ay = sums[AY], _by = sums[BY];

        public bool Separable => Independence > Collinear;

        private double Independence => 1 - (_ab / _aa * (_ab / _bb));

        /// <summary>The variance of a row of typical weight, times that weight.</summary>
        public double Size(double floor, double within) => within + (floor * (_ab / _aa));

        public RowVariance Solve(double? floor, double? within)
        {
            if (within is { } given)
            {
                return new(FloorAt(given), given);
            }

            if (floor is not null || !Separable)
            {
                return new(floor ?? 0, WithinAt(floor ?? 0));
            }

            double free = Math.Max(0, (_by - (_ab / _aa * _ay)) / (_bb * Independence));
            return WithinAt(free) is > 0 and double rest ? new(free, rest) : new(FloorAt(0), 0);
        }

        private double FloorAt(double within) => Math.Max(0, (_by - (_ab * within)) / _bb);

        private double WithinAt(double floor) => Math.Max(0, (_ay - (_ab * floor)) / _aa);
    }

    private sealed class TermsMap(RowVariance variance) : NodeMap(Terms)
    {
        public const int Terms = 5;

        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            Debug.Assert(this.CanApply(statistics, parent, output, reads: HistoryMoments.Pairs + 1));
            Simd.ForRows(statistics.Rows, new Kernel(statistics, variance, output));
        }
    }

    private readonly unsafe struct Kernel(Columns risks, RowVariance variance, Columns output) : IRowwise
    {
        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            T freedom = T.Load(risks.Start(WeightedMoments.Count) + row) - 1.0, used = T.Above(freedom, default);
            T spread = T.Load(risks.Start(HistoryMoments.Pairs) + row) * 2.0 / T.Load(risks.Start(WeightedMoments.Weight) + row);
            T scale = T.Sqrt(freedom) / ((freedom * variance.Within) + (spread * variance.Floor));
            T a = (freedom * scale) & used, b = (spread * scale) & used;
            T y = (T.Load(risks.Start(WeightedMoments.Squares) + row) * scale) & used;
            (a * a).Store(output.Start(AA) + row);
            (a * b).Store(output.Start(AB) + row);
            (b * b).Store(output.Start(BB) + row);
            (a * y).Store(output.Start(AY) + row);
            (b * y).Store(output.Start(BY) + row);
        }
    }
}
