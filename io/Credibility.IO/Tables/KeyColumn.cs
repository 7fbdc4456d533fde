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
        get => Storage == KeyStorage.Keys ? Keys[row]
            : Storage == KeyStorage.Codes ? _entries[Int32s[row]]
            : Key.FromInteger(Storage == KeyStorage.Int32 ? Int32s[row] : Int64s[row]);
    }

    /// <summary>Room for the next dictionary, which the caller fills in.</summary>
    public Span<Key> NewDictionary(int entries)
    {
        _entries = _entries.Length < entries ? new Key[entries + (entries / 8)] : _entries;
        Edition++;
        return _entries.AsSpan(0, _entryCount = entries);
    }

    /// <summary>Leaves the first rows as <see cref="KeyStorage.Keys"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Expand(int rows)
    {
        Span<Key> keys = Keys.AsSpan(0, rows);
        (int[] narrow, long[] wide, Key[] entries, KeyStorage storage) = (Int32s, Int64s, _entries, Storage);
        for (int row = 0; storage == KeyStorage.Codes && row < keys.Length; row++)
        {
            keys[row] = entries[narrow[row]];
        }

        for (int row = 0; storage is KeyStorage.Int32 or KeyStorage.Int64 && row < keys.Length; row++)
        {
            keys[row] = Key.FromInteger(storage == KeyStorage.Int32 ? narrow[row] : wide[row]);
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
