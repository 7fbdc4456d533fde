using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Models.Crossed;

/// <summary>
/// The mixed-model equations with the largest factor eliminated, as passes over the cells. What is left has the other
/// factors' levels, by slot, and the mean.
/// </summary>
internal sealed class ReducedEquations
{
    private readonly CellPasses _passes;
    private readonly Cells _cells;
    private readonly double[] _precisions;
    private readonly double _penalty;
    private readonly double _centre;

    // For each level of the largest factor, 1 / (Σ precision + penalty), and Σ precision × (mean − centre).
    private readonly double[] _gains;
    private readonly double[] _totals;

    /// <param name="passes">The cells.</param>
    /// <param name="precisions">Of each cell's mean.</param>
    /// <param name="penalty">The inverse of the largest factor's variance: 0 makes its effects fixed.</param>
    /// <param name="centre">What the cells' means are measured from.</param>
    public ReducedEquations(CellPasses passes, double[] precisions, double penalty, double centre)
    {
        (_passes, _cells, _precisions, _penalty, _centre) = (passes, passes.Cells, precisions, penalty, centre);
        _gains = new double[_cells.LevelCounts[_cells.Largest]];
        _totals = new double[_gains.Length];
        int slots = passes.Slots;
        double[] sums = passes.Sum((3 * slots) + 2, Prepare);
        (Right, Diagonal, MeanColumn) = (sums[..slots], sums[slots..(2 * slots)], sums[(2 * slots)..^2]);
        (MeanRight, MeanDiagonal) = (sums[^2], sums[^1]);
    }

    public double[] Right { get; }

    /// <summary>Without the factors' own penalties. It is exact for two factors, and an upper bound for more.</summary>
    public double[] Diagonal { get; }

    public double[] MeanColumn { get; }

    public double MeanRight { get; }

    public double MeanDiagonal { get; }

    /// <summary>The slots' block of the matrix, without their penalties, times a vector.</summary>
    public double[] Times(double[] vector) => _passes.Sum(_passes.Slots, (first, end, sums) =>
    {
        foreach (int from in _passes.Others)
        {
            foreach (int to in _passes.Others)
            {
                AddProduct(first, end, from, vector.AsSpan(_passes.Offsets[from]), to, sums.AsSpan(_passes.Offsets[to]));
            }
        }
    });

    /// <summary>The largest factor's effects, given the others' by slot and the mean's distance from the centre.</summary>
    public double[] LargestEffects(double[] slots, double shift)
    {
        double[] effects = new double[_gains.Length];
        _passes.Sum(0, (first, end, _) => FillEffects(first, end, slots, shift, effects));
        return effects;
    }

    [MethodImpl(Simd.Hot)]
    private void Prepare(int first, int end, double[] sums)
    {
        int slots = _passes.Slots;
        int[] starts = _cells.Starts;
        double[] precisions = _precisions, means = _cells.Means;
        for (int level = first; level < end; level++)
        {
            int start = starts[level], last = starts[level + 1];
            double volume = 0, total = 0;
            for (int cell = start; cell < last; cell++)
            {
                volume += precisions[cell];
                total += precisions[cell] * (means[cell] - _centre);
            }

            double gain = volume > 0 ? 1 / (volume + _penalty) : 0;
            double rest = double.IsFinite(_penalty) ? _penalty * gain : 1;
            (_gains[level], _totals[level]) = (gain, total);
            sums[3 * slots] += rest * total;
            sums[(3 * slots) + 1] += rest * volume;
            foreach (int factor in _passes.Others)
            {
                int[] levels = _cells.Levels[factor];
                for (int cell = start, offset = _passes.Offsets[factor]; cell < last; cell++)
                {
                    int slot = offset + levels[cell];
                    double precision = precisions[cell];
                    sums[slot] += precision * (means[cell] - _centre - (gain * total));
                    sums[slots + slot] += precision * (rest + (gain * (volume - precision)));
                    sums[(2 * slots) + slot] += precision * rest;
                }
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void AddProduct(int first, int end, int from, ReadOnlySpan<double> vector, int to, Span<double> product)
    {
        int[] starts = _cells.Starts, sources = _cells.Levels[from], targets = _cells.Levels[to];
        for (int level = first; level < end; level++)
        {
            int start = starts[level], count = starts[level + 1] - start;
            ReadOnlySpan<double> precisions = _precisions.AsSpan(start, count);
            ReadOnlySpan<int> source = sources.AsSpan(start, count), target = targets.AsSpan(start, count);
            double absorbed = _gains[level] * Dot(precisions, source, vector);
            for (int cell = 0; cell < precisions.Length; cell++)
            {
                product[target[cell]] += precisions[cell] * (vector[source[cell]] - absorbed);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void FillEffects(int first, int end, double[] slots, double shift, double[] effects)
    {
        for (int level = first; level < end; level++)
        {
            int start = _cells.Starts[level], count = _cells.Starts[level + 1] - start;
            ReadOnlySpan<double> precisions = _precisions.AsSpan(start, count);
            double left = _totals[level];
            foreach (double precision in precisions)
            {
                left -= precision * shift;
            }

            foreach (int factor in _passes.Others)
            {
                left -= Dot(precisions, _cells.Levels[factor].AsSpan(start, count), slots.AsSpan(_passes.Offsets[factor]));
            }

            effects[level] = _gains[level] * left;
        }
    }

    [MethodImpl(Simd.Inline)]
    private static double Dot(ReadOnlySpan<double> precisions, ReadOnlySpan<int> levels, ReadOnlySpan<double> vector)
    {
        double even = 0, odd = 0;
        int cell = 0;
        for (; cell + 1 < precisions.Length; cell += 2)
        {
            even += precisions[cell] * vector[levels[cell]];
            odd += precisions[cell + 1] * vector[levels[cell + 1]];
        }

        return even + odd + (cell < precisions.Length ? precisions[cell] * vector[levels[cell]] : 0);
    }
}
