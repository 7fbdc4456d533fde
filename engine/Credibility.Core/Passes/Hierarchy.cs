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
