using System.Runtime.CompilerServices;
using Credibility.Batch.Grouping;
using Credibility.Batch.Machine;
using Credibility.Core.Kernels;
using Credibility.IO.Columns;

namespace Credibility.Batch.Scanning;

/// <summary>Consecutive rows of one slice on their way to the partitions: records of one kind, and what became of the rows.</summary>
internal sealed unsafe class Parcel(int bytes, int partitions) : IDisposable
{
    private const int MostRecords = 1 << 17;

    private readonly Slab _records = new(bytes);
    private readonly ushort[] _partitionOf = GC.AllocateUninitializedArray<ushort>(MostRecords);
    private readonly int[] _offsets = GC.AllocateUninitializedArray<int>(MostRecords);
    private readonly int[] _ends = new int[partitions];
    private int _count;

    public RecordKind Kind { get; private set; }

    public int RecordBytes { get; private set; }

    public byte* Start => _records.Start;

    public TextArena LongKeys { get; } = new();

    /// <summary>One for each batch, so that sums do not depend on where parcels end.</summary>
    public List<ControlTotals> Totals { get; } = [];

    public List<RejectedRow> Rejected { get; } = [];

    public bool HasRoom(RecordKind kind, int recordBytes, int records) =>
        (_count == 0 || kind == Kind) && Rejected.Count < MostRecords && _count + records <= Math.Min(MostRecords, bytes / recordBytes);

    /// <summary>Room for records and for the partition of each, which the caller fills in.</summary>
    public byte* Append(RecordKind kind, int recordBytes, int records, out Span<ushort> partitionOf)
    {
        (Kind, RecordBytes) = (kind, recordBytes);
        partitionOf = _partitionOf.AsSpan(_count, records);
        byte* room = Start + (_count * recordBytes);
        _count += records;
        return room;
    }

    /// <summary>Sorts the records' offsets by partition, keeping their order within each.</summary>
    [MethodImpl(Simd.Hot)]
    public void Close()
    {
        ReadOnlySpan<ushort> partitionOf = _partitionOf.AsSpan(0, _count);
        int[] ends = _ends, offsets = _offsets;
        Array.Clear(ends);
        foreach (ushort partition in partitionOf)
        {
            ends[partition]++;
        }

        for (int partition = 0, start = 0; partition < ends.Length; partition++)
        {
            (ends[partition], start) = (start, start + ends[partition]);
        }

        for (int record = 0, size = RecordBytes; record < partitionOf.Length; record++)
        {
            offsets[ends[partitionOf[record]]++] = record * size;
        }
    }

    /// <summary>Where a partition's records lie from <see cref="Start"/>, once the parcel is closed.</summary>
    public ReadOnlySpan<int> OffsetsOf(int partition) => _offsets.AsSpan((partition == 0 ? 0 : _ends[partition - 1]).._ends[partition]);

    public void Clear()
    {
        _count = 0;
        LongKeys.Reset();
        Totals.Clear();
        Rejected.Clear();
    }

    public void Dispose()
    {
        _records.Dispose();
        LongKeys.Dispose();
    }
}
