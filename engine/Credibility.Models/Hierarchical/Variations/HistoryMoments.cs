using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;
using Credibility.Core.Statistics;

namespace Credibility.Models.Hierarchical.Variations;

/// <summary>A row of weight w has the variance Floor + Within / w, so it counts with w / (Within + Floor w).</summary>
internal readonly record struct RowVariance(double Floor, double Within)
{
    /// <summary>Rows count with their weights.</summary>
    public static RowVariance ByWeight => new(0, 1);
}

/// <summary>
/// A risk's <see cref="WeightedMoments"/> from its history, with each row counted by its volume, though the weight is still the
/// exposure. Then come Σ w x, the volume, and Σ wᵢ wⱼ over the pairs of rows.
/// </summary>
/// <param name="history">Rows of a weight, a ratio and, for a window, a period.</param>
/// <param name="transform">Applied to each ratio.</param>
/// <param name="variance">Gives each row its volume.</param>
/// <param name="enough">Per parent, the volume after which a risk's earlier periods are left out; null to keep them all.</param>
internal sealed unsafe class HistoryMoments(History history, Transform transform, RowVariance variance, double[]? enough = null)
    : NodeMap(Pairs + 1, enough is null ? [] : [enough])
{
    public const int Total = TransformedMoments.Total, Volume = Total + 1, Pairs = Volume + 1;

    public static NodeLayout Layout => new(0, Volume);

    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        Debug.Assert(this.CanApply(statistics, parent, output, reads: 1));
        Debug.Assert(enough is null || history.Rows.Width > 2, "A window needs each row's period.");
        Simd.ForRows(
            statistics.Rows,
            new Kernel(
                statistics.SliceColumns(history.Column(0, 0), statistics.Width - 1),
                history.Rows.Width,
                transform,
                variance,
                enough is null ? null : parent.Start(0),
                output));
    }

    private readonly struct Kernel(
        Columns rows, int rowWidth, Transform transform, RowVariance variance, double* enough, Columns output) : IRowwise
    {
        [MethodImpl(Simd.Hot)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            T count = default, exposure = default, mean = default, squares = default, total = default;
            T volume = default, pairs = default, earliest = double.PositiveInfinity;
            for (int column = rows.Width - rowWidth; column >= 0; column -= rowWidth)
            {
                T weight = T.Load(rows.Start(column) + row), kept = T.Above(weight, default);
                if (enough is not null)
                {
                    // The rows of one period are kept or left out together.
                    T period = T.Load(rows.Start(column + 2) + row);
                    kept = T.Select(T.Above(earliest, period), kept & T.Above(T.Load(enough + row), volume), kept);
                    earliest = T.Select(kept, period, earliest);
                    weight &= kept;
                }

                T ratio = T.Select(kept, T.Load(rows.Start(column + 1) + row), 1.0);
                T added = variance.Floor == 0
                    ? weight * (1 / variance.Within)
                    : (weight / ((weight * variance.Floor) + variance.Within)) & kept;
                T gap = transform.Forward(ratio) - mean, move = (gap * (added / (volume + added))) & kept;
                mean += move;
                squares += move * gap * volume;
                volume += added;
                count += kept & 1.0;
                pairs += weight * exposure;
                exposure += weight;
                total += weight * ratio;
            }

            count.Store(output.Start(WeightedMoments.Count) + row);
            exposure.Store(output.Start(WeightedMoments.Weight) + row);
            mean.Store(output.Start(WeightedMoments.Mean) + row);
            squares.Store(output.Start(WeightedMoments.Squares) + row);
            total.Store(output.Start(Total) + row);
            volume.Store(output.Start(Volume) + row);
            pairs.Store(output.Start(Pairs) + row);
        }
    }
}
