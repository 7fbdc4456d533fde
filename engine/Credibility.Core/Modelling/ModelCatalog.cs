using Credibility.Core.Compound;
using Credibility.Core.Conjugate;
using Credibility.Core.Crossed;
using Credibility.Core.Distribution;
using Credibility.Core.Evolutionary;
using Credibility.Core.Excess;
using Credibility.Core.Hierarchical;
using Credibility.Core.LimitedFluctuation;
using Credibility.Core.Multivariate;
using Credibility.Core.Regression;
using Credibility.Core.Reserving;
using Credibility.Core.Semilinear;

namespace Credibility.Core.Modelling;

/// <summary>Every model. The first is the default.</summary>
internal static class ModelCatalog
{
    public static IReadOnlyList<ModelDefinition> All { get; } =
    [
        HierarchicalModel.Definition,
        RegressionModel.Definition,
        MultivariateModel.Definition,
        CrossedModel.Definition,
        EvolutionaryModel.Definition,
        FluctuationModel.Definition,
        ConjugateModel.Definition,
        SemilinearModel.Definition,
        DistributionModel.Definition,
        CompoundModel.Definition,
        ExcessModel.Definition,
        ReserveModel.Definition,
    ];
}
