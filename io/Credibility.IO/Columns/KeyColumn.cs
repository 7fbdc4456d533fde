using System.Runtime.CompilerServices;

namespace Credibility.IO.Columns;

/// <summary>Which of a <see cref="KeyColumn"/>'s buffers holds the batch.</summary>
internal enum KeyStorage
{
    /// <summary>Any keys, missing ones included.</summary>
    Keys,

    /// <summary>Integer keys, none missing, left as the file had them: runs of one key then need no conversion.</summary>
    Int32,

    /// <summary>The same for 64 bits.</summary>
    Int64,
}

/// <summary>One batch of a key column. The buffers are pinned, and reused from batch to batch.</summary>
internal sealed class KeyColumn(int capacity) : IDisposable
{
    public KeyStorage Storage { get; set; }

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
        get => Storage == KeyStorage.Keys ? Keys[row] : Key.FromInteger(Storage == KeyStorage.Int32 ? Int32s[row] : Int64s[row]);
    }

    public void Clear()
    {
        Storage = KeyStorage.Keys;
        MayHaveMissing = false;
        Arena.Reset();
    }

    public void Dispose() => Arena.Dispose();
}
