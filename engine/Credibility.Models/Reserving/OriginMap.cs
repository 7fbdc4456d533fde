using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;

namespace Credibility.Models.Reserving;

/// <summary>
/// An origin's increments as <see cref="WeightedMoments"/>, each with the weight Pγ, and then its latest position.
/// </summary>
/// <param name="development">The book's lags.</param>
/// <param name="triangles">The <see cref="Triangles.Table"/>.</param>
internal sealed unsafe class OriginMap(Development development, FitTable triangles)
    : NodeMap(TriangleStatus + 1, [triangles[Triangles.StatusColumn], .. triangles.Columns(Triangles.DevelopedColumns)])
{
    public const int Premium = WeightedMoments.Size, Developed = Premium + 1, Paid = Premium + 2, TriangleStatus = Premium + 3;

    private const int ParentStatus = 0, ParentDeveloped = 1;

    [MethodImpl(Simd.Hot)]
    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        Debug.Assert(this.CanApply(statistics, parent, output, reads: 1));
        int lags = development.Lags.Length;
        Span<double> paid = stackalloc double[lags], developed = stackalloc double[lags];
        Span<bool> ends = stackalloc bool[lags];
        for (int row = 0; row < statistics.Rows; row++)
        {
            Origin origin = development.Read(statistics, row, paid);
            for (int lag = 0; lag < lags; lag++)
            {
                developed[lag] = parent.Start(ParentDeveloped + lag)[row];
            }

            Pattern.FindSpanEnds(developed, ends);
            var status = (Status)(int)parent.Start(ParentStatus)[row];
            int seen = status.IsFitted() && origin.Premium > 0 ? origin.Latest + 1 : 0;
            Observe(paid[..seen], developed, ends, origin.Premium, output, row);
            output.Start(Premium)[row] = origin.Premium;
            output.Start(Developed)[row] = origin.Latest < 0 ? 0 : developed[origin.Latest];
            output.Start(Paid)[row] = origin.Latest < 0 ? 0 : paid[origin.Latest];
            output.Start(TriangleStatus)[row] = (int)status;
        }
    }

    /// <summary>An increment runs to the next end of a span that the origin has a cell at, or else to its latest cell.</summary>
    private static void Observe(
        ReadOnlySpan<double> paid,
        ReadOnlySpan<double> developed,
        ReadOnlySpan<bool> ends,
        double premium,
        Columns output,
        int row)
    {
        Debug.Assert(output.Width >= WeightedMoments.Size && row < output.Rows);
        double count = 0, total = 0, mean = 0, squares = 0, paidBefore = 0, developedBefore = 0;
        for (int lag = 0; lag < paid.Length; lag++)
        {
            double share = developed[lag] - developedBefore;
            if ((ends[lag] || lag == paid.Length - 1) && share > Pattern.MinShare && !double.IsNaN(paid[lag]))
            {
                double weight = premium * share, gap = ((paid[lag] - paidBefore) / weight) - mean;
                double part = weight / (total + weight);
                squares += total * part * gap * gap;
                mean += part * gap;
                (count, total, paidBefore, developedBefore) = (count + 1, total + weight, paid[lag], developed[lag]);
            }
        }

        output.Start(WeightedMoments.Count)[row] = count;
        output.Start(WeightedMoments.Weight)[row] = total;
        output.Start(WeightedMoments.Mean)[row] = mean;
        output.Start(WeightedMoments.Squares)[row] = squares;
    }
}
