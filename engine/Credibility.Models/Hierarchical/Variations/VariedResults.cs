using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;

namespace Credibility.Models.Hierarchical.Variations;

/// <summary>The hierarchical model's result columns, and after them those that some variations add.</summary>
internal sealed class VariedResults
{
    private readonly Transform? _transform;

    public VariedResults(VariationSettings variations)
    {
        _transform = variations.Transform;
        List<ResultColumn> columns = [.. PremiumMap.Shape.Columns];
        if (variations.HasFloor || variations.Transform is not null)
        {
            Experience = columns.Count;
            columns.Add(ResultColumn.For(ColumnRole.PlainExperience));
        }

        if (variations.PerGroup)
        {
            Between = columns.Count;
            columns.Add(new("between"));
        }

        if (variations.PerRisk)
        {
            Within = columns.Count;
            columns.Add(new(OwnWithin.Column, ResultKind.OptionalNumber));
        }

        Shape = new(columns, [new BalanceColumns(PremiumMap.Weight, Experience ?? PremiumMap.Mean, PremiumMap.Premium)]);
    }

    public ResultShape Shape { get; }

    /// <summary>The column of Σ w x / Σ w, where the mean is something else.</summary>
    public int? Experience { get; }

    /// <summary>The column of the between variance that a node's z rests on.</summary>
    public int? Between { get; }

    /// <summary>The column of a risk's own within variance, which is null for groups.</summary>
    public int? Within { get; }

    /// <summary>0 / 0 gives the null of a node without observations.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Divide(ReadOnlySpan<double> totals, ReadOnlySpan<double> weights, Span<double> means) =>
        TensorPrimitives.Divide(totals[..means.Length], weights[..means.Length], means);

    /// <summary>The results of the levels above the risks. <paramref name="totals"/> has Σ w x for each risk's parent.</summary>
    public double[][][] Groups(Hierarchy hierarchy, Estimate estimate, double[] totals, double factor)
    {
        double[][][] levels = new double[hierarchy.Parents.Length][][];
        for (int level = levels.Length - 1; level >= 0; level--)
        {
            int[] parentOf = hierarchy.Parents[level];
            double[][] columns = levels[level] =
            [
                .. estimate.Sweep.Groups[level].Select(column => column.ToArray()),
                .. Shape.Columns.Skip(PremiumMap.Mse + 1).Select(_ => new double[parentOf.Length]),
            ];
            _transform?.Restore(
                columns[PremiumMap.Mean],
                columns[PremiumMap.Complement],
                columns[PremiumMap.Premium],
                columns[PremiumMap.Mse],
                factor);
            if (Experience is int experience)
            {
                Divide(totals, columns[PremiumMap.Weight], columns[experience]);
                totals = new MemoryLevel([totals], parentOf, hierarchy.CountAbove(level)).Sum(new ProductMap(0)).ByParent[0];
            }

            if (Between is int between)
            {
                Array.Fill(columns[between], estimate.Between[level]);
            }

            if (Within is int within)
            {
                Array.Fill(columns[within], double.NaN);
            }
        }

        return levels;
    }
}
