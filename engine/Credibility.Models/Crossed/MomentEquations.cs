using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Credibility.Core;
using Credibility.Core.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Crossed;

/// <summary>Sums of squares set equal to their expectations. The variances are the factors', then the interaction's.</summary>
internal sealed class MomentEquations
{
    private const double Singular = 1e-12;

    private readonly Margins _margins;
    private readonly int _factors;

    // Row f is the sum of squares between the levels of factor f, and the last row that between all cells.
    private readonly Matrix<double> _coefficients;
    private readonly Vector<double> _excess;

    public MomentEquations(Margins margins, double within)
    {
        (_margins, _factors) = (margins, margins.Cells.Factors);
        (Cells cells, CellPasses passes) = (margins.Cells, margins.Passes);
        _coefficients = Matrix<double>.Build.Dense(_factors + 1, _factors + 1);
        _excess = Vector<double>.Build.Dense(_factors + 1);
        double[][] gaps = passes.ByLevel(new GapTerm(cells.Weights, cells.Means, margins.Mean));
        double[][] squares = passes.ByLevel(new SquareTerm(cells.Weights));
        double[] concentration = [.. margins.Weights.Append(cells.Weights).Select(
            (weights, i) => (i < _factors ? TensorPrimitives.SumOfSquares<double>(weights) : squares[0].Sum()) / margins.Weight)];
        for (int factor = 0; factor < _factors; factor++)
        {
            double[] weights = margins.Weights[factor];
            TensorPrimitives.Multiply<double>(gaps[factor], gaps[factor], gaps[factor]);
            _excess[factor] = SumOfRatios(gaps[factor], weights) - (within * (margins.Observed[factor] - 1));
            for (int other = 0; other <= _factors; other++)
            {
                _coefficients[factor, other] = SharedWeight(factor, other, squares[factor]) - concentration[other];
            }
        }

        double total = passes.ByLevel(new ResidualTerm(cells, cells.Weights, margins.Mean, [], squared: true))[0].Sum();
        _excess[_factors] = total - (within * (cells.Count - 1));
        _coefficients.SetRow(_factors, [.. concentration.Select(share => margins.Weight - share)]);
    }

    /// <summary>The given variances as they are, and for each null an unbiased estimate, which may be negative.</summary>
    public double[] Solve(IReadOnlyList<double?> given)
    {
        double?[] known = [.. given];
        Matrix<double> uses = Matrix<double>.Build.DenseIdentity(_factors + 1);
        if (_factors == 2 && _margins.Observed.All(levels => levels < _margins.Cells.Count))
        {
            // The squares within one factor's levels are free of its variance, so they estimate the other's.
            uses = Matrix<double>.Build.DenseOfRowArrays([0, -1, 1], [-1, 0, 1], [0, 0, 1]);

            // The total squares would turn a small error in a factor's given variance into a large one in the interaction.
            known = known[2] is null ? [null, null, null] : known;
        }

        Matrix<double> coefficients = uses * _coefficients;
        Vector<double> values = Vector<double>.Build.Dense([.. known.Select(variance => variance ?? 0)]);
        Vector<double> excess = (uses * _excess) - (coefficients * values);
        int[] open = [.. Enumerable.Range(0, known.Length).Where(i => known[i] is null)];
        if (open.Length > 0)
        {
            Matrix<double> system = Matrix<double>.Build.Dense(
                open.Length, open.Length, (i, j) => coefficients[open[i], open[j]] / _margins.Weight);
            if (!system.ForAll(double.IsFinite) || system.Svd(computeVectors: false).S.Minimum() < Singular)
            {
                throw CredibilityException.Model("The factors' variances cannot be told apart in this book. Look for absurd "
                    + "weights, leave a factor out of --levels, or give the variances with --between.");
            }

            Vector<double> solution = system.Solve(Vector<double>.Build.Dense(open.Length, i => excess[open[i]]));
            for (int i = 0; i < open.Length; i++)
            {
                values[open[i]] = solution[i] / _margins.Weight;
            }
        }

        return [.. given.Select((variance, i) => variance ?? values[i])];
    }

    [MethodImpl(Simd.Hot)]
    private static double SumOfRatios(double[] values, double[] weights)
    {
        double sum = 0;
        for (int level = 0; level < values.Length; level++)
        {
            sum += weights[level] > 0 ? values[level] / weights[level] : 0;
        }

        return sum;
    }

    /// <summary>What the other variance adds to a factor's squares between levels, before the book's mean is taken out.</summary>
    private double SharedWeight(int factor, int other, double[] cellSquares)
    {
        if (other == factor)
        {
            return _margins.Weight;
        }

        bool pairsAreCells = _factors == 2 || other == _factors;
        return SumOfRatios(pairsAreCells ? cellSquares : PairSquares(factor, other), _margins.Weights[factor]);
    }

    /// <summary>For each level of a factor, the sum of the squared weights that it shares with each level of another.</summary>
    [MethodImpl(Simd.Hot)]
    private double[] PairSquares(int factor, int other)
    {
        Cells cells = _margins.Cells;
        (int outer, int inner) = other == cells.Largest ? (other, factor) : (factor, other);
        (int[] starts, int[]? order) = outer == cells.Largest ? (cells.Starts, null) : Sorted(outer);
        int[] inners = cells.Levels[inner];
        double[] shared = new double[cells.LevelCounts[inner]], squares = new double[cells.LevelCounts[factor]];
        for (int level = 0; level + 1 < starts.Length; level++)
        {
            for (int place = starts[level]; place < starts[level + 1]; place++)
            {
                int cell = order?[place] ?? place;
                shared[inners[cell]] += cells.Weights[cell];
            }

            for (int place = starts[level]; place < starts[level + 1]; place++)
            {
                int partner = inners[order?[place] ?? place];
                squares[outer == factor ? level : partner] += shared[partner] * shared[partner];
                shared[partner] = 0;
            }
        }

        return squares;
    }

    [MethodImpl(Simd.Hot)]
    private (int[] Starts, int[]? Order) Sorted(int factor)
    {
        int[] levels = _margins.Cells.Levels[factor], starts = new int[_margins.Cells.LevelCounts[factor] + 1];
        foreach (int level in levels)
        {
            starts[level + 1]++;
        }

        for (int level = 1; level < starts.Length; level++)
        {
            starts[level] += starts[level - 1];
        }

        int[] next = [.. starts], order = GC.AllocateUninitializedArray<int>(levels.Length);
        for (int cell = 0; cell < levels.Length; cell++)
        {
            order[next[levels[cell]]++] = cell;
        }

        return (starts, order);
    }
}
