namespace Credibility.Models.Crossed;

/// <summary>
/// A book's observed cells, in the order of the factor with the most levels, so that a pass by that factor is sequential.
/// </summary>
internal sealed class Cells
{
    /// <summary>Cells with the same level of the largest factor keep their order.</summary>
    /// <param name="levelCounts">For each factor. A level may have no cells.</param>
    /// <param name="cells">Levels count from 0, and no combination comes twice. Weights are above 0.</param>
    /// <param name="observations">The sum of the cells' counts.</param>
    /// <param name="withinSquares">The weighted squares about the cells' means, summed over all cells.</param>
    /// <param name="parallel">Runs the pieces of the sort.</param>
    public Cells(int[] levelCounts, CellArrays cells, long observations, double withinSquares, Action<int, Action<int>> parallel)
    {
        (LevelCounts, Observations, WithinSquares) = (levelCounts, observations, withinSquares);
        Largest = Array.IndexOf(levelCounts, levelCounts.Max());
        var sorter = new CellSorter(cells, Largest, levelCounts[Largest], parallel);
        CellArrays sorted = sorter.Sorted;
        (Starts, Levels, Weights, Means, Counts) = (sorter.Starts, sorted.Levels, sorted.Weights, sorted.Means, sorted.Counts);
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
}
