using Credibility.Core;
using Credibility.IO.Tables;
using Credibility.Pipeline.Keys;

namespace Credibility.Pipeline.Aggregate;

/// <summary>What it takes to rate every combination of the factors' levels.</summary>
internal static class Combinations
{
    /// <summary>Their premiums take about 10 GB.</summary>
    public const int Max = 200_000_000;

    /// <summary>
    /// A table with the same parents under the same numbers, and then every other combination of their keys. It is a new one,
    /// since a state must hold only what the rows had.
    /// </summary>
    public static ParentTable Complete(ParentTable parents, MemoryPlan memory, CancellationToken cancellation)
    {
        Key[][] levels = [.. Enumerable.Range(0, parents.Depth).Select(factor => DistinctKeys(parents, factor))];
        int count = Require([.. levels.Select(keys => keys.Length)]);
        long textBytes = parents.TextBytes / Math.Max(parents.Count, 1);
        if (count > ParentTable.Largest || !memory.HoldsParents(parents.Count + count, (parents.Count + count) * textBytes))
        {
            throw memory.RefuseParents(parents.Count + count, textBytes);
        }

        var complete = new ParentTable(parents.Depth);
        for (int parent = 0; parent < parents.Count; parent++)
        {
            complete.Number(parents.Path(parent));
        }

        var path = new Key[parents.Depth];
        for (int combination = 0; combination < count; combination++)
        {
            cancellation.ThrowIfCancellationRequested();
            int rest = combination;
            for (int factor = path.Length - 1; factor >= 0; factor--)
            {
                path[factor] = levels[factor][rest % levels[factor].Length];
                rest /= levels[factor].Length;
            }

            complete.Number(path);
        }

        return complete;
    }

    /// <summary>The number of combinations of so many levels.</summary>
    /// <exception cref="CredibilityException">They are too many to rate.</exception>
    public static int Require(IReadOnlyList<int> levels)
    {
        double count = levels.Aggregate(1.0, (product, each) => product * each);
        return count <= Max ? (int)count : throw CredibilityException.Model(
            $"{string.Join(" × ", levels.Select(each => $"{each:N0}"))} levels make {count:N0} combinations, and at most "
            + $"{Max:N0} can be rated. Rate only the cells that have rows: any other combination's premium is the mean plus "
            + "its levels' effects, and groups has the mean plus each level's effect.");
    }

    /// <summary>They borrow their long text from the table.</summary>
    private static Key[] DistinctKeys(ParentTable parents, int factor)
    {
        using var seen = new ParentTable(1);
        List<Key> keys = [];
        for (int parent = 0; parent < parents.Count; parent++)
        {
            if (seen.Number(parents.Path(parent).Slice(factor, 1)) == keys.Count)
            {
                keys.Add(parents.Path(parent)[factor]);
            }
        }

        return [.. keys];
    }
}
