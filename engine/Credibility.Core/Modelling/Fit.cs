using System.Text.Json.Nodes;

namespace Credibility.Core.Modelling;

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
    public required double[] Constants { get; init; }

    /// <summary>What rating a risk needs from its parent, as columns with a row per parent.</summary>
    public required double[][] ParentValues { get; init; }
}

/// <summary>A small table for people to read.</summary>
internal sealed record SummaryTable(IReadOnlyList<string> Headings, IReadOnlyList<IReadOnlyList<SummaryCell>> Rows);

/// <summary>Words, a number, or with neither a blank.</summary>
internal readonly record struct SummaryCell(string? Text, double? Number)
{
    public static implicit operator SummaryCell(string text) => new(text, null);

    public static implicit operator SummaryCell(double number) => new(null, number);
}
