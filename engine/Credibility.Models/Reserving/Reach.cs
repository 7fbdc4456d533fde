namespace Credibility.Models.Reserving;

/// <summary>How far back a book's rows go, which tells an absent first cell from one that is older than the book.</summary>
internal sealed class Reach(double firstPeriod)
{
    public double FirstPeriod => firstPeriod;

    public double MinLag { get; private set; } = double.PositiveInfinity;

    /// <summary>The last lag of the oldest origin that has a cell at the least.</summary>
    public double OldestFromLeastLag { get; private set; } = double.NegativeInfinity;

    public void Add(double firstLag, double lastLag)
    {
        if (firstLag < MinLag)
        {
            MinLag = firstLag;
            OldestFromLeastLag = lastLag;
        }
        else if (firstLag == MinLag)
        {
            OldestFromLeastLag = Math.Max(OldestFromLeastLag, lastLag);
        }
    }
}
