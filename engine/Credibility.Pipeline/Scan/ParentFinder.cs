using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;
using Credibility.Pipeline.Keys;

namespace Credibility.Pipeline.Scan;

/// <summary>
/// One thread's way from a batch's keys to their parents. Where the keys above the risks are codes, it remembers the parent of
/// each combination of codes, so a path is hashed once for each dictionary and not for each row.
/// </summary>
internal sealed unsafe class ParentFinder(ColumnBatch batch, ParentTable table)
{
    /// <summary>Few enough rows that their keys and hashes stay in the nearest cache from one loop to the next.</summary>
    public const int Chunk = 512;

    private const int MaxSlots = 1 << 14;
    private const int LongRun = 4;

    private readonly KeyColumn[] _columns = batch.Keys[..^1];
    private readonly long[] _editions = new long[table.Depth];
    private Known[] _known = [];
    private bool _byCodes;
    private bool _slotForEach;

    /// <summary>Gets ready for the batch's first rows.</summary>
    public void Begin(int rows)
    {
        (double combinations, bool renewed) = (1, false);
        _byCodes = _columns.Length > 0;
        for (int level = 0; level < _columns.Length; level++)
        {
            _byCodes &= _columns[level].Storage == KeyStorage.Codes;
            renewed |= _editions[level] != _columns[level].Edition;
            combinations *= _columns[level].Dictionary.Length;
        }

        _byCodes &= combinations < int.MaxValue;
        for (int level = 0; level < _columns.Length; level++)
        {
            if (_byCodes)
            {
                _editions[level] = _columns[level].Edition;
            }
            else
            {
                _columns[level].Expand(rows);
            }
        }

        if (_byCodes && renewed)
        {
            // Many combinations mostly mean that the last key has few parents, so it alone then chooses the slot.
            _slotForEach = combinations <= MaxSlots;
            int slots = Math.Min(_slotForEach ? (int)combinations : _columns[^1].Dictionary.Length, MaxSlots);
            if (_known.Length < slots)
            {
                _known = new Known[BitOperations.RoundUpToPowerOf2((uint)slots)];
            }

            _known.AsSpan(0, slots).Fill(new Known(0, 0, Combination: -1));
        }
    }

    /// <summary>For at most a chunk of rows: each one's parent, and the hash of its path.</summary>
    [MethodImpl(Simd.Hot)]
    [SkipLocalsInit]
    public void Find(int first, int rows, int* parents, ulong* hashes)
    {
        Debug.Assert(rows <= Chunk && first + rows <= batch.Capacity);
        if (!_byCodes)
        {
            FindByKeys(first, rows, parents, hashes);
            return;
        }

        int* combined = stackalloc int[Chunk], missed = stackalloc int[Chunk];
        Combine(first, rows, combined);
        int* places = _slotForEach ? combined : Codes(_columns[^1]) + first;
        int misses = 0, row = 0;
        fixed (Known* slots = _known)
        {
            // Where siblings follow one another, they are found a run at a time.
            while (row < rows)
            {
                int run = new ReadOnlySpan<int>(combined + row, rows - row).IndexOfAnyExcept(combined[row]);
                run = run < 0 ? rows - row : run;
                Known* known = slots + (places[row] & (MaxSlots - 1));
                if (known->Combination != combined[row])
                {
                    Learn(first, [row], combined, places, parents, hashes);
                }

                new Span<ulong>(hashes + row, run).Fill(known->Hash);
                new Span<int>(parents + row, run).Fill(known->Parent);
                row += run;
                if (run < LongRun)
                {
                    break;
                }
            }

            for (; row < rows; row++)
            {
                Known* known = slots + (places[row] & (MaxSlots - 1));
                Debug.Assert(known < slots + _known.Length);
                hashes[row] = known->Hash;
                parents[row] = known->Parent;
                if (known->Combination != combined[row])
                {
                    missed[misses++] = row;
                }
            }
        }

        if (misses > 0)
        {
            Learn(first, new ReadOnlySpan<int>(missed, misses), combined, places, parents, hashes);
        }
    }

    private static int* Codes(KeyColumn column) => (int*)Unsafe.AsPointer(ref column.Int32s[0]);

    [MethodImpl(Simd.Hot)]
    private void Combine(int first, int rows, int* combined)
    {
        Debug.Assert(rows <= Chunk && _columns.All(column => column.Storage == KeyStorage.Codes));
        new ReadOnlySpan<int>(Codes(_columns[0]) + first, rows).CopyTo(new Span<int>(combined, rows));
        for (int level = 1; level < _columns.Length; level++)
        {
            int* codes = Codes(_columns[level]) + first;
            int row = 0, entries = _columns[level].Dictionary.Length;
            for (; row <= rows - Vector<int>.Count; row += Vector<int>.Count)
            {
                ((Vector.Load(combined + row) * entries) + Vector.Load(codes + row)).Store(combined + row);
            }

            for (; row < rows; row++)
            {
                combined[row] = (combined[row] * entries) + codes[row];
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    [SkipLocalsInit]
    private void Learn(int first, ReadOnlySpan<int> missed, int* combined, int* places, int* parents, ulong* hashes)
    {
        // A column of codes has no use for its buffer of keys.
        foreach (KeyColumn column in _columns)
        {
            for (int i = 0; i < missed.Length; i++)
            {
                column.Keys[i] = column[first + missed[i]];
            }
        }

        Debug.Assert(missed.Length <= Chunk);
        int* foundParents = stackalloc int[Chunk];
        ulong* foundHashes = stackalloc ulong[Chunk];
        FindByKeys(0, missed.Length, foundParents, foundHashes);
        for (int i = 0; i < missed.Length; i++)
        {
            int row = missed[i];
            (parents[row], hashes[row]) = (foundParents[i], foundHashes[i]);
            _known[places[row] & (MaxSlots - 1)] = new Known(foundHashes[i], foundParents[i], combined[row]);
        }
    }

    private void FindByKeys(int first, int rows, int* parents, ulong* hashes)
    {
        Debug.Assert(first + rows <= batch.Capacity);
        Key** keys = stackalloc Key*[_columns.Length];
        for (int level = 0; level < _columns.Length; level++)
        {
            keys[level] = (Key*)Unsafe.AsPointer(ref _columns[level].Keys[first]);
        }

        table.Find(keys, rows, parents, hashes);
    }

    private readonly record struct Known(ulong Hash, int Parent, int Combination);
}
