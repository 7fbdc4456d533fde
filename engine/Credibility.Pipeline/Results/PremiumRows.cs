using Credibility.IO.Tables;
using Credibility.Pipeline.Keys;

namespace Credibility.Pipeline.Results;

/// <summary>The buffers for one batch of the premiums table.</summary>
internal sealed class PremiumRows(ResultLayout layout, Tree tree, int capacity)
{
    private readonly KeyOutput[] _keys =
        [.. Enumerable.Range(0, layout.Levels.Count).Select(level => layout.NewKeyColumn(level, capacity))];

    private readonly Key[] _path = new Key[tree.Depth];

    private readonly LabelColumn?[] _labels = layout.NewLabelColumns(capacity);

    public int Capacity => capacity;

    public Key[] Leaves => _keys[^1].Values;

    public NumberOutput[] Results { get; } = layout.NewResultColumns(capacity);

    public IReadOnlyList<OutputColumn> Columns =>
        [.. _keys, .. Results.Select((numbers, column) => _labels[column]?.Output ?? (OutputColumn)numbers)];

    /// <summary>Writes the first rows with a writer that was made for <see cref="Columns"/>.</summary>
    public void WriteTo(ITableWriter writer, int rows)
    {
        for (int column = 0; column < _labels.Length; column++)
        {
            _labels[column]?.Format(Results[column].Values.AsSpan(0, rows));
        }

        writer.Write(rows);
    }

    /// <summary>Fills in the keys above the risks, for some rows that share a parent.</summary>
    public void SetParent(int firstRow, int rows, int parent)
    {
        tree.PathTo(parent, _path);
        for (int level = 0; level < _path.Length; level++)
        {
            _keys[level].Values.AsSpan(firstRow, rows).Fill(_path[level]);
        }
    }
}
