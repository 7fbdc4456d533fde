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

    public void Visit(BlockVisitor visit) => source.Visit(block =>
    {
        using var mapper = new BlockMapper(block.Statistics.Rows);
        visit(new Block(mapper.Apply(derive, block), block.RunEnds, block.RunParents));
    });
}

/// <summary>Gives the outputs of one map, which must be few, to another as its statistics.</summary>
internal sealed unsafe class ChainedMap(NodeMap first, NodeMap second)
    : NodeMap(second.Outputs, [.. first.ParentValues, .. second.ParentValues])
{
    private const int ChunkRows = 128, Stride = ChunkRows + 8;

    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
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
