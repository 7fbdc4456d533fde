namespace Credibility.Core.Passes;

/// <summary>
/// The levels above the risks, coarsest first. Nodes are numbered in the order of their keys, so siblings are adjacent.
/// </summary>
/// <param name="Parents">For each such level, each node's parent. At the top level that is 0, the root.</param>
internal sealed record Hierarchy(int[][] Parents)
{
    /// <summary>The number of nodes whose children are at the given level.</summary>
    public int CountAbove(int level) => level == 0 ? 1 : Parents[level - 1].Length;
}

/// <summary>A portfolio compressed to its statistics per risk.</summary>
internal sealed record Book(Hierarchy Hierarchy, ILevel Risks)
{
    /// <summary>The periods that have observations; null unless there are some and the model's rows include the period.</summary>
    public Periods? Periods { get; init; }

    /// <summary>The positions, among the extra columns of the model's rows, of those that hold dates.</summary>
    public IReadOnlyList<int> DatedExtras { get; init; } = [];
}
