using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Core.Scalar;

/// <summary>How much a pass up the hierarchy collects. Each value is the number of terms, and includes those before it.</summary>
internal enum PoolingDetail
{
    /// <summary>u and u d: the parent's mean and volume.</summary>
    Mean = 2,

    /// <summary>u d², u², u² d and u² d²: the spread about any point, and its derivative.</summary>
    Spread = 6,

    /// <summary>log u, summed over the level.</summary>
    Likelihood = 7,
}

/// <summary>The terms of the step up, for a node of precision u at distance d from its siblings' centre.</summary>
internal sealed unsafe class PoolingMap(NodeLayout layout, LevelVariances variances, double[] centres, PoolingDetail detail)
    : NodeMap((int)detail, centres)
{
    /// <summary>The first of three outputs: u or u², times 1, d and d².</summary>
    public const int ByPrecision = 0, BySquaredPrecision = 3;

    private const int LogPrecision = 6;

    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        Debug.Assert(this.CanApply(statistics, parent, output, reads: layout.Width));
        var nodes = new NodeColumns(statistics, layout);
        Simd.ForRows(
            statistics.Rows, new Kernel(nodes, variances.Between, variances.WorkingNoise, parent.Start(0), detail, output));
        if (detail == PoolingDetail.Likelihood)
        {
            Simd.ForRows(statistics.Rows, new LogKernel(output.Start(ByPrecision), output.Start(LogPrecision)));
        }
    }

    private readonly struct Kernel(
        NodeColumns nodes, double between, double noise, double* centres, PoolingDetail detail, Columns output) : IRowwise
    {
        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            T precision = LevelVariances.Precision<T>(T.Load(nodes.Volume + row), between, noise);
            T gap = T.Load(nodes.Mean + row) - T.Load(centres + row);
            T pull = precision * gap;
            precision.Store(output.Start(ByPrecision) + row);
            pull.Store(output.Start(ByPrecision + 1) + row);
            if (detail != PoolingDetail.Mean)
            {
                (pull * gap).Store(output.Start(ByPrecision + 2) + row);
                (precision * precision).Store(output.Start(BySquaredPrecision) + row);
                (precision * pull).Store(output.Start(BySquaredPrecision + 1) + row);
                (pull * pull).Store(output.Start(BySquaredPrecision + 2) + row);
            }
        }
    }

    private readonly struct LogKernel(double* precisions, double* logs) : IRowwise
    {
        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            T precision = T.Load(precisions + row);
            T.Log(T.Select(T.Above(precision, default), precision, 1.0)).Store(logs + row);
        }
    }
}
