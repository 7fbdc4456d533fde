using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.IO.Segments;
using Credibility.IO.Tables;
using Credibility.Pipeline.Keys;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Aggregate;

/// <summary>A segment with records, and how to make them this run's.</summary>
/// <param name="file">The segment.</param>
/// <param name="renumbering">For each of its parents, the number here; null if this process wrote it.</param>
/// <param name="sift">Gives a record's partition here, if the segment has fewer partitions than this run.</param>
internal sealed unsafe class RecordSource(SegmentFile file, int[]? renumbering = null, PartitionRule? sift = null)
{
    /// <summary>Those of a frame's records that belong to the partition, read into a page.</summary>
    public RecordSpan Read(in Frame frame, int partition, nint page, TextArena longKeys)
    {
        Debug.Assert(frame.Count > 0 && frame.Bytes % frame.Count == 0, "Another process's frames are checked when adopted.");
        RecordKind kind = frame.Kind == (int)FrameKind.Rows ? RecordKind.Rows : RecordKind.Statistics;
        var records = new RecordSpan((byte*)page, frame.Count, frame.Bytes / frame.Count, kind);
        file.Read(frame, records.Start, PagePool.PageBytes, new KeyPlaces(0, records.RecordBytes, records.Count), longKeys);
        if (renumbering is not null)
        {
            Renumber(records, renumbering);
        }

        return sift is null ? records : Sift(records, sift, partition);
    }

    private static RecordSpan Sift(RecordSpan records, PartitionRule rule, int partition)
    {
        int kept = 0;
        for (int i = 0; i < records.Count; i++)
        {
            if (rule.Of(records[i]) == partition)
            {
                Buffer.MemoryCopy(records[i], records[kept], records.RecordBytes, records.RecordBytes);
                kept++;
            }
        }

        return records.Slice(0, kept);
    }

    [MethodImpl(Simd.Hot)]
    private void Renumber(RecordSpan records, int[] numbers)
    {
        for (int i = 0; i < records.Count; i++)
        {
            Record* record = records[i];
            if ((uint)record->Parent >= (uint)numbers.Length)
            {
                throw file.Damaged("has a risk without a parent");
            }

            record->Parent = numbers[record->Parent];
        }
    }
}

/// <summary>The partition of a record, as the scan chooses it. Doubling their number splits each into two neighbours.</summary>
internal sealed unsafe class PartitionRule(ParentTable parents, int partitions)
{
    public int Of(Record* record) =>
        KeyHash.Below(KeyHash.Neighbourhood(parents.HashOf(record->Parent), record->Leaf, KeyHash.StemTable), partitions);
}
