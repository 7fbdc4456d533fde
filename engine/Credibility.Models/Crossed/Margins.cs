using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Models.Crossed;

/// <summary>How a book's weight and observations are spread over the levels of each factor.</summary>
internal sealed class Margins
{
    public Margins(CellPasses passes)
    {
        Passes = passes;
        Weights = passes.ByLevel(new ValueTerm(Cells.Weights));
        Observations = passes.ByLevel(new CountTerm(Cells.Counts));
        Observed = [.. Weights.Select(levels => levels.Length - levels.AsSpan().Count(0.0))];
        Weight = TensorPrimitives.Sum<double>(Weights[0]);
        Mean = Cells.Count == 0 ? 0 : Cells.Means[0] + (passes.Sum(1, AddGaps)[0] / Weight);
    }

    public CellPasses Passes { get; }

    public Cells Cells => Passes.Cells;

    /// <summary>By factor, then by level.</summary>
    public double[][] Weights { get; }

    /// <summary>By factor, then by level.</summary>
    public double[][] Observations { get; }

    /// <summary>For each factor, the number of levels with observations.</summary>
    public int[] Observed { get; }

    public double Weight { get; }

    /// <summary>The weighted mean of the whole book.</summary>
    public double Mean { get; }

    /// <summary>Whether each level of the inner factor is seen with one level of the outer factor only.</summary>
    [MethodImpl(Simd.Hot)]
    public bool IsNested(int inner, int outer)
    {
        int[] inners = Cells.Levels[inner], outers = Cells.Levels[outer], seenWith = new int[Cells.LevelCounts[inner]];
        for (int cell = 0; cell < inners.Length; cell++)
        {
            ref int seen = ref seenWith[inners[cell]];
            if (seen != 0 && seen != outers[cell] + 1)
            {
                return false;
            }

            seen = outers[cell] + 1;
        }

        return true;
    }

    [MethodImpl(Simd.Hot)]
    private void AddGaps(int first, int end, double[] sums)
    {
        var gaps = new GapTerm(Cells.Weights, Cells.Means, Cells.Means[0]);
        double sum = 0;
        for (int cell = Cells.Starts[first], last = Cells.Starts[end]; cell < last; cell++)
        {
            sum += gaps.Of(cell);
        }

        sums[0] = sum;
    }
}
