using Credibility.IO.Tables;
using Credibility.Pipeline.Aggregate;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Scan.Experience;

namespace Credibility.Pipeline.Scan;

/// <summary>
/// Consecutive batches of one slice on their way to the partitions, and what became of their rows.
/// Each batch is a bundle of records, sorted by partition.
/// </summary>
internal sealed unsafe class ExchangeBuffer(int bytes, int partitions) : IDisposable
{
    private const int MaxBundles = 32;

    private readonly Slab _memory = new(bytes);
    private readonly RecordSpan[] _bundles = new RecordSpan[MaxBundles];
    private readonly int[] _bounds = new int[MaxBundles * (partitions + 1)];
    private int _used;

    /// <summary>Its slice's place among all slices.</summary>
    public int Slice { get; set; }

    public int Bundles { get; private set; }

    public TextArena LongKeys { get; } = new();

    /// <summary>One for each batch, so that sums do not depend on where buffers end.</summary>
    public List<RowCounts> Totals { get; } = [];

    public List<RejectedRow> Rejected { get; } = [];

    public List<GroupExcess> Excess { get; } = [];

    public ExperienceParts Experience { get; } = new();

    /// <summary>The last row of the last batch in <see cref="Totals"/>, if it may be a total.</summary>
    public TotalRow? LastRow { get; set; }

    public bool HasRoom(int bundleBytes) => Bundles < MaxBundles && _used + LongKeys.BytesInUse + bundleBytes <= bytes;

    /// <summary>
    /// Room for a bundle, which the caller fills in. <paramref name="bounds"/> is where each partition starts, and then the end.
    /// </summary>
    public byte* Append(RecordKind kind, int recordBytes, ReadOnlySpan<int> bounds)
    {
        byte* room = _memory.Start + _used;
        bounds.CopyTo(_bounds.AsSpan(Bundles * (partitions + 1)));
        _bundles[Bundles++] = new RecordSpan(room, bounds[^1], recordBytes, kind);
        _used += bounds[^1] * recordBytes;
        return room;
    }

    public RecordSpan RecordsOf(int bundle, int partition)
    {
        int place = (bundle * (partitions + 1)) + partition;
        return _bundles[bundle].Slice(_bounds[place], _bounds[place + 1] - _bounds[place]);
    }

    public void Clear()
    {
        Bundles = _used = 0;
        LongKeys.Reset();
        Totals.Clear();
        Rejected.Clear();
        Excess.Clear();
        Experience.Clear();
    }

    public void Dispose()
    {
        _memory.Dispose();
        LongKeys.Dispose();
    }
}
