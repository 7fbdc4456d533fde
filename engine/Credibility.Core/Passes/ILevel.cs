using Credibility.Core.Numerics;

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

    /// <summary>
    /// One pass into accumulators of any kind. The level is cut into parts that do not depend on the threads, and each part
    /// fills an accumulator of its own. So the result does not depend on the threads either.
    /// </summary>
    /// <param name="map">Its outputs come with each block.</param>
    /// <param name="create">Makes a part's accumulator, given the part's number from 0. Many threads call it at once.</param>
    /// <param name="merge">Takes the filled accumulators one at a time, in the order of the parts.</param>
    void Reduce<T>(NodeMap map, Func<int, T> create, Action<T> merge)
        where T : class, IAccumulator;
}

/// <summary>Collects what a pass finds in one part of a level.</summary>
internal interface IAccumulator
{
    /// <summary>Takes the part's next block, and the map's outputs for it. Both are valid during the call only.</summary>
    void Add(Block block, Columns outputs);
}

/// <param name="ByParent">A column for each output that is summed by parent, with a row per parent.</param>
/// <param name="Totals">The sum of each remaining output.</param>
internal sealed record Sums(double[][] ByParent, double[] Totals);
