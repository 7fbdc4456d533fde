using Credibility.Core.Kernels;
using Credibility.Core.Passes;

namespace Credibility.Batch.Estimating;

/// <summary>One thread's buffers for applying maps to pages of risks.</summary>
internal sealed class PageMapper(int capacity) : IDisposable
{
    private readonly BlockMapper _mapper = new(capacity);
    private readonly int[] _runEnds = new int[capacity];
    private readonly int[] _runParents = new int[capacity];

    /// <summary>The map's outputs and the page as a block, both valid until the next call.</summary>
    public Columns Apply(NodeMap map, RiskPage page, out Block block)
    {
        int runs = Block.FindRuns(page.Parents, _runEnds, _runParents);
        block = new Block(page.Statistics, _runEnds.AsSpan(0, runs), _runParents.AsSpan(0, runs));
        return _mapper.Apply(map, block);
    }

    public void Dispose() => _mapper.Dispose();
}
