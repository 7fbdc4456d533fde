namespace Credibility.Core.Contracts;

/// <summary>The models that a job may choose from. The first is the default.</summary>
internal sealed class ModelCatalog(IReadOnlyList<ModelDefinition> models)
{
    public IReadOnlyList<ModelDefinition> All => models;

    public ModelDefinition? Find(string? name) => models.FirstOrDefault(model => model.Name == name);

    public ModelCatalog With(ModelDefinition model) => new([.. models, model]);
}
