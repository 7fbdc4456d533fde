namespace Credibility.Pipeline.Store;

/// <summary>
/// The finished risks of one partition, in the order of their parents, and within a parent in the order of the files.
/// They are pages in memory or pages in a segment, never both.
/// </summary>
internal sealed class Partition
{
    public List<RiskPage> Pages { get; } = [];

    public List<StoredFrame> Stored { get; } = [];

    public SumFindings Findings { get; init; }

    public int Risks { get; private set; }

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
