using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;

namespace Credibility.Core.Scalar;

/// <summary>The terms of a level's first pass, which needs no parameter. For risks, the last is their centred squares.</summary>
internal sealed unsafe class CensusMap(NodeLayout layout) : NodeMap(layout.HasSquares ? Squares + 1 : Squares)
{
    public const int Observed = 0, Count = 1, Weight = 2, Volume = 3, VolumeTimesMean = 4, Squares = 5;

    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        Debug.Assert(this.CanApply(statistics, parent, output, reads: layout.Offset + WeightedMoments.Size));
        Simd.ForRows(statistics.Rows, new Kernel(new NodeColumns(statistics, layout), layout.HasSquares, output));
    }

    private readonly struct Kernel(NodeColumns nodes, bool hasSquares, Columns output) : IRowwise
    {
        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            T volume = T.Load(nodes.Volume + row);
            (T.Above(volume, default) & 1.0).Store(output.Start(Observed) + row);
            T.Load(nodes.Count + row).Store(output.Start(Count) + row);
            T.Load(nodes.Weight + row).Store(output.Start(Weight) + row);
            volume.Store(output.Start(Volume) + row);
            (volume * T.Load(nodes.Mean + row)).Store(output.Start(VolumeTimesMean) + row);
            if (hasSquares)
            {
                T.Load(nodes.Squares + row).Store(output.Start(Squares) + row);
            }
        }
    }
}
