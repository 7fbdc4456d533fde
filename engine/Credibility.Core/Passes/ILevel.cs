namespace Credibility.Core.Passes;

/// <summary>The nodes of one level as an estimator sees them: block by block, so it cannot tell memory from disk.</summary>
internal interface ILevel
{
    long Count { get; }

    /// <summary>The number of nodes one level up; 1, the root, for the top level.</summary>
    int Parents { get; }

    /// <summary>
    /// One pass, added up in a fixed order. The map's last <paramref name="totals"/> outputs are summed over
    /// the whole level, and the others over each parent's children.
    /// </summary>
    Sums Sum(NodeMap map, int totals = 0);

    /// <summary>Shows every block in a fixed order on the calling thread, for a model that must see the whole book.</summary>
    void Visit(BlockVisitor visit);
}

/// <summary>The block is valid during the call only.</summary>
internal delegate void BlockVisitor(Block block);

/// <param name="ByParent">A column for each output that is summed by parent, with a row per parent.</param>
/// <param name="Totals">The sum of each remaining output.</param>
internal sealed record Sums(double[][] ByParent, double[] Totals);
