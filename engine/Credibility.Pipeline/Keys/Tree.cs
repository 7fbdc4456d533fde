using Credibility.Core.Passes;
using Credibility.IO.Tables;
using Credibility.IO.Text;

namespace Credibility.Pipeline.Keys;

/// <summary>
/// The nodes above the risks with their keys, numbered in the order of the keys. It borrows long keys from the table.
/// </summary>
internal sealed class Tree
{
    private readonly Key[][] _keys;

    public Tree(ParentTable table, IReadOnlyList<KeyType> types, CancellationToken cancellation)
    {
        int depth = table.Depth;
        int[] order = PathSorter.Sort(table, types, cancellation);
        List<Key>[] keys = [.. Enumerable.Range(0, depth).Select(level => new List<Key>(Room(level)))];
        List<int>[] parents = [.. Enumerable.Range(0, depth).Select(level => new List<int>(Room(level)))];
        NodeOf = new int[order.Length];
        for (int node = 0; node < order.Length; node++)
        {
            cancellation.ThrowIfCancellationRequested();
            NodeOf[order[node]] = node;
            ReadOnlySpan<Key> path = table.Path(order[node]);
            for (int level = node == 0 ? 0 : SharedLevels(table.Path(order[node - 1]), path); level < depth; level++)
            {
                keys[level].Add(path[level]);
                parents[level].Add(level == 0 ? 0 : keys[level - 1].Count - 1);
            }
        }

        _keys = Array.ConvertAll(keys, level => level.ToArray());
        Hierarchy = new Hierarchy(Array.ConvertAll(parents, level => level.ToArray()));

        int Room(int level) => level == depth - 1 ? table.Count : 0;
    }

    public Hierarchy Hierarchy { get; }

    /// <summary>The number of levels above the risks.</summary>
    public int Depth => _keys.Length;

    /// <summary>For each number in the <see cref="ParentTable"/>, the node at the lowest level.</summary>
    public int[] NodeOf { get; }

    /// <summary>Each node's own key.</summary>
    public Key[] KeysAt(int level) => _keys[level];

    /// <summary>Fills <paramref name="path"/> with the keys down to a node, whose level is the path's last.</summary>
    public void PathTo(int node, Span<Key> path)
    {
        for (int level = path.Length - 1; level >= 0; level--)
        {
            path[level] = _keys[level][node];
            node = level == 0 ? 0 : Hierarchy.Parents[level][node];
        }
    }

    /// <summary>The keys, as text, down to a node that has so many.</summary>
    public string[] Format(int keys, int node, IReadOnlyList<KeyType> types)
    {
        var path = new Key[keys];
        PathTo(node, path);
        return [.. path.Select((key, level) => KeyText.ToString(key, types[level]))];
    }

    private static int SharedLevels(ReadOnlySpan<Key> left, ReadOnlySpan<Key> right)
    {
        int level = 0;
        while (level < left.Length && Key.Same(left[level], right[level]))
        {
            level++;
        }

        return level;
    }
}
