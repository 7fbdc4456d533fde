using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Models.Conjugate;

/// <summary>The risks of a book as children of the root, whatever groups lie between.</summary>
internal sealed class FlatLevel(ILevel source) : ILevel
{
    public long Count => source.Count;

    public int Parents => 1;

    public Sums Sum(NodeMap map, int totals = 0)
    {
        double[] sums = source.Sum(new SharedParent(map, source.Parents), totals: map.Outputs).Totals;
        return new Sums([.. sums[..^totals].Select(sum => new[] { sum })], sums[^totals..]);
    }

    public void Reduce<T>(NodeMap map, Func<int, T> create, Action<T> merge)
        where T : class, IAccumulator =>
        source.Reduce(new SharedParent(map, source.Parents), part => new OneRun<T>(create(part)), each => merge(each.Inner));

    private sealed record OneRun<T>(T Inner) : IAccumulator
        where T : IAccumulator
    {
        public void Add(Block block, Columns outputs) =>
            Inner.Add(new Block(block.Statistics, [block.Statistics.Rows], [0]), outputs);
    }

    private sealed class SharedParent(NodeMap map, int parents)
        : NodeMap(map.Outputs, [.. map.ParentValues.Select(root => Enumerable.Repeat(root[0], parents).ToArray())])
    {
        public override void Apply(Columns statistics, Columns parent, Columns output) => map.Apply(statistics, parent, output);
    }
}

/// <summary>Copies some columns of the statistics.</summary>
internal sealed class PickMap(params int[] columns) : NodeMap(columns.Length)
{
    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        for (int i = 0; i < columns.Length; i++)
        {
            statistics[columns[i]].CopyTo(output[i]);
        }
    }
}

/// <summary>The levels above the risks, which share the prior and learn nothing of their own.</summary>
internal static class PassiveGroups
{
    /// <param name="book">The book.</param>
    /// <param name="totals">Turns a risk's statistics into numbers that add up over a group.</param>
    /// <param name="results">Turns a group's sums into its result columns.</param>
    public static double[][][] Results(Book book, NodeMap totals, NodeMap results)
    {
        int[][] parents = book.Hierarchy.Parents;
        double[][][] levels = new double[parents.Length][][];
        ILevel children = book.Risks;
        for (int level = parents.Length - 1; level >= 0; level--)
        {
            var groups = new MemoryLevel(children.Sum(totals).ByParent, parents[level], book.Hierarchy.CountAbove(level));
            levels[level] = groups.Map(results);
            (children, totals) = (groups, new PickMap([.. Enumerable.Range(0, totals.Outputs)]));
        }

        return levels;
    }
}
