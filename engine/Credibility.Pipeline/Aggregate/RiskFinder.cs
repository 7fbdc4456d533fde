using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;
using Credibility.Pipeline.Memory;

namespace Credibility.Pipeline.Aggregate;

/// <summary>
/// Finds each record's risk in a partition, and adds those that are new. In a sorted or period-after-period file the risk is the
/// last one, the one after it, or new, so no index is read. When those guesses keep failing, it changes to hashing.
/// </summary>
internal sealed unsafe class RiskFinder(PagePool pool, RecordPages table, TextArena longKeys) : IDisposable
{
    public const int Chunk = 512;

    /// <summary>How many addresses past the last record are read. They are only prefetched, so any will do.</summary>
    public const int Overreach = 48;

    private const int Lead = 24;
    private const int BytesAhead = 2048;

    private readonly RecordPages _risks = table;
    private readonly RiskIndex _index = new(pool, table);
    private readonly Novelty _novelty = new();
    private Record* _latest;
    private int _last;

    public bool IsScattered { get; private set; }

    /// <summary>How many of the risks have a <see cref="HexKey"/>.</summary>
    public long PackedKeys { get; private set; }

    /// <summary>For up to a chunk of records. Both they and their risks are given by the addresses of their numbers.</summary>
    public void Find(nint* records, int count, nint* found)
    {
        Debug.Assert(count is > 0 and <= Chunk);
        int surprises = IsScattered ? LookUp(records, count, found) : Guess(records, count, found);
        IsScattered = surprises > count / 4;
    }

    public void Dispose() => _index.Dispose();

    /// <returns>The number of records for which the index had to be read.</returns>
    [MethodImpl(Simd.Hot)]
    private int Guess(nint* records, int count, nint* found)
    {
        RecordPages risks = _risks;
        int surprises = 0, last = _last, size = risks.RecordBytes;
        for (int i = 0; i < count;)
        {
            int next = risks.After(last);
            next = next < risks.End ? next : 0;

            // The common case on its own: the records follow the risks in their page.
            int most = Math.Min(count - i, risks.InPageFrom(next));
            int followed = most > 0 ? Follow(records + i, most, risks[next], size, found + i) : 0;
            if (followed > 0)
            {
                (i, last) = (i + followed, next + followed - 1);
                continue;
            }

            Record* record = Head(records[i]);
            Cache.Prefetch(Head(records[i + Overreach]));
            Cache.PrefetchText(Head(records[Math.Min(i + (Lead / 2), count - 1)])->Leaf);
            if (_latest is null || !risks[last]->SameRisk(*record))
            {
                if (!_index.IsBuilt && _novelty.Proves(record, _latest))
                {
                    int added = AppendRun(records + i, Novelty.AscendingSiblings(records + i, count - i), found + i);
                    (i, last) = (i + added - 1, risks.Last);
                }
                else
                {
                    _index.Reserve(1);
                    last = FindOrAppend(record);
                    surprises++;
                }
            }

            Record* current = risks[last];
            do
            {
                found[i++] = (nint)(current + 1);
            }
            while (i < count && current->SameRisk(*Head(records[i])));
        }

        _last = last;
        return surprises;
    }

    /// <summary>The number of records that belong to consecutive risks.</summary>
    [MethodImpl(Simd.Hot)]
    private static int Follow(nint* records, int most, Record* risk, nint size, nint* found)
    {
        Debug.Assert(most <= Chunk && size >= Record.HeadBytes);
        nint i = 0;
        for (; i < most && risk->SameRisk(*Head(records[i])); risk = (Record*)((byte*)risk + size))
        {
            Cache.Prefetch(Head(records[i + Overreach]));
            Cache.Prefetch((byte*)risk + BytesAhead);
            found[i++] = (nint)(risk + 1);
        }

        return (int)i;
    }

    /// <summary>
    /// Each turn asks for one record, the slot of an earlier one and the risk of a yet earlier one, and checks a fourth. Waiting
    /// for memory then overlaps the work.
    /// </summary>
    /// <returns>The number of records that a guess would have missed.</returns>
    [MethodImpl(Simd.Hot)]
    [SkipLocalsInit]
    private int LookUp(nint* records, int count, nint* found)
    {
        Debug.Assert(count <= Chunk);
        uint* hashes = stackalloc uint[Chunk];
        RiskIndex index = _index;
        RecordPages risks = _risks;
        index.Reserve(count);
        nint size = risks.RecordBytes, previous = 0;
        bool hasLongKeys = longKeys.Bytes > 0;
        int surprises = 0;
        for (nint i = -2 * Lead; i < count; i++)
        {
            nint hashed = i + (2 * Lead), sought = i + Lead;
            if (hashed < count)
            {
                Cache.Prefetch(Head(records[hashed + Lead]));
                uint hash = Head(records[hashed])->Hash;
                hashes[hashed] = hash;
                Cache.Prefetch(index.Slot(hash));
            }

            if ((nuint)sought < (nuint)count)
            {
                uint hash = hashes[sought], place = hash;
                byte* candidate = (byte*)risks[Math.Max(index.Candidate(hash, ref place), 0)];
                Cache.Prefetch(candidate);
                Cache.Prefetch(candidate + size - 1);
                found[sought] = (nint)(candidate + Record.HeadBytes);
            }

            nint compared = i + (Lead / 2);
            if (hasLongKeys && (nuint)compared < (nuint)count)
            {
                Cache.PrefetchText(Head(records[compared])->Leaf);
                Cache.PrefetchText(Head(found[compared])->Leaf);
            }

            if (i >= 0)
            {
                if (!Head(found[i])->SameRisk(*Head(records[i])))
                {
                    found[i] = (nint)(risks[FindOrAppend(Head(records[i]))] + 1);
                    previous = 0;
                }

                surprises += (nuint)(found[i] - previous) > (nuint)size ? 1 : 0;
                previous = found[i];
            }
        }

        return surprises;
    }

    [MethodImpl(Simd.Inline)]
    private static Record* Head(nint numbers) => (Record*)numbers - 1;

    [MethodImpl(Simd.Hot)]
    private int FindOrAppend(Record* record)
    {
        for (uint hash = record->Hash, place = hash; ; place++)
        {
            int handle = _index.Candidate(hash, ref place);
            if (handle < 0)
            {
                nint numbers = (nint)(record + 1);
                AppendRun(&numbers, 1, &numbers);
                _index.Fill(_index.Slot(place), hash, _risks.Last);
                return _risks.Last;
            }

            if (_risks[handle]->SameRisk(*record))
            {
                return handle;
            }
        }
    }

    /// <summary>Adds a risk for each of as many records as the table's page has room for, and returns their number.</summary>
    [MethodImpl(Simd.Hot)]
    private int AppendRun(nint* records, int wanted, nint* found)
    {
        var risk = (byte*)_risks.Append(wanted, out int count);
        Debug.Assert(count <= wanted);
        nint size = _risks.RecordBytes;
        new Span<byte>(risk, count * (int)size).Clear();
        for (int i = 0; i < count; i++, risk += size)
        {
            Cache.Prefetch(risk + BytesAhead);
            *(Record*)risk = *Head(records[i]);
            found[i] = (nint)(risk + Record.HeadBytes);
            if (((Record*)risk)->Leaf.IsLongText)
            {
                ((Record*)risk)->Leaf = ((Record*)risk)->Leaf.KeptIn(longKeys);
            }
            else if (HexKey.IsPacked(((Record*)risk)->Leaf))
            {
                PackedKeys++;
            }
        }

        _latest = (Record*)(risk - size);
        return count;
    }
}
