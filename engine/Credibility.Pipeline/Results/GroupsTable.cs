using System.Text;
using Credibility.Core.Contracts;
using Credibility.IO.Tables;
using Credibility.Pipeline.Keys;

namespace Credibility.Pipeline.Results;

/// <summary>Writes the nodes above the risks in the order of their keys, so each is followed by those beneath it.</summary>
internal static class GroupsTable
{
    private const int BatchRows = 1 << 16;

    /// <param name="folder">Where to write.</param>
    /// <param name="layout">The columns.</param>
    /// <param name="tree">The nodes.</param>
    /// <param name="results">For each level, the result columns with a row per node.</param>
    /// <param name="cancellation">Is heeded between batches.</param>
    public static void Write(
        TableFolder folder, ResultLayout layout, Tree tree, FitTable[] results, CancellationToken cancellation)
    {
        int capacity = Math.Min(BatchRows, tree.Hierarchy.Parents.Sum(level => level.Length));
        using var arena = new TextArena();
        Key[] levelNames = [.. layout.Levels.Select(name => Key.FromText(Encoding.UTF8.GetBytes(name), arena))];
        var levels = new KeyOutput(ResultLayout.LevelColumn, KeyType.Text, new Key[capacity]) { Repetitive = true };
        KeyOutput[] keys =
            [.. Enumerable.Range(0, layout.Levels.Count).Select(level => layout.NewKeyColumn(level, capacity, true))];
        NumberOutput[] numbers = layout.NewResultColumns(capacity);
        LabelColumn?[] labels = layout.NewLabelColumns(capacity);
        using ITableWriter writer = folder.Create(
            "groups", [levels, .. keys, .. numbers.Select((each, column) => labels[column]?.Output ?? (OutputColumn)each)]);

        double[][][] values = Array.ConvertAll(results, level => Array.ConvertAll(numbers, column => level[column.Name]));
        var path = new Key[keys.Length];
        int[] next = new int[tree.Depth];
        int rows = 0;
        WriteChildren(0, 0);
        Flush();
        writer.Finish();

        void Flush()
        {
            for (int column = 0; column < labels.Length; column++)
            {
                labels[column]?.Format(numbers[column].Values.AsSpan(0, rows));
            }

            writer.Write(rows);
            rows = 0;
        }

        void WriteChildren(int level, int parent)
        {
            int[] parents = tree.Hierarchy.Parents[level];
            while (next[level] < parents.Length && parents[next[level]] == parent)
            {
                int node = next[level]++;
                WriteRow(level, node);
                if (level + 1 < tree.Depth)
                {
                    WriteChildren(level + 1, node);
                }
            }
        }

        void WriteRow(int level, int node)
        {
            if (rows == capacity)
            {
                cancellation.ThrowIfCancellationRequested();
                Flush();
            }

            Array.Clear(path);
            tree.PathTo(node, path.AsSpan(0, level + 1));
            levels.Values[rows] = levelNames[level];
            for (int column = 0; column < keys.Length; column++)
            {
                keys[column].Values[rows] = path[column];
            }

            for (int column = 0; column < numbers.Length; column++)
            {
                numbers[column].Values[rows] = values[level][column][node];
            }

            rows++;
        }
    }
}
