using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using static Credibility.Models.Evolutionary.StateSpace.SlopeSettings;

namespace Credibility.Models.Evolutionary.StateSpace;

/// <summary>
/// A risk's deviance (−2 log likelihood but for a constant) under a drifting level and slope, then its derivatives by the
/// parameters, then, if asked, the packed triangle of its expected second derivatives. The filter is written out for this
/// state, crosses a gap in one step, and carries its own derivatives along.
/// </summary>
internal sealed unsafe class SlopeLikelihood(Layout layout, Calendar calendar, int origin, double[] parameters, bool curvature)
    : NodeMap(1 + Count + (curvature ? LaneMatrix.Triangle(Count) : 0))
{
    /// <summary>The level, the slope and their three error entries.</summary>
    private const int Carried = 5;

    public override void Apply(Columns statistics, Columns parent, Columns output) => LaneMatrix.ForRows(
        2,
        statistics.Rows,
        Outputs + (Count * (Carried + 2)),
        new Kernel(layout, calendar.Periods, origin, parameters, statistics, output));

    private readonly struct Kernel(
        Layout layout, Periods periods, int origin, double[] parameters, Columns statistics, Columns output) : IMatrixRows
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T, TSize>(LaneMatrix<T, TSize> matrix, int start, int end, T* scratch)
            where T : unmanaged, ILanes<T>
            where TSize : struct, IMatrixSize
        {
            Debug.Assert(end <= statistics.Rows && output.Holds(1 + Count, end));
            int depth = layout.History.Depth(statistics), width = layout.Rows.Width, outputs = output.Width;
            T* sums = scratch, tangents = sums + outputs;
            T* bySurprise = tangents + (Count * Carried), byVariance = bySurprise + Count;
            T one = 1, first = periods.First, rate = 1 / periods.Step;
            T within = parameters[Within], levelDrift = parameters[LevelDrift], slopeDrift = parameters[SlopeDrift];
            for (int row = start; row < end; row += T.Count)
            {
                new Span<T>(scratch, outputs + (Count * Carried)).Clear();

                // The level is counted from the mean's, so that a large mean costs no digits.
                T level = 0, slope = parameters[MeanSlope], last = origin;
                T p00 = parameters[LevelVariance], p01 = parameters[Covariance], p11 = parameters[SlopeVariance];
                for (int k = MeanLevel; k <= SlopeVariance; k++)
                {
                    tangents[(k * Carried) + k] = one;
                }

                for (int j = 0, column = 1; j < depth; j++, column += width)
                {
                    T weight = T.Load(statistics.Start(column) + row), seen = T.Above(weight, default);
                    T period = Clock.Nearest((T.Load(statistics.Start(column + layout.Period) + row) - first) * rate);
                    T moved = (period - last) & seen, gap = j == 0 ? default : moved;
                    T pairs = gap * (gap - one) * 0.5, squares = pairs * (gap + gap - one) * (1.0 / 3);
                    last = period;
                    level += moved * slope;
                    T crossed = p01 + (gap * p11);
                    p00 += (gap * (p01 + crossed + levelDrift)) + (squares * slopeDrift);
                    p01 = crossed + (pairs * slopeDrift);
                    p11 += gap * slopeDrift;

                    T inverseWeight = (one / weight) & seen, noise = within * inverseWeight, variance = p00 + noise;
                    T precision = (one / variance) & seen, gain0 = p00 * precision, gain1 = p01 * precision;
                    T surprise = T.Load(statistics.Start(column + 1) + row) - parameters[MeanLevel] - level;
                    T scaled = surprise * precision, excess = precision - (scaled * scaled);
                    sums[0] += T.Log(T.Select(seen, variance, one)) + (surprise * scaled);

                    T* tangent = tangents;
                    for (int k = MeanLevel; k <= MeanSlope; k++, tangent += Carried)
                    {
                        // The means move no variance.
                        T dLevel = tangent[0] + (moved * tangent[1]);
                        sums[1 + k] -= (scaled + scaled) * dLevel;
                        (bySurprise[k], byVariance[k]) = (dLevel, default);
                        tangent[0] = dLevel - (gain0 * dLevel);
                        tangent[1] -= gain1 * dLevel;
                    }

                    for (int k = LevelVariance; k < Count; k++, tangent += Carried)
                    {
                        T dLevel = tangent[0] + (moved * tangent[1]), d11 = tangent[4], d01 = tangent[3] + (gap * d11);
                        T d00 = tangent[2] + (gap * (tangent[3] + d01));
                        if (k == LevelDrift)
                        {
                            d00 += gap;
                        }
                        else if (k == SlopeDrift)
                        {
                            (d00, d01, d11) = (d00 + squares, d01 + pairs, d11 + gap);
                        }

                        T dVariance = k == Within ? d00 + inverseWeight : d00;
                        T turn0 = d00 - (gain0 * dVariance), turn1 = d01 - (gain1 * dVariance);
                        sums[1 + k] += (excess * dVariance) - ((scaled + scaled) * dLevel);
                        (bySurprise[k], byVariance[k]) = (dLevel, dVariance * precision);
                        tangent[0] = dLevel + (turn0 * scaled) - (gain0 * dLevel);
                        tangent[1] += (turn1 * scaled) - (gain1 * dLevel);
                        tangent[2] = d00 - (gain0 * (d00 + turn0));
                        tangent[3] = d01 - (gain0 * d01) - (gain1 * turn0);
                        tangent[4] = d11 - (gain1 * (d01 + turn1));
                    }

                    if (outputs > 1 + Count)
                    {
                        AddCurvature(sums + 1 + Count, bySurprise, byVariance, precision + precision);
                    }

                    T kept = T.Select(seen, noise * precision, one);
                    (level, slope) = (level + (gain0 * surprise), slope + (gain1 * surprise));
                    (p00, p01, p11) = (p00 * kept, p01 * kept, p11 - (gain1 * p01));
                }

                matrix.Store(sums, outputs, output, 0, row);
            }
        }

        [MethodImpl(Simd.Inline)]
        private static void AddCurvature<T>(T* sums, T* bySurprise, T* byVariance, T twicePrecision)
            where T : unmanaged, ILanes<T>
        {
            for (int k = 0; k < Count; k++)
            {
                T surprise = bySurprise[k] * twicePrecision, variance = byVariance[k];
                for (int i = 0; i <= k; i++)
                {
                    *sums++ += (surprise * bySurprise[i]) + (variance * byVariance[i]);
                }
            }
        }
    }
}
