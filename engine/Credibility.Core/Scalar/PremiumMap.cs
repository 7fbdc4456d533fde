using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Core.Scalar;

/// <summary>The step down: a node's results, from its statistics and its parent's premium.</summary>
internal sealed unsafe class PremiumMap(NodeLayout layout, LevelVariances variances, Premiums parents)
    : NodeMap(Mse + 1, parents.Premium, parents.Mse)
{
    public const int Observations = 0, Weight = 1, Mean = 2, Z = 3, Complement = 4, Premium = 5, Mse = 6;

    private const int ParentPremium = 0, ParentMse = 1;

    public static ResultShape Shape { get; } = new(
        [
            ResultColumn.For(ColumnRole.Observations),
            ResultColumn.For(ColumnRole.Weight),
            ResultColumn.For(ColumnRole.Experience),
            ResultColumn.For(ColumnRole.Credibility),
            ResultColumn.For(ColumnRole.Complement),
            ResultColumn.For(ColumnRole.Premium),
            ResultColumn.For(ColumnRole.Mse),
        ],
        [new BalanceColumns(Weight, Mean, Premium)]);

    /// <summary>The step down to the risks, from the tables of an <see cref="Estimate"/>.</summary>
    public static PremiumMap From(FitTable ofBook, FitTable ofParents, int offset = 0) =>
        new(NodeLayout.Risks(offset), LevelVariances.From(ofBook), Premiums.From(ofParents));

    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        Debug.Assert(this.CanApply(statistics, parent, output, reads: layout.Width));
        Simd.ForRows(
            statistics.Rows,
            new Kernel(new NodeColumns(statistics, layout), variances.Between, variances.WorkingNoise, parent, output));
    }

    private readonly struct Kernel(NodeColumns nodes, double between, double noise, Columns parent, Columns output) : IRowwise
    {
        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            T volume = T.Load(nodes.Volume + row), mean = T.Load(nodes.Mean + row);
            T complement = T.Load(parent.Start(ParentPremium) + row), parentMse = T.Load(parent.Start(ParentMse) + row);
            T observed = T.Above(volume, default), signal = volume * between, total = signal + noise;

            // 1 − z has a division of its own, to keep its digits when z is nearly 1.
            T z = (signal / total) & observed, rest = T.Select(observed, noise / total, 1.0);

            T.Load(nodes.Count + row).Store(output.Start(Observations) + row);
            T.Load(nodes.Weight + row).Store(output.Start(Weight) + row);
            T.Select(observed, mean, double.NaN).Store(output.Start(Mean) + row);
            z.Store(output.Start(Z) + row);
            complement.Store(output.Start(Complement) + row);
            ((z * mean) + (rest * complement)).Store(output.Start(Premium) + row);
            (rest * (between + (rest * parentMse))).Store(output.Start(Mse) + row);
        }
    }
}
