using System.Diagnostics;
using Credibility.IO.Tables;
using Credibility.Pipeline.Memory;

namespace Credibility.Pipeline.Aggregate;

/// <summary>The records of some consecutive batches, each batch sorted by partition.</summary>
internal sealed unsafe class RecordBatches(int bytes, int partitions) : IDisposable
{
    /// <summary>The most rows that a batch has.</summary>
    public const int BatchRows = 8192;

    private const int MaxBatches = 32;

    private readonly Slab _memory = new(bytes);
    private readonly RecordSpan[] _batches = new RecordSpan[MaxBatches];
    private readonly int[] _bounds = new int[MaxBatches * (partitions + 1)];
    private int _used;

    public int Count { get; private set; }

    public TextArena LongKeys { get; } = new();

    public bool HasRoom(int batchBytes) => Count < MaxBatches && _used + LongKeys.BytesInUse + batchBytes <= bytes;

    /// <summary>
    /// Room for a batch, which the caller fills in. <paramref name="bounds"/> is where each partition starts, and then the end.
    /// </summary>
    public byte* Append(RecordKind kind, int recordBytes, ReadOnlySpan<int> bounds)
    {
        int records = bounds[^1];
        Debug.Assert(bounds.Length == partitions + 1 && _used + (records * recordBytes) <= bytes);
        byte* room = _memory.Start + _used;
        bounds.CopyTo(_bounds.AsSpan(Count * (partitions + 1)));
        _batches[Count++] = new RecordSpan(room, records, recordBytes, kind);
        _used += records * recordBytes;
        return room;
    }

    public RecordSpan Of(int batch, int partition)
    {
        int place = (batch * (partitions + 1)) + partition;
        return _batches[batch].Slice(_bounds[place], _bounds[place + 1] - _bounds[place]);
    }

    public void Clear()
    {
        Count = 0;
        _used = 0;
        LongKeys.Reset();
    }

    public void Dispose()
    {
        _memory.Dispose();
        LongKeys.Dispose();
    }
}
