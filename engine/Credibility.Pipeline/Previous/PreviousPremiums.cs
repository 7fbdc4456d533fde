using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.IO.Segments;
using Credibility.IO.Tables;
using Credibility.Pipeline.Aggregate;
using Credibility.Pipeline.Inputs;
using Credibility.Pipeline.Keys;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Previous;

/// <summary>This book's side of a match with previous results.</summary>
internal sealed record BookKeys(
    IReadOnlyList<string> Names, IReadOnlyList<KeyType> Types, ParentTable Parents, Tree Tree, int Partitions);

/// <summary>
/// Columns of the premiums in a folder of results, to be matched to this book's risks by their keys. The rows are divided as the
/// risks are and wait in the spill file, so only the partitions at hand are in memory.
/// </summary>
internal sealed unsafe class PreviousPremiums : IDisposable
{
    private const int BatchRows = 8192;

    private readonly BookKeys _book;
    private readonly int _width;
    private readonly PartitionRange _range;
    private readonly SegmentFile _file;
    private readonly PagePool _pool = new(long.MaxValue);
    private readonly List<Frame>[] _frames;
    private readonly RecordLog[] _logs;
    private long _rows;

    /// <param name="table">The premiums.</param>
    /// <param name="columns">The names of the columns to match.</param>
    /// <param name="book">The keys and partitions to match them to.</param>
    /// <param name="range">The partitions that will be asked for.</param>
    /// <param name="spill">Holds the rows meanwhile.</param>
    /// <param name="workers">The threads.</param>
    public PreviousPremiums(
        ResultTable table, IReadOnlyList<string> columns, BookKeys book, PartitionRange range, SpillFile spill, Workers workers)
    {
        (_book, _width, _range, _file) = (book, columns.Count, range, spill.File);
        _frames = [.. Enumerable.Range(0, range.Count).Select(_ => new List<Frame>())];
        _logs = [.. _frames.Select((frames, i) => new RecordLog(_pool, _file, range.First + i, frames.Add))];
        try
        {
            List<InputSlice> slices = table.Slices(book.Names, book.Types, columns);
            using var batches = new Pool<ColumnBatch>(() => new ColumnBatch(book.Names.Count, _width, BatchRows));
            workers.ForEach(slices.Count, slice =>
            {
                using Pool<ColumnBatch>.Loan batch = batches.Borrow();
                Read(slices[slice], batch.Item, workers.Cancellation);
            });
            Array.ForEach(_logs, log => log.Flush());
        }
        catch
        {
            _pool.Dispose();
            throw;
        }
        finally
        {
            Array.ForEach(_logs, log => log.Dispose());
        }
    }

    /// <summary>The earlier risks, whether this book has them or not.</summary>
    public long Rows => _rows;

    /// <summary>For one thread. A partition outside the range matches nothing.</summary>
    public PartitionMatch Open(int partition) =>
        new(_pool, _width, new RecordSource(_file), _range.Holds(partition) ? _frames[partition - _range.First] : []);

    public void Dispose() => _pool.Dispose();

    private void Read(InputSlice slice, ColumnBatch batch, CancellationToken cancellation)
    {
        int size = Record.Bytes(_width);
        using ISliceReader reader = slice.File.Table.OpenReader(slice.File.Request);
        fixed (byte* records = GC.AllocateUninitializedArray<byte>(BatchRows * size))
        {
            reader.Start(slice.Index);
            while (reader.Read(batch))
            {
                ResultTable.Restore(slice.File, batch, _book.Types);
                Route(batch, new RecordSpan(records, BatchRows, size, RecordKind.Rows));
                Interlocked.Add(ref _rows, batch.Rows);
                cancellation.ThrowIfCancellationRequested();
            }
        }
    }

    /// <summary>Results come partition by partition and parent by parent, so both are looked up only when they change.</summary>
    [MethodImpl(Simd.Hot)]
    private void Route(ColumnBatch batch, RecordSpan room)
    {
        Debug.Assert(batch.Rows <= BatchRows && room.RecordBytes == Record.Bytes(_width), "Every row has room for a record.");
        int depth = batch.Keys.Length - 1, node = -1, held = 0, heldPartition = 0;
        Span<Key> path = stackalloc Key[depth];
        ulong hash = 0;
        for (int row = 0; row < batch.Rows; row++)
        {
            bool changed = row == 0;
            for (int level = 0; level < depth; level++)
            {
                changed |= !Key.Same(path[level], batch.Keys[level].Keys[row]);
                path[level] = batch.Keys[level].Keys[row];
            }

            if (changed)
            {
                int parent = _book.Parents.Number(path, add: false);
                node = parent < 0 ? -1 : _book.Tree.NodeOf[parent];
                hash = KeyHash.Of(path);
            }

            Key leaf = batch.Keys[depth].Keys[row];
            int partition = KeyHash.Below(KeyHash.Neighbourhood(hash, leaf, KeyHash.StemTable), _book.Partitions);
            if (node < 0 || !_range.Holds(partition))
            {
                continue;
            }

            if (partition != heldPartition)
            {
                Log(heldPartition, room.Slice(0, held));
                (heldPartition, held) = (partition, 0);
            }

            var record = (Record*)room.Slice(held++, 1).Start;
            *record = new Record { Leaf = leaf, Parent = node };
            for (int column = 0; column < _width; column++)
            {
                ((double*)(record + 1))[column] = batch.Numbers[column].Values[row];
            }
        }

        Log(heldPartition, room.Slice(0, held));
    }

    private void Log(int partition, RecordSpan records)
    {
        if (records.Count > 0)
        {
            lock (_logs[partition - _range.First])
            {
                _logs[partition - _range.First].Add(records, mayHaveLongKeys: true);
            }
        }
    }
}
