using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Core.Passes;

/// <summary>The sums of some blocks, held back run by run so that threads can add theirs to a pass's in a fixed order.</summary>
internal sealed class PartialSums(int byParent, int totals) : IAccumulator
{
    private readonly double[][] _runSums = [.. Enumerable.Repeat(Array.Empty<double>(), byParent)];
    private readonly double[] _totals = new double[totals];
    private int[] _runParents = [];
    private int _runs;

    /// <summary><see cref="ILevel.Sum"/>, built on the level's <see cref="ILevel.Reduce"/>.</summary>
    public static Sums Over(ILevel level, NodeMap map, int totals)
    {
        int byParent = map.Outputs - totals;
        var sums = new Sums([.. Enumerable.Range(0, byParent).Select(_ => new double[level.Parents])], new double[totals]);
        level.Reduce(map, _ => new PartialSums(byParent, totals), part => part.AddTo(sums));
        return sums;
    }

    public void Add(Block block, Columns outputs)
    {
        int runs = block.RunEnds.Length;
        Reserve(_runs + runs);
        block.RunParents.CopyTo(_runParents.AsSpan(_runs));
        for (int column = 0; column < byParent; column++)
        {
            Runs.Sum(outputs[column], block.RunEnds, _runSums[column].AsSpan(_runs, runs));
        }

        for (int column = 0; column < _totals.Length; column++)
        {
            _totals[column] += Runs.Sum(outputs[byParent + column]);
        }

        _runs += runs;
    }

    [MethodImpl(Simd.Hot)]
    private void AddTo(Sums sums)
    {
        ReadOnlySpan<int> parents = _runParents.AsSpan(0, _runs);
        for (int column = 0; column < byParent; column++)
        {
            double[] source = _runSums[column], destination = sums.ByParent[column];
            for (int run = 0; run < parents.Length; run++)
            {
                destination[parents[run]] += source[run];
            }
        }

        for (int column = 0; column < _totals.Length; column++)
        {
            sums.Totals[column] += _totals[column];
        }
    }

    private void Reserve(int runs)
    {
        if (runs <= _runParents.Length)
        {
            return;
        }

        Array.Resize(ref _runParents, 2 * runs);
        for (int column = 0; column < byParent; column++)
        {
            Array.Resize(ref _runSums[column], 2 * runs);
        }
    }
}
