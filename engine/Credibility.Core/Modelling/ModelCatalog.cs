using Credibility.Core.Hierarchical;

namespace Credibility.Core.Modelling;

/// <summary>Every model. The first is the default.</summary>
internal static class ModelCatalog
{
    public static IReadOnlyList<ModelDefinition> All { get; } =
    [
        HierarchicalModel.Definition,
    ];
}
