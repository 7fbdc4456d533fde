using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.IO.Segments;
using Credibility.IO.Tables;
using Credibility.Pipeline.Aggregate;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Previous;

/// <summary>One partition of previous results, in memory and indexed by key.</summary>
internal sealed unsafe class PartitionMatch : IDisposable
{
    private readonly RecordPages _records;
    private readonly RiskIndex _index;
    private readonly TextArena _longKeys = new();
    private readonly int _width;

    public PartitionMatch(PagePool pool, int width, RecordSource source, IReadOnlyList<Frame> frames)
    {
        _width = width;
        _records = new RecordPages(pool, Record.Bytes(width));
        _index = new RiskIndex(pool, _records);
        nint page = pool.Rent();
        foreach (Frame frame in frames)
        {
            RecordSpan rest = source.Read(frame, frame.Owner, page, _longKeys);
            while (rest.Count > 0)
            {
                Debug.Assert(rest.RecordBytes == Record.Bytes(width), "The stored records are as wide as their room.");
                Record* room = _records.Append(rest.Count, out int taken);
                Buffer.MemoryCopy(rest.Start, room, taken * rest.RecordBytes, taken * rest.RecordBytes);
                rest = rest.Slice(taken, rest.Count - taken);
            }
        }

        pool.Return([page]);
        _index.Reserve(0);
    }

    /// <summary>Gives each risk of the page its previous values, or NaN. The page's long keys must be valid.</summary>
    [MethodImpl(Simd.Hot)]
    public void Fill(RiskPage page, Columns values)
    {
        Debug.Assert(values.Width >= _width && values.Rows >= page.Rows, "There is room for every value of every risk.");
        Span<Key> keys = page.Keys;
        Span<int> parents = page.Parents;
        for (int row = 0; row < keys.Length; row++)
        {
            var wanted = new Record { Leaf = keys[row], Parent = parents[row] };
            uint hash = wanted.Hash, place = hash;
            int handle;
            while (true)
            {
                handle = _index.Candidate(hash, ref place);
                if (handle < 0 || _records[handle]->SameRisk(wanted))
                {
                    break;
                }

                place++;
            }

            for (int column = 0; column < _width; column++)
            {
                values.Start(column)[row] = handle < 0 ? double.NaN : ((double*)(_records[handle] + 1))[column];
            }
        }
    }

    public void Dispose()
    {
        _index.Dispose();
        _records.Dispose();
        _longKeys.Dispose();
    }
}
