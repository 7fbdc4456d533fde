using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;
using Credibility.Pipeline.Keys;

namespace Credibility.Pipeline.Store.Cells;

/// <summary>
/// The levels of crossed factors. A cell is kept as a risk is, so its parent stands for its levels of all the factors but the
/// last, and its own key for the last.
/// </summary>
internal sealed class Factors : IDisposable
{
    private readonly List<Labels> _labels = [];
    private readonly Key[][] _keys;

    // For each factor but the last, the level of each parent.
    private readonly double[][] _levelsOfParents;

    /// <param name="tree">The parents.</param>
    /// <param name="last">The last factor's, which it sorts and owns.</param>
    /// <param name="types">Of all the factors' keys.</param>
    /// <param name="cancellation">Stops the sorting.</param>
    public Factors(Tree tree, Labels last, IReadOnlyList<KeyType> types, CancellationToken cancellation)
    {
        _keys = new Key[tree.Depth + 1][];
        _levelsOfParents = new double[tree.Depth][];
        for (int factor = 0; factor < tree.Depth; factor++)
        {
            Key[] nodes = tree.KeysAt(factor);
            double[] levels = new double[nodes.Length];
            (_keys[factor], _levelsOfParents[factor]) = (nodes, levels);
            if (factor == 0)
            {
                Enumerate(levels);
                continue;
            }

            var labels = new Labels(types[factor]);
            _labels.Add(labels);
            labels.Add(nodes);
            labels.Sort(cancellation);
            labels.Number(nodes, levels);
            _keys[factor] = labels.Keys;
            for (int above = 0; above < factor; above++)
            {
                _levelsOfParents[above] = Pick(_levelsOfParents[above], tree.Hierarchy.Parents[factor]);
            }
        }

        _labels.Add(last);
        last.Sort(cancellation);
        _keys[^1] = last.Keys;
    }

    /// <summary>For each factor, its levels' keys.</summary>
    public IReadOnlyList<Key[]> Keys => _keys;

    public Labels Last => _labels[^1];

    /// <summary>The level that a parent of cells has in any factor but the last.</summary>
    public int LevelOfParent(int factor, int parent) => (int)_levelsOfParents[factor][parent];

    /// <summary>Fills a column per factor with the levels of the page's cells.</summary>
    [MethodImpl(Simd.Hot)]
    public void Number(RiskPage page, Columns levels)
    {
        ReadOnlySpan<int> parents = page.Parents;
        for (int factor = 0; factor < _levelsOfParents.Length; factor++)
        {
            double[] levelOf = _levelsOfParents[factor];
            Span<double> column = levels[factor];
            for (int row = 0; row < parents.Length; row++)
            {
                column[row] = levelOf[parents[row]];
            }
        }

        Last.Number(page.Keys, levels[_levelsOfParents.Length]);
    }

    public void Dispose() => _labels.ForEach(labels => labels.Dispose());

    [MethodImpl(Simd.Hot)]
    private static void Enumerate(double[] numbers)
    {
        for (int i = 0; i < numbers.Length; i++)
        {
            numbers[i] = i;
        }
    }

    private static double[] Pick(double[] values, int[] places) => Array.ConvertAll(places, place => values[place]);
}
