namespace Credibility.IO.Tables;

/// <summary>Lets files share equal descriptions of their columns, since a book may be thousands of wide files.</summary>
internal sealed class SharedLists<T>
{
    private const int Remembered = 8;

    private readonly List<T[]> _latest = [];

    /// <summary>An equal list that was shared of late, or else this one. Neither may change afterwards.</summary>
    public T[] Share(T[] items)
    {
        lock (_latest)
        {
            if (_latest.Find(known => known.SequenceEqual(items)) is { } equal)
            {
                return equal;
            }

            // Lists that differ in a few items still share the others.
            T[] last = _latest.Count > 0 ? _latest[^1] : [];
            for (int i = 0; i < Math.Min(items.Length, last.Length); i++)
            {
                items[i] = EqualityComparer<T>.Default.Equals(items[i], last[i]) ? last[i] : items[i];
            }

            if (_latest.Count == Remembered)
            {
                _latest.RemoveAt(0);
            }

            _latest.Add(items);
            return items;
        }
    }
}
