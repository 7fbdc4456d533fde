using System.Text.Json.Nodes;

namespace Credibility.Core.Contracts;

/// <summary>All that estimation found. It is plain data, so that risks can be rated by another process.</summary>
internal sealed record Fit
{
    public required string Estimator { get; init; }

    /// <summary>
    /// The model's own entries of <c>parameters.json</c>, such as <c>mean</c>, <c>within</c> and <c>between</c>.
    /// </summary>
    public required JsonObject Parameters { get; init; }

    public bool Converged { get; init; } = true;

    public int Iterations { get; init; }

    public required IReadOnlyList<Finding> Warnings { get; init; }

    /// <summary>Where these rest on few nodes, the run notes that its mse is too small.</summary>
    public EstimatedVariances Estimated { get; init; } = EstimatedVariances.None;

    /// <summary>The parameters as the summary shows them.</summary>
    public required IReadOnlyList<SummaryTable> Summary { get; init; }

    /// <summary>
    /// For each level above the risks, the columns of the model's <see cref="ResultShape"/> with a row per node. With a
    /// <see cref="Crossing"/>, the same for each factor, with a row per level. <see cref="OfGroups"/> gives them by name.
    /// </summary>
    public required double[][][] Groups { get; init; }

    /// <summary>Further tables of results. They are written as soon as the fit is made.</summary>
    public IReadOnlyList<ModelTable> Tables { get; init; } = [];

    /// <summary>
    /// What the model's <see cref="Pricing"/> needs to know of the collective, and neither the parameters nor the tables tell.
    /// The figures go to <c>run.json</c>.
    /// </summary>
    public IReadOnlyDictionary<string, double> Collective { get; init; } = new Dictionary<string, double>();

    /// <summary>What rating a risk needs that is the same for all risks.</summary>
    public FitTable OfBook { get; init; } = new(FitKey.Book);

    /// <summary>What rating a risk needs from its parent.</summary>
    public FitTable OfParents { get; init; } = new(FitKey.Parent);

    /// <summary>A table for each level of <see cref="Groups"/>, with the names of the model's result columns.</summary>
    public FitTable[] OfGroups(ResultShape shape) => Array.ConvertAll(Groups, level => FitTable.OfGroups(shape, level));

    /// <summary>What is left to tell once the risks are rated.</summary>
    public Fit WithoutTables() =>
        this with { Groups = [], Tables = [], OfBook = new(FitKey.Book), OfParents = new(FitKey.Parent) };
}
