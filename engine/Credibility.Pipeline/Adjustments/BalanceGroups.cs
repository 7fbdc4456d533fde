using Credibility.IO.Tables;
using Credibility.IO.Text;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Keys;
using Credibility.Pipeline.Results;
using Credibility.Pipeline.Store.Cells;

namespace Credibility.Pipeline.Adjustments;

/// <summary>The groups that each keep their total.</summary>
/// <param name="Level">The key column, or "book".</param>
/// <param name="Count">The number of groups.</param>
/// <param name="OfParent">For each parent of risks, its group.</param>
/// <param name="Name">A group in words.</param>
internal sealed record BalanceGroups(string Level, int Count, int[] OfParent, Func<int, string> Name)
{
    /// <summary>The nodes at a level, or where the keys are crossed, that factor's levels.</summary>
    public static BalanceGroups At(int level, Tree tree, Factors? factors, ResultLayout layout)
    {
        int[] nodes = [.. Enumerable.Range(0, tree.Hierarchy.CountAbove(tree.Depth))];
        if (level == LimitOptions.WholeBook)
        {
            return new("book", 1, new int[nodes.Length], _ => "the book");
        }

        if (factors is not null)
        {
            Key[] labels = factors.Keys[level];
            int[] ofParent = Array.ConvertAll(nodes, parent => factors.LevelOfParent(level, parent));
            return new(layout.Levels[level], labels.Length, ofParent, group => Format(labels[group], level));
        }

        for (int below = tree.Depth - 1; below > level; below--)
        {
            int[] parents = tree.Hierarchy.Parents[below];
            nodes = Array.ConvertAll(nodes, node => parents[node]);
        }

        return new(layout.Levels[level], tree.KeysAt(level).Length, nodes, group =>
        {
            var path = new Key[level + 1];
            tree.PathTo(group, path);
            return string.Join(", ", path.Select(Format));
        });

        string Format(Key key, int column) => $"{layout.Levels[column]} {KeyText.ToString(key, layout.KeyTypes[column])}";
    }
}
