using System.Text;
using Credibility.Core.Contracts;
using Credibility.IO.Tables;

namespace Credibility.Pipeline.Results;

/// <summary>Writes the groups of crossed factors: factor after factor, each level with only its own key.</summary>
internal static class FactorsTable
{
    private const int BatchRows = 1 << 16;

    /// <param name="folder">Where to write.</param>
    /// <param name="layout">The columns.</param>
    /// <param name="labels">For each factor, its levels' keys.</param>
    /// <param name="results">For each factor, the result columns with a row per level.</param>
    /// <param name="cancellation">Is heeded between batches.</param>
    public static void Write(
        TableFolder folder, ResultLayout layout, IReadOnlyList<Key[]> labels, FitTable[] results,
        CancellationToken cancellation)
    {
        int capacity = Math.Min(BatchRows, labels.Max(keys => keys.Length));
        using var arena = new TextArena();
        var names = new KeyOutput(ResultLayout.LevelColumn, KeyType.Text, new Key[capacity]) { Repetitive = true };
        KeyOutput[] keys =
        [
            .. layout.KeyNames.Zip(
                layout.KeyTypes, (name, type) => new KeyOutput(name, type, new Key[capacity]) { Optional = true }),
        ];
        NumberOutput[] numbers = layout.NewResultColumns(capacity);
        using ITableWriter writer = folder.Create("groups", [names, .. keys, .. numbers]);
        for (int factor = 0; factor < labels.Count; factor++)
        {
            Array.Fill(names.Values, Key.FromText(Encoding.UTF8.GetBytes(layout.Levels[factor]), arena));
            for (int first = 0; first < labels[factor].Length; first += capacity)
            {
                cancellation.ThrowIfCancellationRequested();
                int rows = Math.Min(capacity, labels[factor].Length - first);
                labels[factor].AsSpan(first, rows).CopyTo(keys[factor].Values);
                foreach (NumberOutput column in numbers)
                {
                    results[factor][column.Name].AsSpan(first, rows).CopyTo(column.Values);
                }

                writer.Write(rows);
            }

            Array.Clear(keys[factor].Values);
        }

        writer.Finish();
    }
}
