using Credibility.Core.Numerics;

namespace Credibility.Core.Passes;

/// <summary>A level whose statistics are all at hand, as the upper levels' are. The same maps serve it and the risks.</summary>
/// <param name="statistics">Columns with a row per node.</param>
/// <param name="parentOf">Each node's parent.</param>
/// <param name="parents">The number of nodes one level up.</param>
internal sealed class MemoryLevel(double[][] statistics, int[] parentOf, int parents) : ILevel
{
    private const int BlockRows = 512;

    private delegate void BlockAction(int firstNode, Block block, Columns output);

    public long Count => parentOf.Length;

    public int Parents => parents;

    public Sums Sum(NodeMap map, int totals = 0) => PartialSums.Over(this, map, totals);

    public void Reduce<T>(NodeMap map, Func<int, T> create, Action<T> merge)
        where T : class, IAccumulator
    {
        T whole = create(0);
        ForEachBlock(map, (_, block, outputs) => whole.Add(block, outputs));
        merge(whole);
    }

    /// <summary>The map's outputs, as columns with a row per node.</summary>
    public double[][] Map(NodeMap map)
    {
        double[][] results = [.. Enumerable.Range(0, map.Outputs).Select(_ => new double[parentOf.Length])];
        ForEachBlock(map, (firstNode, _, output) =>
        {
            for (int column = 0; column < results.Length; column++)
            {
                output[column].CopyTo(results[column].AsSpan(firstNode));
            }
        });
        return results;
    }

    private void ForEachBlock(NodeMap map, BlockAction action)
    {
        int capacity = Math.Min(BlockRows, parentOf.Length);
        using var buffer = new ColumnBuffer(statistics.Length, capacity);
        using var mapper = new BlockMapper(capacity);
        Span<int> runEnds = stackalloc int[capacity];
        Span<int> runParents = stackalloc int[capacity];
        for (int first = 0; first < parentOf.Length; first += capacity)
        {
            int rows = Math.Min(capacity, parentOf.Length - first);
            for (int column = 0; column < statistics.Length; column++)
            {
                statistics[column].AsSpan(first, rows).CopyTo(buffer[column]);
            }

            int runs = Block.FindRuns(parentOf.AsSpan(first, rows), runEnds, runParents);
            var block = new Block(buffer.First(rows), runEnds[..runs], runParents[..runs]);
            action(first, block, mapper.Apply(map, block));
        }
    }
}
