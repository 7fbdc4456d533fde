using Credibility.IO.Segments;
using Credibility.IO.Tables;
using Credibility.Pipeline.Keys;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Aggregate;

/// <summary>A segment with records, and how to make them this run's.</summary>
/// <param name="file">The segment.</param>
/// <param name="renumbering">For each of its parents, the number here; null if they are the same.</param>
/// <param name="sift">Gives a record's partition here, if the segment has fewer partitions than this run.</param>
internal sealed unsafe class RecordSource(SegmentFile file, int[]? renumbering = null, PartitionRule? sift = null)
{
    /// <summary>Those of a frame's records that belong to the partition, read into a page.</summary>
    public RecordSpan Read(in Frame frame, int partition, nint page, TextArena longKeys)
    {
        int size = frame.Bytes / frame.Count, kept = frame.Count;
        byte* records = (byte*)page;
        file.Read(frame, records, PagePool.PageBytes, new KeyPlaces(0, size, frame.Count), longKeys);
        for (int i = 0; renumbering is not null && i < frame.Count; i++)
        {
            var record = (Record*)(records + (i * size));
            record->Parent = renumbering[record->Parent];
        }

        if (sift is not null)
        {
            kept = 0;
            for (byte* record = records; record < records + frame.Bytes; record += size)
            {
                if (sift.Of((Record*)record) == partition)
                {
                    Buffer.MemoryCopy(record, records + (kept++ * size), size, size);
                }
            }
        }

        return new RecordSpan(records, kept, size, frame.Kind == (int)FrameKind.Rows ? RecordKind.Rows : RecordKind.Statistics);
    }
}

/// <summary>The partition of a record, as the scan chooses it. Doubling their number splits each into two neighbours.</summary>
internal sealed unsafe class PartitionRule(ParentTable parents, int partitions)
{
    public int Of(Record* record) =>
        KeyHash.Below(KeyHash.Neighbourhood(parents.HashOf(record->Parent), record->Leaf, KeyHash.StemTable), partitions);
}
