using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Credibility.IO.Tables;

namespace Credibility.IO.Formats.Parquet;

/// <summary>Fills a key column in the cheapest <see cref="KeyStorage"/> that the batch allows.</summary>
/// <typeparam name="T"><see cref="Key"/>, or an integer of 32 or 64 bits.</typeparam>
internal sealed class KeyFiller<T>(ColumnSource<T> source, int position)
    where T : unmanaged
{
    private KeyColumn? _holder;
    private bool _entryIsMissing;

    public void Start(int group)
    {
        source.Start(group);
        _holder = null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(ColumnBatch batch, Span<short> present)
    {
        KeyColumn column = batch.Keys[position];
        int rows = present.Length;
        int coded = column.TakesCodes ? source.ReadCodes(column.Int32s.AsSpan(0, rows)) : 0;
        if (coded == rows)
        {
            ShareDictionary(column);
            (column.Storage, column.MayHaveMissing) = (KeyStorage.Codes, _entryIsMissing);
            return;
        }

        Span<T> values = BufferOf(column)[..rows];
        ReadOnlySpan<T> dictionary = source.Dictionary;
        for (int row = 0; row < coded; row++)
        {
            values[row] = dictionary[column.Int32s[row]];
        }

        int count = coded + source.Read(values[coded..], present[coded..], column.Arena);
        if (count < rows)
        {
            // The last first, since the values may lie where the keys go.
            present[..coded].Fill(1);
            for (int row = rows - 1; row >= 0; row--)
            {
                column.Keys[row] = present[row] == 1 ? ToKey(values[--count]) : default;
            }

            column.MayHaveMissing = true;
        }
        else if (typeof(T) == typeof(Key))
        {
            column.MayHaveMissing = source.MayYieldMissingKeys && ColumnFillers.AnyMissing(column.Keys.AsSpan(0, rows));
        }
        else
        {
            column.Storage = typeof(T) == typeof(int) ? KeyStorage.Int32 : KeyStorage.Int64;
        }
    }

    private static Span<T> BufferOf(KeyColumn column)
    {
        if (typeof(T) == typeof(Key))
        {
            return MemoryMarshal.Cast<Key, T>(column.Keys.AsSpan());
        }

        Debug.Assert(typeof(T) == typeof(int) || typeof(T) == typeof(long));
        return typeof(T) == typeof(int)
            ? MemoryMarshal.Cast<int, T>(column.Int32s.AsSpan())
            : MemoryMarshal.Cast<long, T>(column.Int64s.AsSpan());
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Key ToKey(T value)
    {
        if (typeof(T) == typeof(Key))
        {
            return Unsafe.BitCast<T, Key>(value);
        }

        return Key.FromInteger(typeof(T) == typeof(int) ? Unsafe.BitCast<T, int>(value) : Unsafe.BitCast<T, long>(value));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ShareDictionary(KeyColumn column)
    {
        if (_holder == column)
        {
            return;
        }

        ReadOnlySpan<T> stored = source.Dictionary;
        Span<Key> entries = column.NewDictionary(stored.Length);
        for (int code = 0; code < stored.Length; code++)
        {
            entries[code] = ToKey(stored[code]);
        }

        _holder = column;
        _entryIsMissing = typeof(T) == typeof(Key) && ColumnFillers.AnyMissing(entries);
    }
}
