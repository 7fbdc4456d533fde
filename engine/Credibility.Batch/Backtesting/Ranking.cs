using System.Runtime.InteropServices;

namespace Credibility.Batch.Backtesting;

/// <summary>
/// Scores in the order of some value, to be cut into groups of equally many risks without a sort of the risks. A bin holds the
/// values that share a sign, an exponent and ten bits, so it is at most 0.1% wide on any scale.
/// </summary>
internal sealed class Ranking
{
    private const int DroppedBits = 42;

    private readonly Dictionary<int, Score> _bins = [];

    /// <summary>Ascends with the value.</summary>
    public static int BinOf(double value)
    {
        int size = (int)(BitConverter.DoubleToInt64Bits(Math.Abs(value)) >> DroppedBits);
        return value < 0 ? -size : size;
    }

    public void Add(int bin, in Score score) => CollectionsMarshal.GetValueRefOrAddDefault(_bins, bin, out _) += score;

    public Score[] Totals(int groups)
    {
        var totals = new Score[groups];
        foreach ((int bin, int group) in Cut(groups))
        {
            totals[group] += _bins[bin];
        }

        return totals;
    }

    /// <summary>The bins in order, each with the group of its middle risk. Equal values are never parted.</summary>
    public IEnumerable<(int Bin, int Group)> Cut(int groups)
    {
        long all = _bins.Values.Sum(score => score.Risks), before = 0;
        foreach (int bin in _bins.Keys.Order())
        {
            long risks = _bins[bin].Risks;
            yield return (bin, (int)(groups * ((2 * before) + risks) / (2 * all)));
            before += risks;
        }
    }
}
