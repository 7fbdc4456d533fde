using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Core.Scalar;

/// <summary>
/// The terms of the moment estimators, for a node of volume q at distance d from the centre of siblings of volume Q:
/// q d, q d², and unless the node dominates them, q and q (Q − q). For one that does, Q − q would lose its digits.
/// </summary>
internal sealed unsafe class SpreadMap(NodeLayout layout, double[] centres, double[] volumes) : NodeMap(4, centres, volumes)
{
    public const int First = 0, Second = 1, MinorVolume = 2, MinorPairs = 3;

    private const int ParentCentre = 0, ParentVolume = 1;

    /// <summary>Well above a half, so that rounding cannot make two siblings dominate.</summary>
    private const double DominantShare = 0.75;

    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        Debug.Assert(this.CanApply(statistics, parent, output, reads: layout.Width));
        Simd.ForRows(statistics.Rows, new Kernel(new NodeColumns(statistics, layout), parent, output));
    }

    private readonly struct Kernel(NodeColumns nodes, Columns parent, Columns output) : IRowwise
    {
        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            T volume = T.Load(nodes.Volume + row), total = T.Load(parent.Start(ParentVolume) + row);
            T gap = T.Load(nodes.Mean + row) - T.Load(parent.Start(ParentCentre) + row);
            T first = volume * gap, minor = volume & T.Above(total * DominantShare, volume);
            first.Store(output.Start(First) + row);
            (first * gap).Store(output.Start(Second) + row);
            minor.Store(output.Start(MinorVolume) + row);
            (minor * (total - minor)).Store(output.Start(MinorPairs) + row);
        }
    }
}
