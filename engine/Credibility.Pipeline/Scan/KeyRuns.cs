using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;

namespace Credibility.Pipeline.Scan;

/// <summary>Finds the runs of rows that belong to one risk, by comparing each row's keys with those of the row before.</summary>
internal sealed unsafe class KeyRuns(int capacity)
{
    private const int WordBits = 64;
    private const int SampleRows = 256;

    // A bit for each row that starts a run.
    private readonly ulong[] _changes = new ulong[(capacity / WordBits) + 1];
    private readonly int[] _starts = new int[capacity + 1];

    /// <summary>
    /// The first row of each run and then the number of rows; nothing if runs are too short to be worth summarising.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public ReadOnlyMemory<int> Find(ColumnBatch batch)
    {
        int sample = Math.Min(batch.Rows, SampleRows);
        Array.Clear(_changes);
        Mark(batch.Keys[^1], sample);
        int changes = 0;
        foreach (ulong word in _changes.AsSpan(0, SampleRows / WordBits))
        {
            changes += BitOperations.PopCount(word);
        }

        if (changes > sample / 2)
        {
            return default;
        }

        _changes[0] |= 1;
        foreach (KeyColumn column in batch.Keys)
        {
            Mark(column, batch.Rows);
        }

        int runs = 0;
        for (int word = 0; word < _changes.Length; word++)
        {
            for (ulong bits = _changes[word]; bits != 0; bits &= bits - 1)
            {
                _starts[runs++] = (word * WordBits) + BitOperations.TrailingZeroCount(bits);
            }
        }

        _starts[runs] = batch.Rows;
        return _starts.AsMemory(0, runs + 1);
    }

    private void Mark(KeyColumn column, int rows)
    {
        switch (column.Storage)
        {
            case KeyStorage.Int32 or KeyStorage.Codes:
                Mark(column.Int32s, rows);
                break;
            case KeyStorage.Int64:
                Mark(column.Int64s, rows);
                break;
            default:
                MarkKeys(column.Keys, rows);
                break;
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Mark<T>(T[] values, int rows)
        where T : unmanaged, IEquatable<T>
    {
        Debug.Assert(rows <= values.Length);
        bool vectors = Vector256.IsHardwareAccelerated && Simd.Width != SimdWidth.None;
        fixed (T* keys = values)
        {
            for (int first = 0; first < rows; first += WordBits)
            {
                ulong same = 0;
                if (vectors && first > 0 && first + WordBits <= rows)
                {
                    for (int bit = 0; bit < WordBits; bit += Vector256<T>.Count)
                    {
                        T* here = keys + first + bit;
                        same |= (ulong)Vector256.Equals(
                            Vector256.Load(here), Vector256.Load(here - 1)).ExtractMostSignificantBits() << bit;
                    }
                }
                else
                {
                    for (int row = first; row < first + WordBits; row++)
                    {
                        same |= (row == 0 || row >= rows || keys[row].Equals(keys[row - 1]) ? 1UL : 0) << row;
                    }
                }

                _changes[first / WordBits] |= ~same;
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void MarkKeys(Key[] values, int rows)
    {
        Debug.Assert(rows <= values.Length);
        fixed (Key* keys = values)
        {
            for (int first = 0; first < rows; first += WordBits)
            {
                ulong changed = 0;
                for (int row = Math.Max(first, 1), end = Math.Min(first + WordBits, rows); row < end; row++)
                {
                    Key* key = keys + row;
                    bool differs = key->IsLongText
                        ? !Key.Same(*key, key[-1])
                        : ((key->Low ^ key[-1].Low) | (key->High ^ key[-1].High)) != 0;
                    changed |= (differs ? 1UL : 0) << row;
                }

                _changes[first / WordBits] |= changed;
            }
        }
    }
}
