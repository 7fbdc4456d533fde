using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;
using Credibility.Core.Statistics;

namespace Credibility.Models.Hierarchical.Variations;

/// <summary>
/// Risks in <see cref="NodeLayout.Groups"/>, with the precision under their own group's variance as their volume. With no
/// between variance and a noise of 1, the ordinary step up then pools them rightly.
/// </summary>
internal sealed unsafe class GroupPrecisionMap(NodeLayout layout, double noise, double[] between) : NodeMap(4, between)
{
    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        Debug.Assert(this.CanApply(statistics, parent, output, reads: layout.Width));
        Simd.ForRows(statistics.Rows, new Kernel(new NodeColumns(statistics, layout), noise, parent.Start(0), output));
    }

    private readonly struct Kernel(NodeColumns nodes, double noise, double* between, Columns output) : IRowwise
    {
        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            T.Load(nodes.Count + row).Store(output.Start(WeightedMoments.Count) + row);
            T.Load(nodes.Weight + row).Store(output.Start(WeightedMoments.Weight) + row);
            T.Load(nodes.Mean + row).Store(output.Start(WeightedMoments.Mean) + row);
            LevelVariances.Precision<T>(T.Load(nodes.Volume + row), T.Load(between + row), noise)
                .Store(output.Start(NodeLayout.Groups.Volume) + row);
        }
    }
}
