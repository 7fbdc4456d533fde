namespace Credibility.Pipeline.Store;

/// <summary>
/// The finished risks of one partition, in the order of their parents, and within a parent in the order of the files.
/// They are pages in memory, packed pages in memory or pages in a segment, and only ever one of these.
/// </summary>
internal sealed class Partition
{
    public List<RiskPage> Pages { get; } = [];

    public List<PackedPage> Packed { get; } = [];

    public List<StoredFrame> Stored { get; } = [];

    public SumFindings Findings { get; init; }

    public int Risks { get; private set; }

    public int PageCount => Pages.Count + Packed.Count + Stored.Count;

    public void Add(PackedPage page)
    {
        Packed.Add(page);
        Risks += page.Rows;
    }

    public void Add(RiskPage page)
    {
        Pages.Add(page);
        Risks += page.Rows;
    }

    public void Add(StoredFrame page)
    {
        Stored.Add(page);
        Risks += page.Frame.Count;
    }
}
