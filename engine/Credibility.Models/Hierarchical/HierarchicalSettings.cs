using Credibility.Core.Contracts;
using Credibility.Core.Scalar;
using Credibility.Models.Hierarchical.Variations;
using Credibility.Models.Hierarchical.Variations.TwoComplements;
using static Credibility.Core.Contracts.Refusals;

namespace Credibility.Models.Hierarchical;

/// <summary>What a job asks of the hierarchical model. <paramref name="Variations"/> is null if it has none.</summary>
internal sealed record HierarchicalSettings(ScalarSettings Scalar, VariationSettings? Variations, double? TariffPower)
{
    /// <summary>Null without a second complement.</summary>
    public SecondSettings? Second { get; init; }

    public static HierarchicalSettings Read(ModelSettings job)
    {
        Refuse(
            job.Measures.Count != 1 || job.Weights.Count > 1,
            "The hierarchical model takes one column for --ratio or --loss, and one for --weight. "
            + "To rate several measures together, use --model multivariate.");
        double? tariffPower = Tariff.PowerOf(job);
        ScalarSettings scalar = HierarchicalOptions.Plain.Read(job);
        bool suitsCompound = !scalar.Poisson && tariffPower is (null or 1);
        scalar = scalar with { Remedies = scalar.Remedies with { Compound = suitsCompound } };
        var second = SecondSettings.Read(job, scalar);
        return new HierarchicalSettings(scalar, VariationSettings.Read(job, scalar), tariffPower) { Second = second };
    }
}
