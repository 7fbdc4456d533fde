using System.Runtime.CompilerServices;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;
using Credibility.Core.Statistics;
using Credibility.Models.Crossed.Exact;

namespace Credibility.Models.Crossed;

/// <summary>A cell's results, from its statistics and the numbers of its levels.</summary>
/// <param name="constants">As <see cref="Constants"/> lays them out.</param>
/// <param name="factors">Their number.</param>
internal sealed class CellRater(double[] constants, int factors) : NodeMap(Shape.Columns.Count)
{
    // Then come the starts of each factor's effects and of its interaction variances. A start of 0 stands for none.
    private const int Within = 0, Interaction = 1, Mean = 2, UsualMse = 3, ExactStart = 4, FactorStarts = 5;

    public static ResultShape Shape { get; } = PremiumMap.Shape with
    {
        Columns = [.. PremiumMap.Shape.Columns.Take(PremiumMap.Mse), ResultColumn.For(ColumnRole.Mse).Optional()],
    };

    public static double[] Constants(Solution solution)
    {
        Variances variances = solution.Variances;
        double[]?[] tables =
        [
            solution.Exact?.Numbers,
            .. solution.Effects.Effects.SelectMany((effects, f) => new[] { effects, variances.InteractionByLevel?[f] }),
        ];
        int next = ExactStart + tables.Length;
        double[] constants = new double[next + tables.Sum(table => table?.Length ?? 0)];
        (constants[Within], constants[Interaction]) = (variances.Within, variances.Interaction);
        (constants[Mean], constants[UsualMse]) = (solution.Effects.Mean, solution.UsualMse);
        for (int i = 0; i < tables.Length; i++)
        {
            if (tables[i] is { } table)
            {
                constants[ExactStart + i] = next;
                table.CopyTo(constants, next);
                next += table.Length;
            }
        }

        return constants;
    }

    [MethodImpl(Simd.Hot)]
    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        // The column of z holds each cell's interaction variance, and that of mse its complement's, until the blend.
        output[PremiumMap.Complement].Fill(constants[Mean]);
        output[PremiumMap.Z].Fill(constants[Interaction]);
        output[PremiumMap.Mse].Fill(constants[UsualMse]);
        for (int factor = 0; factor < factors; factor++)
        {
            ReadOnlySpan<double> levels = statistics[WeightedMoments.Size + factor];
            AddByLevel(FactorStarts + (2 * factor), levels, output[PremiumMap.Complement]);
            AddByLevel(FactorStarts + (2 * factor) + 1, levels, output[PremiumMap.Z]);
        }

        if (constants[ExactStart] > 0)
        {
            FillErrors(statistics, output[PremiumMap.Mse]);
        }

        Simd.ForRows(statistics.Rows, new Blend(statistics, output, constants[Within]));
    }

    [MethodImpl(Simd.Hot)]
    private void AddByLevel(int table, ReadOnlySpan<double> levels, Span<double> sums)
    {
        ReadOnlySpan<double> values = constants.AsSpan((int)constants[table]);
        for (int row = 0, rows = constants[table] > 0 ? levels.Length : 0; row < rows; row++)
        {
            sums[row] += values[double.ConvertToIntegerNative<int>(levels[row])];
        }
    }

    [MethodImpl(Simd.Hot)]
    private void FillErrors(Columns statistics, Span<double> errors)
    {
        ReadOnlySpan<double> numbers = constants.AsSpan((int)constants[ExactStart]);
        Span<int> levels = stackalloc int[factors];
        for (int row = 0; row < errors.Length; row++)
        {
            for (int factor = 0; factor < levels.Length; factor++)
            {
                levels[factor] = (int)statistics[WeightedMoments.Size + factor][row];
            }

            errors[row] = Complements.Of(numbers, levels).Mse;
        }
    }

    private readonly unsafe struct Blend(Columns statistics, Columns output, double within) : IRowwise
    {
        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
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
