using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;
using Credibility.Core.Statistics;
using Credibility.Models.Crossed.Exact;

namespace Credibility.Models.Crossed;

/// <summary>A cell's results, from its statistics and the numbers of its levels.</summary>
internal sealed class CellRater(FitTable fit) : NodeMap(Shape.Columns.Count)
{
    private const string Within = "within", Interaction = "interaction", Mean = "mean", UsualMse = "usual_mse";
    private const string Effects = "effects", InteractionByLevel = "interaction_by_level", ExactPart = "exact";

    private readonly double _within = fit.Number(Within), _interaction = fit.Number(Interaction);
    private readonly double _mean = fit.Number(Mean), _usualMse = fit.Number(UsualMse);

    // By factor, then by level. A factor whose levels add no interaction variance has an empty column of them.
    private readonly double[][] _effects = fit.Columns(Effects), _interactions = fit.Columns(InteractionByLevel);
    private readonly Complements? _exact = Complements.From(fit.Part(ExactPart));

    public static ResultShape Shape { get; } = PremiumMap.Shape with
    {
        Columns = [.. PremiumMap.Shape.Columns.Take(PremiumMap.Mse), ResultColumn.For(ColumnRole.Mse).Optional()],
    };

    public static FitTable ToTable(Solution solution)
    {
        Variances variances = solution.Variances;
        double[][] effects = solution.Effects.Effects;
        return new FitTable(FitKey.Book)
        {
            { Within, variances.Within },
            { Interaction, variances.Interaction },
            { Mean, solution.Effects.Mean },
            { UsualMse, solution.UsualMse },
            { Effects, effects },
            { InteractionByLevel, effects.Select((_, factor) => variances.InteractionByLevel?[factor] ?? []).ToArray() },
            { ExactPart, solution.Exact?.Complements.ToTable() ?? new(FitKey.Book) },
        };
    }

    [MethodImpl(Simd.Hot)]
    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        // The column of z holds each cell's interaction variance, and that of mse its complement's, until the blend.
        output[PremiumMap.Complement].Fill(_mean);
        output[PremiumMap.Z].Fill(_interaction);
        output[PremiumMap.Mse].Fill(_usualMse);
        for (int factor = 0; factor < _effects.Length; factor++)
        {
            ReadOnlySpan<double> levels = statistics[WeightedMoments.Size + factor];
            AddByLevel(_effects[factor], levels, output[PremiumMap.Complement]);
            AddByLevel(_interactions[factor], levels, output[PremiumMap.Z]);
        }

        if (_exact is not null)
        {
            FillErrors(_exact, statistics, output[PremiumMap.Mse]);
        }

        Simd.ForRows(statistics.Rows, new Blend(statistics, output, _within));
    }

    [MethodImpl(Simd.Hot)]
    private static void AddByLevel(double[] values, ReadOnlySpan<double> levels, Span<double> sums)
    {
        if (values.Length == 0)
        {
            return;
        }

        for (int row = 0; row < levels.Length; row++)
        {
            sums[row] += values[double.ConvertToIntegerNative<int>(levels[row])];
        }
    }

    [MethodImpl(Simd.Hot)]
    private void FillErrors(Complements exact, Columns statistics, Span<double> errors)
    {
        Span<int> levels = stackalloc int[_effects.Length];
        for (int row = 0; row < errors.Length; row++)
        {
            for (int factor = 0; factor < levels.Length; factor++)
            {
                levels[factor] = (int)statistics[WeightedMoments.Size + factor][row];
            }

            errors[row] = exact.Of(levels).Mse;
        }
    }

    private readonly unsafe struct Blend(Columns statistics, Columns output, double within) : IRowwise
    {
        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            Debug.Assert(statistics.Holds(WeightedMoments.Size, row + T.Count)
                && output.Holds(Shape.Columns.Count, row + T.Count));
            T weight = T.Load(statistics.Start(WeightedMoments.Weight) + row);
            T mean = T.Load(statistics.Start(WeightedMoments.Mean) + row);
            T interaction = T.Load(output.Start(PremiumMap.Z) + row), error = T.Load(output.Start(PremiumMap.Mse) + row);
            T signal = weight * interaction, total = signal + within, credible = T.Above(signal, default);
            T z = (signal / total) & credible, rest = T.Select(credible, (T)within / total, 1.0);

            T.Load(statistics.Start(WeightedMoments.Count) + row).Store(output.Start(PremiumMap.Observations) + row);
            weight.Store(output.Start(PremiumMap.Weight) + row);
            T.Select(T.Above(weight, default), mean, double.NaN).Store(output.Start(PremiumMap.Mean) + row);
            z.Store(output.Start(PremiumMap.Z) + row);
            ((z * mean) + (rest * T.Load(output.Start(PremiumMap.Complement) + row)))
                .Store(output.Start(PremiumMap.Premium) + row);
            (rest * (interaction + (rest * error))).Store(output.Start(PremiumMap.Mse) + row);
        }
    }
}
