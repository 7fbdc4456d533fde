using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;

namespace Credibility.Models.Semilinear;

/// <summary>A risk's semilinear premium, from the means of x and its predictors.</summary>
internal sealed class SemilinearMap(SemilinearStructure structure, bool trims) : NodeMap(Shape(trims).Columns.Count)
{
    private const int Count = 0, Weight = 1, Mean = 2, Complement = 3, Premium = 4, Mse = 5, Trimmed = 6, Multiplier = 7;

    private readonly Components _components = new(structure);

    public static ResultShape Shape(bool trims) => new(
        [
            ResultColumn.For(ColumnRole.Observations),
            ResultColumn.For(ColumnRole.Weight),
            ResultColumn.For(ColumnRole.Experience),
            ResultColumn.For(ColumnRole.Complement),
            ResultColumn.For(ColumnRole.Premium),
            ResultColumn.For(ColumnRole.Mse),
            .. trims ? [new("trimmed_mean", ResultKind.OptionalNumber), new("multiplier")] : Array.Empty<ResultColumn>(),
        ],
        [new BalanceColumns(Weight, Mean, Premium)]);

    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        Debug.Assert(this.CanApply(statistics, parent, output, reads: WeightedCovariances.Mean(1 + _components.Size)));
        statistics[WeightedCovariances.Count].CopyTo(output[Count]);
        statistics[WeightedCovariances.Weight].CopyTo(output[Weight]);
        output[Complement].Fill(structure.Mean);
        Simd.ForRows(statistics.Rows, new Kernel(_components, structure.Mean, structure.Variance, trims, statistics, output));
    }

    private readonly unsafe struct Kernel(
        Components components, double collective, double variance, bool trims, Columns risks, Columns output) : IRowwise
    {
        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            T count = T.Load(risks.Start(WeightedCovariances.Count) + row), observed = T.Above(count, default);
            T change = default, mse = variance, factor = default;
            for (int k = 0; k < components.Size; k++)
            {
                factor = components.Precision(k, count) * components.Covariances[k];
                change += factor * components.Deviation<T>(k, risks, row);
                mse -= factor * components.Covariances[k];
            }

            T mean = T.Load(risks.Start(WeightedCovariances.Mean(0)) + row);
            T.Select(observed, mean, double.NaN).Store(output.Start(Mean) + row);
            (change + collective).Store(output.Start(Premium) + row);
            (mse & T.Above(mse, default)).Store(output.Start(Mse) + row);
            if (trims)
            {
                T trimmed = T.Load(risks.Start(WeightedCovariances.Mean(1)) + row);
                T.Select(observed, trimmed, double.NaN).Store(output.Start(Trimmed) + row);
                (factor * components.Loading(0, 0)).Store(output.Start(Multiplier) + row);
            }
        }
    }
}
