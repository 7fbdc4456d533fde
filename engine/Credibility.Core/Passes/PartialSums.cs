using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Core.Passes;

/// <summary>The sums of some blocks, held back run by run so that threads can add theirs to a pass's in a fixed order.</summary>
internal sealed class PartialSums(int byParent, int totals)
{
    private readonly double[][] _runSums = [.. Enumerable.Repeat(Array.Empty<double>(), byParent)];
    private readonly double[] _totals = new double[totals];
    private int[] _runParents = [];
    private int _runs;

    public static Sums Zero(NodeMap map, int totals, int parents) =>
        new([.. Enumerable.Range(0, map.Outputs - totals).Select(_ => new double[parents])], new double[totals]);

    public void Add(Block block, Columns terms)
    {
        int runs = block.RunEnds.Length;
        Reserve(_runs + runs);
        block.RunParents.CopyTo(_runParents.AsSpan(_runs));
        for (int column = 0; column < byParent; column++)
        {
            Runs.Sum(terms[column], block.RunEnds, _runSums[column].AsSpan(_runs, runs));
        }

        for (int column = 0; column < _totals.Length; column++)
        {
            _totals[column] += Runs.Sum(terms[byParent + column]);
        }

        _runs += runs;
    }

    /// <summary>Adds what is held to <paramref name="sums"/>, and starts afresh.</summary>
    [MethodImpl(Simd.Hot)]
    public void MoveTo(Sums sums)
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

        Array.Clear(_totals);
        _runs = 0;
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
