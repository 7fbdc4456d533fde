using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;
using Credibility.Core.Statistics;

namespace Credibility.Models.LimitedFluctuation;

/// <summary>A node's results. Its complement is its parent's value, unless it has one of its own from a column.</summary>
internal sealed unsafe class FluctuationMap(FluctuationSettings settings, MomentSet moments, double standard, double[] parents)
    : NodeMap(ShapeOf(settings).Columns.Count, parents)
{
    /// <summary>In the place of the hierarchical mse: the claims, or Mowbray's standard. No job has both.</summary>
    private const int Last = PremiumMap.Mse;

    private readonly int? _claims = moments.Offset(Quantity.Severity) + WeightedMoments.Weight;
    private readonly int? _column = moments.Offset(Quantity.LastColumn) + WeightedMoments.Mean;

    public static ResultShape ShapeOf(FluctuationSettings settings) => PremiumMap.Shape with
    {
        Columns =
        [
            .. PremiumMap.Shape.Columns.Take(Last),
            .. LastColumn(settings),
        ],
    };

    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        Debug.Assert(this.CanApply(statistics, parent, output, reads: moments.Width));
        var nodes = new NodeColumns(statistics, NodeLayout.Risks(0));
        double* volumes = settings.ByClaims ? statistics.Start(_claims!.Value) : nodes.Weight;
        double* own = _column is int column ? statistics.Start(column) : parent.Start(0);
        var rule = new Rule(standard, settings.Kind == StandardKind.Mowbray, settings.Whitney ?? 0);
        Simd.ForRows(statistics.Rows, new Kernel(nodes, volumes, own, parent.Start(0), rule, output));
        if (_claims is int claims)
        {
            statistics[claims].CopyTo(output[Last]);
        }
    }

    private static ResultColumn[] LastColumn(FluctuationSettings settings) => settings switch
    {
        { Claims: not null } => [new("claims")],
        { Kind: StandardKind.Mowbray } => [new("standard", ResultKind.OptionalNumber)],
        _ => [],
    };

    /// <summary><paramref name="Whitney"/> is 0 for the square-root rule.</summary>
    private readonly record struct Rule(double Standard, bool IsMowbray, double Whitney);

    private readonly struct Kernel(NodeColumns nodes, double* volumes, double* own, double* inherited, Rule rule, Columns output)
        : IRowwise
    {
        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            T count = T.Load(nodes.Count + row), weight = T.Load(nodes.Weight + row), mean = T.Load(nodes.Mean + row);
            T volume = T.Load(volumes + row), observed = T.Above(weight, default), full = rule.Standard;
            if (rule.IsMowbray)
            {
                full *= T.Load(nodes.Squares + row) / ((count - 1.0) * mean * mean);
                T known = T.Above(count, 1.0) & T.Above(double.PositiveInfinity, full);
                T.Select(known, full, double.NaN).Store(output.Start(Last) + row);
                full = T.Select(known, full, double.PositiveInfinity);
            }

            T partial = rule.Whitney > 0 ? volume / (volume + rule.Whitney) : T.Sqrt(volume / full);
            T z = T.Select(T.Above(full, volume), partial, 1.0) & T.Above(volume, default);
            T complement = T.Select(observed, T.Load(own + row), T.Load(inherited + row));

            count.Store(output.Start(PremiumMap.Observations) + row);
            weight.Store(output.Start(PremiumMap.Weight) + row);
            T.Select(observed, mean, double.NaN).Store(output.Start(PremiumMap.Mean) + row);
            z.Store(output.Start(PremiumMap.Z) + row);
            complement.Store(output.Start(PremiumMap.Complement) + row);
            ((z * mean) + ((1.0 - z) * complement)).Store(output.Start(PremiumMap.Premium) + row);
        }
    }
}

/// <summary>
/// For Mowbray's form: a node's squares about its parent's mean, then whether it has no standard, and whether that is 0.
/// </summary>
internal sealed unsafe class OwnVarianceMap(double[] centres) : NodeMap(1 + Totals, centres)
{
    public const int Squares = 0, Totals = 2;

    /// <summary>Places among the totals, which follow the squares.</summary>
    public const int WithoutStandard = 0, Steady = 1;

    /// <summary>A relative variance below this is rounding.</summary>
    private const double Negligible = 1e-24;

    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        Debug.Assert(this.CanApply(statistics, parent, output, reads: WeightedMoments.Size));
        Simd.ForRows(statistics.Rows, new Kernel(new NodeColumns(statistics, NodeLayout.Risks(0)), parent.Start(0), output));
    }

    private readonly struct Kernel(NodeColumns nodes, double* centres, Columns output) : IRowwise
    {
        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            T weight = T.Load(nodes.Weight + row), mean = T.Load(nodes.Mean + row), squares = T.Load(nodes.Squares + row);
            T gap = mean - T.Load(centres + row), known = T.Above(T.Load(nodes.Count + row), 1.0) & T.Above(T.Abs(mean), default);
            (squares + (weight * gap * gap)).Store(output.Start(Squares) + row);
            (T.Select(known, default, 1.0) & T.Above(weight, default)).Store(output.Start(1 + WithoutStandard) + row);
            (known & T.Above(weight * mean * mean * Negligible, squares) & 1.0).Store(output.Start(1 + Steady) + row);
        }
    }
}
