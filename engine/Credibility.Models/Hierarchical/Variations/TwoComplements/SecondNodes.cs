using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;

namespace Credibility.Models.Hierarchical.Variations.TwoComplements;

/// <summary>Puts risks in the layout that they share with groups: count, weight, mean, volume, and V or else NaN.</summary>
internal sealed unsafe class SecondNodes() : NodeMap(Estimate + 1)
{
    public const int Count = 0, Weight = 1, Mean = 2, Volume = 3, Estimate = 4;

    [MethodImpl(Simd.Hot)]
    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        Debug.Assert(this.CanApply(statistics, parent, output, reads: SecondMoments.Most + 1));
        statistics[WeightedMoments.Count].CopyTo(output[Count]);
        statistics[WeightedMoments.Weight].CopyTo(output[Weight]);
        statistics[WeightedMoments.Mean].CopyTo(output[Mean]);
        statistics[WeightedMoments.Weight].CopyTo(output[Volume]);
        for (int row = 0; row < statistics.Rows; row++)
        {
            bool isKnown = statistics.Start(SecondMoments.Known)[row] > 0;
            output.Start(Estimate)[row] = isKnown ? statistics.Start(SecondMoments.Least)[row] : double.NaN;
        }
    }
}
