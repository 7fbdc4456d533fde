using Credibility.IO.Tables;

namespace Credibility.Pipeline.Jobs;

/// <summary>Copies of a run's tables, for a caller that wants them in memory. Threads may add parts at once.</summary>
internal sealed class KeptTables : ITableSink, IDisposable
{
    private readonly Lock _gate = new();
    private readonly List<Part> _parts = [];

    public ITableWriter Create(string table, IReadOnlyList<OutputColumn> columns, int part = 0)
    {
        var kept = new Part(table, part, columns);
        lock (_gate)
        {
            _parts.Add(kept);
        }

        return kept;
    }

    /// <summary>Gives up a table's parts, joined in their order. Its long keys stay valid until this is cleared.</summary>
    public OutputColumn[] Take(string table)
    {
        Part[] parts = [.. _parts.Where(part => part.Table == table).OrderBy(part => part.Number)];
        return parts.Length == 0 ? [] : [.. parts[0].Columns.Select<OutputColumn, OutputColumn>((column, place) => column switch
        {
            KeyOutput keys => new KeyOutput(column.Name, keys.Type, Join<Key>(parts, place)),
            _ => new NumberOutput(column.Name, Join<double>(parts, place)),
        })];
    }

    public void Clear()
    {
        _parts.ForEach(part => part.LongKeys.Dispose());
        _parts.Clear();
    }

    public void Dispose() => Clear();

    private static T[] Join<T>(Part[] parts, int column)
    {
        T[][] batches = [.. parts.SelectMany(part => part.Batches[column]).Cast<T[]>()];
        T[] whole = GC.AllocateUninitializedArray<T>(batches.Sum(batch => batch.Length));
        int row = 0;
        foreach (T[] batch in batches)
        {
            batch.CopyTo(whole, row);
            row += batch.Length;
        }

        Array.ForEach(parts, part => part.Batches[column].Clear());
        return whole;
    }

    private sealed class Part(string table, int number, IReadOnlyList<OutputColumn> columns) : ITableWriter
    {
        public string Table => table;

        public int Number => number;

        public IReadOnlyList<OutputColumn> Columns => columns;

        public List<Array>[] Batches { get; } = [.. columns.Select(_ => new List<Array>())];

        public TextArena LongKeys { get; } = new();

        public void Write(int rows)
        {
            for (int column = 0; column < columns.Count; column++)
            {
                Batches[column].Add(columns[column] is KeyOutput keys
                    ? Keep(keys.Values[..rows])
                    : ((NumberOutput)columns[column]).Values[..rows]);
            }
        }

        public void Finish()
        {
        }

        public void Dispose()
        {
        }

        private Key[] Keep(Key[] keys)
        {
            foreach (ref Key key in keys.AsSpan())
            {
                key = key.KeptIn(LongKeys);
            }

            return keys;
        }
    }
}
