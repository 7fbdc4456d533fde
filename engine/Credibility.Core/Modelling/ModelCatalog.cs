using Credibility.Core.Compound;
using Credibility.Core.Conjugate;
using Credibility.Core.Crossed;
using Credibility.Core.Evolutionary;
using Credibility.Core.Excess;
using Credibility.Core.Functions;
using Credibility.Core.Hierarchical;
using Credibility.Core.LimitedFluctuation;
using Credibility.Core.Multivariate;
using Credibility.Core.Regression;
using Credibility.Core.Reserving;

namespace Credibility.Core.Modelling;

/// <summary>Every model. The first is the default.</summary>
internal static class ModelCatalog
{
    public static IReadOnlyList<ModelDefinition> All { get; } =
    [
        HierarchicalModel.Definition with { Purpose = "Risks in nested classes, or in none (Buhlmann-Straub). The default." },
        RegressionModel.Definition with { Purpose = "A trend, or other covariates, for each risk." },
        MultivariateModel.Definition with { Purpose = "Several measures that inform one another." },
        CrossedModel.Definition with { Purpose = "Factors that cut across one another." },
        EvolutionaryModel.Definition with { Purpose = "Risks that change, so that recent periods count for more." },
        FluctuationModel.Definition with { Purpose = "A classical standard for full credibility." },
        ConjugateModel.Definition with { Purpose = "The exact posterior in a known family, with intervals." },
        SemilinearModel.Definition with { Purpose = "Heavy tails: credibility on trimmed claims." },
        DistributionModel.Definition with { Purpose = "Each risk's distribution function, or its variance." },
        CompoundModel.Definition with { Purpose = "Frequency times severity, each with its own credibility." },
        ExcessModel.Definition with { Purpose = "Excess-of-loss treaties, from their large claims." },
        ReserveModel.Definition with { Purpose = "Reserves on loss triangles." },
    ];
}
