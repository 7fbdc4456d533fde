using System.Diagnostics;
using Credibility.Core.Numerics;

namespace Credibility.Core.Passes;

/// <summary>
/// A level whose statistics are a map's outputs, made afresh in each pass. It lets estimators that are written for a few
/// moments per risk work on histories.
/// </summary>
internal sealed class DerivedLevel(ILevel source, NodeMap derive) : ILevel
{
    public long Count => source.Count;

    public int Parents => source.Parents;

    public Sums Sum(NodeMap map, int totals = 0) => source.Sum(new ChainedMap(derive, map), totals);

    public void Reduce<T>(NodeMap map, Func<int, T> create, Action<T> merge)
        where T : class, IAccumulator =>
        source.Reduce(derive, part => new Derived<T>(create(part), map), each => merge(each.Inner));

    /// <summary>Shows an accumulator the derived statistics in place of the source's.</summary>
    private sealed class Derived<T>(T inner, NodeMap map) : IAccumulator
        where T : IAccumulator
    {
        public T Inner => inner;

        public void Add(Block block, Columns outputs)
        {
            using var mapper = new BlockMapper(outputs.Rows);
            var derived = new Block(outputs, block.RunEnds, block.RunParents);
            inner.Add(derived, mapper.Apply(map, derived));
        }
    }
}

/// <summary>Gives the outputs of one map, which must be few, to another as its statistics.</summary>
internal sealed unsafe class ChainedMap(NodeMap first, NodeMap second)
    : NodeMap(second.Outputs, [.. first.ParentValues, .. second.ParentValues])
{
    private const int ChunkRows = 128, Stride = ChunkRows + 8;

    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        Debug.Assert(output.Rows == statistics.Rows && parent.Width >= ParentValues.Length);
        double* scratch = stackalloc double[first.Outputs * Stride];
        Columns ofFirst = parent.SliceColumns(0, first.ParentValues.Length);
        Columns ofSecond = parent.SliceColumns(ofFirst.Width, second.ParentValues.Length);
        for (int start = 0; start < statistics.Rows; start += ChunkRows)
        {
            int rows = Math.Min(ChunkRows, statistics.Rows - start);
            var derived = new Columns(scratch, first.Outputs, rows, Stride);
            first.Apply(statistics.SliceRows(start, rows), ofFirst.SliceRows(start, rows), derived);
            second.Apply(derived, ofSecond.SliceRows(start, rows), output.SliceRows(start, rows));
        }
    }
}
