using System.Runtime.CompilerServices;
using Credibility.Batch.Grouping;
using Credibility.Core.Kernels;
using Credibility.Core.Statistics;
using Credibility.IO.Columns;

namespace Credibility.Batch.Scanning;

/// <summary>Makes a batch into records: one for each run of a risk's rows where there are runs, and otherwise one for each row.</summary>
internal sealed unsafe class RecordMaker(ColumnBatch batch, IRiskStatistics statistics, ParentTable parents, int partitions)
{
    // Few enough that their parents and hashes are still in the nearest cache when the records are written.
    private const int Chunk = 512;

    private readonly KeyRuns _runs = new(batch.Capacity);

    /// <summary>Adds the records to the parcel that <paramref name="parcelFor"/> gives for their kind, size and number.</summary>
    [SkipLocalsInit]
    public void Make(Columns rows, Func<RecordKind, int, int, Parcel> parcelFor)
    {
        ReadOnlySpan<int> starts = _runs.Find(batch);
        RecordKind kind = starts.IsEmpty ? RecordKind.Rows : RecordKind.Statistics;
        int count = starts.IsEmpty ? rows.Rows : starts.Length - 1;
        int size = Record.Bytes(starts.IsEmpty ? rows.Width : statistics.Width);
        foreach (KeyColumn column in batch.Keys)
        {
            if (starts.IsEmpty)
            {
                KeyPicker.PickAll(column, count);
            }
            else
            {
                KeyPicker.Pick(column, starts[..count]);
            }
        }

        Span<nint> summaries = stackalloc nint[Chunk];
        for (int first = 0; first < count; first += Chunk)
        {
            int length = Math.Min(Chunk, count - first);
            Parcel parcel = parcelFor(kind, size, length);
            byte* records = parcel.Append(kind, size, length, out Span<ushort> partitionOf);
            WriteHeads(first, records, size, partitionOf, parcel.LongKeys);
            if (starts.IsEmpty)
            {
                WriteRows(rows.SliceRows(first, length), records, size);
                continue;
            }

            for (int i = 0; i < length; i++)
            {
                summaries[i] = (nint)records + (i * size) + Record.HeadBytes;
            }

            statistics.Summarise(rows, starts.Slice(first, length + 1), summaries[..length]);
        }
    }

    [MethodImpl(Simd.Hot)]
    [SkipLocalsInit]
    private void WriteHeads(int first, byte* records, int size, Span<ushort> partitionOf, TextArena longKeys)
    {
        Key** columns = stackalloc Key*[batch.Keys.Length];
        for (int level = 0; level < batch.Keys.Length; level++)
        {
            columns[level] = (Key*)Unsafe.AsPointer(ref batch.Keys[level].Keys[first]);
        }

        int* parentOf = stackalloc int[Chunk];
        ulong* pathHashes = stackalloc ulong[Chunk];
        parents.Find(columns, partitionOf.Length, parentOf, pathHashes);

        Key* leaves = columns[parents.Depth], masks = KeyHash.MaskTable;
        int count = partitions;
        for (int i = 0; i < partitionOf.Length; i++, records += size)
        {
            var record = (Record*)records;
            partitionOf[i] = (ushort)KeyHash.Below(KeyHash.Neighbourhood(pathHashes[i], leaves[i], masks, out record->Hash), count);
            record->Parent = parentOf[i];
            record->Leaf = leaves[i];
            if (leaves[i].IsLongText)
            {
                record->Leaf = leaves[i].KeptIn(longKeys);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void WriteRows(Columns rows, byte* records, int size)
    {
        for (int column = 0; column < rows.Width; column++)
        {
            byte* destination = records + Record.Bytes(column);
            foreach (double value in rows[column])
            {
                *(double*)destination = value;
                destination += size;
            }
        }
    }
}
