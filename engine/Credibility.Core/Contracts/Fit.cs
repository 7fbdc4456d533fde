using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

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

    /// <summary>The parameters as the summary shows them.</summary>
    public required IReadOnlyList<SummaryTable> Summary { get; init; }

    /// <summary>
    /// For each level above the risks, the result columns with a row per node. With a <see cref="Crossing"/>, the same for
    /// each factor, with a row per level.
    /// </summary>
    public required double[][][] Groups { get; init; }

    /// <summary>What rating a risk needs that is the same for all risks.</summary>
    [JsonIgnore]
    public FitTable OfBook { get; init; } = new(FitKey.Book);

    /// <summary>What rating a risk needs from its parent.</summary>
    [JsonIgnore]
    public FitTable OfParents { get; init; } = new(FitKey.Parent);

    [JsonIgnore]
    public double[] Constants { get => OfBook.Has("constants") ? OfBook["constants"] : []; init => OfBook = new(FitKey.Book) { { "constants", value } }; }

    [JsonIgnore]
    public double[][] ParentValues { get => OfParents.Columns("values"); init => OfParents = new(FitKey.Parent) { { "values", value } }; }
}
