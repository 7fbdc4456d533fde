using System.Numerics.Tensors;
using Credibility.Core.Contracts;
using Credibility.Core.Scalar;

namespace Credibility.Models.Crossed;

/// <summary>A fit's parameters as people read them.</summary>
internal static class CrossedSummary
{
    private const string Given = "given", Estimated = "estimated";

    public static IReadOnlyList<SummaryTable> Tables(
        CrossedSettings settings, Margins margins, CrossedEstimate estimate, double mean, double[][][] groups) =>
    [
        new(["parameter", "value", "source"],
        [
            ["collective mean", mean, MeanSource(settings)],
            ["within variance", estimate.Variances.Within, WithinSource(settings, margins.Cells)],
        ]),
        new(["effect", "variance", "K", "source"], [.. Effects(settings, estimate)]),
        new(["factor", "levels observed", "mean z", "lowest premium", "highest premium"],
        [
            .. groups.Select((columns, factor) => (SummaryCell[])
            [
                settings.Factors[factor], margins.Observed[factor],
                $"{TensorPrimitives.Sum<double>(columns[PremiumMap.Z]) / margins.Observed[factor]:0.000}",
                TensorPrimitives.Min<double>(columns[PremiumMap.Premium]),
                TensorPrimitives.Max<double>(columns[PremiumMap.Premium]),
            ]),
        ]),
    ];

    private static string MeanSource(CrossedSettings settings) => settings switch
    {
        { Mean: null } => Estimated,
        { MeanVariance: 0 } => Given,
        _ => "prior, updated",
    };

    private static string WithinSource(CrossedSettings settings, Cells cells) => settings switch
    {
        { Poisson: true } => "poisson",
        { Within: not null } => Given,
        { Reml: false } when cells.WithinDegrees == 0 => "residuals of the additive fit",
        _ => Estimated,
    };

    private static IEnumerable<SummaryCell[]> Effects(CrossedSettings settings, CrossedEstimate estimate)
    {
        Variances variances = estimate.Variances;
        for (int factor = 0; factor < settings.Factors.Count; factor++)
        {
            yield return Row(settings.Factors[factor], variances.Between[factor], Source(settings.Between[factor], factor));
        }

        if (settings.HasInteraction && (settings.ByLevel is null || estimate.OwnInteraction > 0))
        {
            yield return Row("interaction", estimate.OwnInteraction, Source(settings.Interaction, settings.Factors.Count));
        }

        if (settings.Multiplicative)
        {
            yield return Row("product of the factors", estimate.Product, "implied");
        }

        foreach ((string name, double[]? levels) in settings.Factors.Zip(variances.InteractionByLevel ?? []))
        {
            if (levels is not null)
            {
                string source = settings.ByLevel!.Given is null ? Estimated : Given;
                yield return Row($"interaction by {name}, least", levels.Min(), source);
                yield return Row($"interaction by {name}, most", levels.Max(), source);
            }
        }

        string Source(double? given, int i) => (given, estimate.Known[i]) switch
        {
            (not null, _) => Given,
            (null, null) => Estimated,
            _ => "not estimable",
        };

        SummaryCell[] Row(string name, double variance, string source) =>
            [name, variance, variance > 0 ? variances.Within / variance : default(SummaryCell), source];
    }
}
