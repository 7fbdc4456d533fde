using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;

namespace Credibility.Models.Compound;

/// <summary>A node's results, from the hierarchical results of its frequency and then of its severity.</summary>
internal sealed unsafe class CompoundMap() : NodeMap(Shape.Columns.Count)
{
    public const int Observations = 0, Weight = 1, Mean = 2, Complement = 3, Premium = 4, Mse = 5, Claims = 6;

    /// <summary>The first of a part's z, estimate and mse.</summary>
    private const int Frequency = 7, Severity = 10;

    public static ResultShape Shape { get; } = new(
        [
            .. PremiumMap.Shape.Columns.Where(column => column.Role != ColumnRole.Credibility),
            new("claims"),
            .. PartColumns(CompoundPart.Frequency),
            .. PartColumns(CompoundPart.Severity),
        ],
        [new BalanceColumns(Weight, Mean, Premium)]);

    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        Debug.Assert(this.CanApply(statistics, parent, output, reads: 2 * (PremiumMap.Mse + 1)));
        int each = statistics.Width / 2;
        Simd.ForRows(statistics.Rows, new Kernel(statistics.SliceColumns(0, each), statistics.SliceColumns(each, each), output));
    }

    private static ResultColumn[] PartColumns(string part) =>
    [
        ResultColumn.For(ColumnRole.Credibility, part) with { Name = $"{part}_z" },
        new(part),
        ResultColumn.For(ColumnRole.Mse, part) with { Name = $"{part}_mse" },
    ];

    private readonly struct Kernel(Columns frequency, Columns severity, Columns output) : IRowwise
    {
        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            T f = T.Load(frequency.Start(PremiumMap.Premium) + row), fMse = T.Load(frequency.Start(PremiumMap.Mse) + row);
            T s = T.Load(severity.Start(PremiumMap.Premium) + row), sMse = T.Load(severity.Start(PremiumMap.Mse) + row);
            T claims = T.Load(severity.Start(PremiumMap.Weight) + row);

            // Without claims there is no mean severity, and the experience is 0.
            T ownSeverity = T.Load(severity.Start(PremiumMap.Mean) + row) & T.Above(claims, default);

            T.Load(frequency.Start(PremiumMap.Observations) + row).Store(output.Start(Observations) + row);
            T.Load(frequency.Start(PremiumMap.Weight) + row).Store(output.Start(Weight) + row);
            (T.Load(frequency.Start(PremiumMap.Mean) + row) * ownSeverity).Store(output.Start(Mean) + row);
            (T.Load(frequency.Start(PremiumMap.Complement) + row) * T.Load(severity.Start(PremiumMap.Complement) + row))
                .Store(output.Start(Complement) + row);
            (f * s).Store(output.Start(Premium) + row);
            ((f * f * sMse) + (s * s * fMse) + (fMse * sMse)).Store(output.Start(Mse) + row);
            claims.Store(output.Start(Claims) + row);
            T.Load(frequency.Start(PremiumMap.Z) + row).Store(output.Start(Frequency) + row);
            f.Store(output.Start(Frequency + 1) + row);
            fMse.Store(output.Start(Frequency + 2) + row);
            T.Load(severity.Start(PremiumMap.Z) + row).Store(output.Start(Severity) + row);
            s.Store(output.Start(Severity + 1) + row);
            sMse.Store(output.Start(Severity + 2) + row);
        }
    }
}
