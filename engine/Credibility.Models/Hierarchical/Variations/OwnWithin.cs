using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;
using Credibility.Core.Statistics;

namespace Credibility.Models.Hierarchical.Variations;

/// <summary>
/// Jewell's credible within variance. It adds to a risk's moments its variance c S + (1 − c) σ², and the volume that gives its
/// mean the right error under the book's σ², so that the ordinary recursion and estimators serve.
/// </summary>
/// <param name="within">σ².</param>
/// <param name="spread">The variance of the risks' true within variances, over σ⁴.</param>
internal sealed unsafe class OwnWithin(double within, double spread) : NodeMap(Variance + 1)
{
    public const string Column = "within", SpreadKey = "within_spread";

    public const int Volume = TransformedMoments.Total + 1, Variance = Volume + 1;

    public static NodeLayout Layout => new(0, Volume);

    public double Spread => spread;

    /// <summary>The degrees of freedom at which c is a half.</summary>
    public double HalfFreedom => 2 * (1 + spread) / spread;

    /// <summary>Q / σ⁴ − 1, or 0, in one pass. It is measured on the book's own σ², whatever the job gives.</summary>
    public static double EstimateSpread(Tier risks)
    {
        double freedom = risks.Observations - risks.Observed;
        if (risks.Squares == 0)
        {
            return 0;
        }

        return Math.Max(0, (risks.Nodes.Sum(new Squared(risks.Squares / freedom), totals: 1).Totals[0] / freedom) - 1);
    }

    [MethodImpl(Simd.Hot)]
    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        Debug.Assert(this.CanApply(statistics, parent, output, reads: WeightedMoments.Size));
        output[TransformedMoments.Total].Clear();
        for (int column = 0; column < Math.Min(statistics.Width, Volume); column++)
        {
            statistics[column].CopyTo(output[column]);
        }

        var risks = new NodeColumns(statistics, NodeLayout.Risks(0));
        double* variances = output.Start(Variance), volumes = output.Start(Volume);
        double prior = 2 * (1 + spread);
        for (int row = 0; row < statistics.Rows; row++)
        {
            double freedom = risks.Count[row] - 1;
            bool hasOwn = freedom > 0 && spread > 0;
            variances[row] = hasOwn ? ((spread * risks.Squares[row]) + (prior * within)) / ((spread * freedom) + prior) : within;
            volumes[row] = hasOwn ? risks.Weight[row] * (within / variances[row]) : risks.Weight[row];
        }
    }

    /// <summary>f S² f / (f + 2) in units of σ⁴. For normal rows its mean is f times the square of the true variance.</summary>
    private sealed class Squared(double unit) : NodeMap(1)
    {
        [MethodImpl(Simd.Hot)]
        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            Debug.Assert(this.CanApply(statistics, parent, output, reads: WeightedMoments.Size));
            var risks = new NodeColumns(statistics, NodeLayout.Risks(0));
            for (int row = 0; row < statistics.Rows; row++)
            {
                double squares = risks.Squares[row] / unit;
                output.Start(0)[row] = squares * squares / (risks.Count[row] + 1);
            }
        }
    }
}
