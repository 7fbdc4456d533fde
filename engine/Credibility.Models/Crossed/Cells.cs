using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Models.Crossed;

/// <summary>
/// A book's observed cells, in the order of the factor with the most levels, so that a pass by that factor is sequential.
/// </summary>
internal sealed class Cells
{
    /// <summary>Takes the arrays over. Cells with the same level of the largest factor keep their order.</summary>
    /// <param name="levelCounts">For each factor. A level may have no cells.</param>
    /// <param name="levels">For each factor, each cell's level, from 0. No combination comes twice.</param>
    /// <param name="weights">Each cell's, above 0.</param>
    /// <param name="means">Each cell's weighted mean.</param>
    /// <param name="counts">Each cell's number of observations.</param>
    /// <param name="withinSquares">The weighted squares about the cells' means, summed over all cells.</param>
    public Cells(int[] levelCounts, int[][] levels, double[] weights, double[] means, int[] counts, double withinSquares)
    {
        (LevelCounts, WithinSquares) = (levelCounts, withinSquares);
        Largest = Array.IndexOf(levelCounts, levelCounts.Max());
        Starts = new int[levelCounts[Largest] + 1];
        int[]? places = Place(levels[Largest], Starts);
        for (int factor = 0; factor < levels.Length; factor++)
        {
            levels[factor] = Moved(levels[factor], places);
        }

        (Levels, Weights, Means, Counts) = (levels, Moved(weights, places), Moved(means, places), Moved(counts, places));
        foreach (int count in counts)
        {
            Observations += count;
        }
    }

    public int Count => Weights.Length;

    public int Factors => LevelCounts.Length;

    public int[] LevelCounts { get; }

    /// <summary>The first of the factors with the most levels.</summary>
    public int Largest { get; }

    /// <summary>Level g of the largest factor has the cells from <c>Starts[g]</c> up to <c>Starts[g + 1]</c>.</summary>
    public int[] Starts { get; }

    /// <summary>By factor, then by cell.</summary>
    public int[][] Levels { get; }

    public double[] Weights { get; }

    public double[] Means { get; }

    public int[] Counts { get; }

    public long Observations { get; }

    public double WithinSquares { get; }

    /// <summary>The degrees of freedom of <see cref="WithinSquares"/>.</summary>
    public long WithinDegrees => Observations - Count;

    /// <summary>The levels of all factors but the largest.</summary>
    public long OtherLevels => LevelCounts.Sum(count => (long)count) - LevelCounts[Largest];

    /// <summary>Fills the starts, and returns where each cell belongs; null if all are in place.</summary>
    [MethodImpl(Simd.Hot)]
    private static int[]? Place(int[] levels, int[] starts)
    {
        bool sorted = true;
        for (int cell = 0; cell < levels.Length; cell++)
        {
            starts[levels[cell] + 1]++;
            sorted &= cell == 0 || levels[cell - 1] <= levels[cell];
        }

        for (int level = 1; level < starts.Length; level++)
        {
            starts[level] += starts[level - 1];
        }

        if (sorted)
        {
            return null;
        }

        int[] next = [.. starts], places = GC.AllocateUninitializedArray<int>(levels.Length);
        for (int cell = 0; cell < levels.Length; cell++)
        {
            places[cell] = next[levels[cell]]++;
        }

        return places;
    }

    [MethodImpl(Simd.Hot)]
    private static T[] Moved<T>(T[] values, int[]? places)
    {
        if (places is null)
        {
            return values;
        }

        T[] moved = GC.AllocateUninitializedArray<T>(values.Length);
        for (int cell = 0; cell < values.Length; cell++)
        {
            moved[places[cell]] = values[cell];
        }

        return moved;
    }
}
