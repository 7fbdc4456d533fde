namespace Credibility.IO.Tables;

/// <summary>Some consecutive rows of the requested columns.</summary>
internal sealed class ColumnBatch(KeyColumn[] keys, NumberColumn[] numbers, int capacity) : IDisposable
{
    public ColumnBatch(int keys, int numbers, int capacity)
        : this(
            [.. Enumerable.Range(0, keys).Select(_ => new KeyColumn(capacity))],
            [.. Enumerable.Range(0, numbers).Select(_ => new NumberColumn(capacity))],
            capacity)
    {
    }

    public int Capacity => capacity;

    public int Rows { get; set; }

    public KeyColumn[] Keys => keys;

    public NumberColumn[] Numbers => numbers;

    public void Clear()
    {
        Rows = 0;
        Array.ForEach(Keys, column => column.Clear());
        Array.ForEach(Numbers, column => column.Clear());
    }

    public void Dispose() => Array.ForEach(Keys, column => column.Dispose());
}
