using System.Runtime.CompilerServices;

namespace Credibility.IO.Tables;

/// <summary>Which of a <see cref="KeyColumn"/>'s buffers holds the batch.</summary>
internal enum KeyStorage
{
    /// <summary>Any keys, missing ones included.</summary>
    Keys,

    /// <summary>Integer keys, none missing, left as the file had them: runs of one key then need no conversion.</summary>
    Int32,

    /// <summary>The same for 64 bits.</summary>
    Int64,

    /// <summary>Places in the column's dictionary, in the buffer of 32 bits. Only for a column that takes codes.</summary>
    Codes,
}

/// <summary>One batch of a key column. The buffers are pinned, and reused from batch to batch.</summary>
internal sealed class KeyColumn(int capacity) : IDisposable
{
    private Key[] _entries = [];
    private int _entryCount;

    public KeyStorage Storage { get; set; }

    /// <summary>Whether its user copes with codes, and is done with a batch's long text before the next slice starts.</summary>
    public bool TakesCodes { get; set; }

    /// <summary>The keys that codes stand for. One key may have several codes.</summary>
    public ReadOnlySpan<Key> Dictionary => _entries.AsSpan(0, _entryCount);

    /// <summary>Changes whenever the dictionary does.</summary>
    public long Edition { get; private set; }

    public Key[] Keys { get; } = GC.AllocateUninitializedArray<Key>(capacity, pinned: true);

    public int[] Int32s { get; } = GC.AllocateUninitializedArray<int>(capacity, pinned: true);

    public long[] Int64s { get; } = GC.AllocateUninitializedArray<long>(capacity, pinned: true);

    /// <summary>False promises that no key of the batch is missing.</summary>
    public bool MayHaveMissing { get; set; }

    /// <summary>Holds the batch's long text.</summary>
    public TextArena Arena { get; } = new();

    public Key this[int row]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            if (Storage == KeyStorage.Keys)
            {
                return Keys[row];
            }

            if (Storage == KeyStorage.Codes)
            {
                return _entries[Int32s[row]];
            }

            return Key.FromInteger(Storage == KeyStorage.Int32 ? Int32s[row] : Int64s[row]);
        }
    }

    /// <summary>Room for the next dictionary, which the caller fills in.</summary>
    public Span<Key> NewDictionary(int entries)
    {
        if (_entries.Length < entries)
        {
            _entries = new Key[entries + (entries / 8)];
        }

        Edition++;
        _entryCount = entries;
        return _entries.AsSpan(0, entries);
    }

    /// <summary>Leaves the first rows as <see cref="KeyStorage.Keys"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Expand(int rows)
    {
        Span<Key> keys = Keys.AsSpan(0, rows);
        int[] narrow = Int32s;
        long[] wide = Int64s;
        Key[] entries = _entries;
        if (Storage == KeyStorage.Codes)
        {
            for (int row = 0; row < keys.Length; row++)
            {
                keys[row] = entries[narrow[row]];
            }
        }
        else if (Storage == KeyStorage.Int32)
        {
            for (int row = 0; row < keys.Length; row++)
            {
                keys[row] = Key.FromInteger(narrow[row]);
            }
        }
        else if (Storage == KeyStorage.Int64)
        {
            for (int row = 0; row < keys.Length; row++)
            {
                keys[row] = Key.FromInteger(wide[row]);
            }
        }

        Storage = KeyStorage.Keys;
    }

    public void Clear()
    {
        Storage = KeyStorage.Keys;
        MayHaveMissing = false;
        Arena.Reset();
    }

    public void Dispose() => Arena.Dispose();
}
