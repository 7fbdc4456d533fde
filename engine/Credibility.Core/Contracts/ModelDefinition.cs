namespace Credibility.Core.Contracts;

/// <summary>A model as <c>--model</c> names it.</summary>
/// <param name="Name">The value of <c>--model</c>.</param>
/// <param name="Purpose">When to choose it, in one sentence.</param>
/// <param name="Options">The options that it takes beyond those of every job.</param>
/// <param name="Create">Checks the settings, before any row is read, and sets the model up.</param>
internal sealed record ModelDefinition(
    string Name, string Purpose, IReadOnlyList<OptionSpec> Options, Func<ModelSettings, IModel> Create);
