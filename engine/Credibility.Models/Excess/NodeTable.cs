using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Credibility.Core.Numerics;

namespace Credibility.Models.Excess;

/// <summary>
/// The severity at four neighbouring nodes. From <see cref="One"/> on, the values are divided by the growth, which the prior
/// is multiplied by.
/// </summary>
internal struct Nodes
{
    public Vector256<double> LogPrior, LogAbove, LogBelow, PerClaim, PerStatistic, Above;
    public Vector256<double> One, Mean, MeanSquared, Variance, Count, Cost, CostTimesMean;
    public Vector256<double> Place, LogMean, LogGrowth;

    /// <summary>The layer that the count and the costs are of. No layer has a limit of 0, as this has at first.</summary>
    public Layer Priced;
}

/// <summary>
/// The severity on grids whose steps halve from level to level. Nodes are worked out when a treaty first needs them, and kept
/// for the next: their values depend on their place alone. It serves one thread at a time.
/// </summary>
internal sealed class NodeTable(ISeverity severity, bool withMoments)
{
    public const int Lanes = 4;

    /// <summary>Stands for the log of 0, so that 0 times it is 0.</summary>
    private const double Never = -1e200;

    /// <summary>Smaller values are dropped, since their products would be subnormal and slow.</summary>
    private const double MinLog = -345;

    private const int TileBits = 3, MaxNodes = 1 << 13;

    // The grid is even in t, and the axis is Stretch sinh(t / Stretch): fine near the prior, and reaching very far.
    private const double Stretch = 3;

    private readonly Dictionary<long, int> _tiles = [];
    private Nodes[] _nodes = new Nodes[64];
    private (long Key, int First) _last = (long.MinValue, 0);

    /// <summary>Nodes 4 × group to 4 × group + 3, with a step of 2^−level. They stay in place until the next call.</summary>
    [MethodImpl(Simd.Inline)]
    public ref Nodes At(int level, long group, Layer layer)
    {
        long key = (group >> TileBits << 6) | (long)level;
        if (key != _last.Key)
        {
            _last = (key, Find(key));
        }

        ref Nodes nodes = ref _nodes[_last.First + (int)(group & ((1 << TileBits) - 1))];
        if (nodes.Priced.Limit != layer.Limit || nodes.Priced.Retention != layer.Retention)
        {
            Fill(ref nodes, level, group, layer);
        }

        return ref nodes;
    }

    private static double Exp(double log) => log < MinLog ? 0 : Math.Exp(log);

    private static void Set(ref Vector256<double> lanes, int lane, double value)
    {
        Debug.Assert((uint)lane < (uint)Vector256<double>.Count);
        Unsafe.Add(ref Unsafe.As<Vector256<double>, double>(ref lanes), lane) = value;
    }

    [MethodImpl(Simd.Hot)]
    private int Find(long key)
    {
        if (_tiles.Count << TileBits == MaxNodes)
        {
            _tiles.Clear();
            Array.Clear(_nodes);
        }

        ref int first = ref CollectionsMarshal.GetValueRefOrAddDefault(_tiles, key, out bool known);
        if (!known && (first = (_tiles.Count - 1) << TileBits) == _nodes.Length)
        {
            Array.Resize(ref _nodes, 2 * _nodes.Length);
        }

        return first;
    }

    [MethodImpl(Simd.Hot)]
    private void Fill(ref Nodes nodes, int level, long group, Layer layer)
    {
        for (int lane = 0; lane < Lanes; lane++)
        {
            if (nodes.Priced.Limit == 0)
            {
                Describe(ref nodes, lane, Math.ScaleB((group * Lanes) + lane, -level) / Stretch);
            }

            if (nodes.LogPrior[lane] > Never)
            {
                (double count, double cost) = severity.Price(nodes.Place[lane], layer);
                double growth = nodes.LogGrowth[lane];
                Set(ref nodes.Count, lane, Exp(count - growth));
                Set(ref nodes.Cost, lane, Exp(cost - growth));
                Set(ref nodes.CostTimesMean, lane, withMoments ? Exp(cost + nodes.LogMean[lane] - growth) : 0);
            }
        }

        nodes.Priced = layer;
    }

    private void Describe(ref Nodes nodes, int lane, double angle)
    {
        double place = Stretch * Math.Sinh(angle);
        Set(ref nodes.LogPrior, lane, Never);
        if (!severity.Reaches(place))
        {
            return;
        }

        SeverityPoint point = severity.At(place);
        double growth = point.LogGrowth;
        Set(ref nodes.Place, lane, place);
        Set(ref nodes.LogGrowth, lane, growth);
        Set(ref nodes.LogPrior, lane, point.LogPrior + Math.Log(Math.Cosh(angle)) + growth);
        Set(ref nodes.LogAbove, lane, Math.Max(point.LogAbove, Never));
        Set(ref nodes.LogBelow, lane, Math.Max(point.LogBelow, Never));
        Set(ref nodes.PerClaim, lane, point.PerClaim);
        Set(ref nodes.PerStatistic, lane, point.PerStatistic);
        Set(ref nodes.Above, lane, Exp(point.LogAbove));
        Set(ref nodes.One, lane, Exp(-growth));
        if (withMoments)
        {
            Set(ref nodes.LogMean, lane, point.LogMean);
            Set(ref nodes.Mean, lane, Exp(point.LogMean - growth));
            Set(ref nodes.MeanSquared, lane, Exp((2 * point.LogMean) - growth));
            Set(ref nodes.Variance, lane, Exp(point.LogVariance - growth));
        }
    }
}
