using Credibility.Pipeline.Aggregate;
using Credibility.Pipeline.Scan.Experience;

namespace Credibility.Pipeline.Scan;

/// <summary>Consecutive batches of one slice on their way to the partitions, and what became of their rows.</summary>
internal sealed class ExchangeBuffer(int bytes, int partitions) : IDisposable
{
    /// <summary>Its slice's place among all slices.</summary>
    public int Slice { get; set; }

    public RecordBatches Records { get; } = new(bytes, partitions);

    /// <summary>One for each batch, so that sums do not depend on where buffers end.</summary>
    public List<RowCounts> Totals { get; } = [];

    public List<RejectedRow> Rejected { get; } = [];

    public List<GroupExcess> Excess { get; } = [];

    public ExperienceParts Experience { get; } = new();

    /// <summary>The last row of the last batch in <see cref="Totals"/>, if it may be a total.</summary>
    public TotalRow? LastRow { get; set; }

    public void Clear()
    {
        Records.Clear();
        Totals.Clear();
        Rejected.Clear();
        Excess.Clear();
        Experience.Clear();
    }

    public void Dispose() => Records.Dispose();
}
