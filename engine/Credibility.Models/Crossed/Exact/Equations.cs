using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Models.Crossed.Exact;

/// <summary>
/// Henderson's mixed-model equations with the largest factor eliminated. The dense unknowns are the other factors' effects
/// and, last, the mean. Effects are solved for in units of their standard deviation, so a variance of 0 is no special case.
/// </summary>
internal sealed class Equations
{
    private readonly DenseCholesky _cholesky;
    private readonly double[] _information, _prior, _scales;

    public Equations(Cells cells, double? mean)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(cells.OtherLevels, ExactSolution.MaxOtherLevels);
        (Cells, Size, Offsets) = (cells, (int)cells.OtherLevels + 1, new int[cells.Factors]);
        int[] others = [.. Enumerable.Range(0, cells.Factors).Where(factor => factor != cells.Largest)];
        for (int i = 1; i < others.Length; i++)
        {
            Offsets[others[i]] = Offsets[others[i - 1]] + cells.LevelCounts[others[i - 1]];
        }

        Others = Array.ConvertAll(others, factor => (cells.Levels[factor], Offsets[factor]));
        (Precisions, Totals) = (new double[cells.Count], new double[cells.LevelCounts[cells.Largest]]);
        (_cholesky, _information) = (DenseCholesky.Create(Size), new double[Size * Size]);
        (_prior, _scales) = (new double[Size], new double[Size]);
        Array.Fill(_prior, 1);
        (_prior[^1], _scales[^1]) = mean is null ? (0, 1) : (1, 0);
        Centre = mean ?? cells.Means.Average();
    }

    public Cells Cells { get; }

    public int Size { get; }

    /// <summary>Where each factor but the largest begins among the dense unknowns.</summary>
    public int[] Offsets { get; }

    public (int[] Levels, int Offset)[] Others { get; }

    /// <summary>The given mean, or one near the data, which keeps a large mean from costing digits.</summary>
    public double Centre { get; }

    /// <summary>Of each cell's mean about the sum of its effects.</summary>
    public double[] Precisions { get; }

    /// <summary>The precisions, summed by level of the largest factor.</summary>
    public double[] Totals { get; }

    public double LargestVariance { get; private set; }

    public double LogDeterminant => _cholesky.LogDeterminant;

    /// <summary>False if the cells' means have no error, or so little that rounding would decide the effects.</summary>
    [MethodImpl(Simd.Hot)]
    public bool TryFactorise(Variances variances)
    {
        LargestVariance = variances.Between[Cells.Largest];
        Array.Clear(Totals);
        int[] levels = Cells.Levels[Cells.Largest];
        for (int cell = 0; cell < Precisions.Length; cell++)
        {
            Precisions[cell] = 1 / (variances.InteractionOf(Cells, cell) + (variances.Within / Cells.Weights[cell]));
            Totals[levels[cell]] += Precisions[cell];
            if (!(Precisions[cell] > 0 && double.IsFinite(Precisions[cell])))
            {
                return false;
            }
        }

        for (int factor = 0; factor < Cells.Factors; factor++)
        {
            int count = factor == Cells.Largest ? 0 : Cells.LevelCounts[factor];
            _scales.AsSpan(Offsets[factor], count).Fill(Math.Sqrt(variances.Between[factor]));
        }

        if (_prior[^1] > 0)
        {
            _scales[^1] = Math.Sqrt(variances.OfMean);
        }

        return Elimination.TryFill(this, _scales, _information) && _cholesky.TryFactorise(_information, _prior);
    }

    /// <summary>Fits the effects to a value for each cell, and leaves the residuals in the values' place.</summary>
    /// <param name="values">In the cells' order, less <see cref="Centre"/> if they are means.</param>
    /// <param name="largest">Receives the largest factor's effects.</param>
    /// <returns>The dense unknowns.</returns>
    [MethodImpl(Simd.Hot)]
    public double[] Fit(double[] values, double[] largest)
    {
        double[] dense = new double[Size], precisions = Precisions;
        int[] own = Cells.Levels[Cells.Largest];
        double total = FitLargest(values, largest);
        foreach ((int[] levels, int offset) in Others)
        {
            for (int cell = 0; cell < values.Length; cell++)
            {
                dense[offset + levels[cell]] += precisions[cell] * (values[cell] - largest[own[cell]]);
            }
        }

        dense[^1] = total;
        Scale(dense);
        _cholesky.Solve(dense);
        Scale(dense);
        foreach ((int[] levels, int offset) in Others)
        {
            for (int cell = 0; cell < values.Length; cell++)
            {
                values[cell] -= dense[offset + levels[cell]];
            }
        }

        TensorPrimitives.Subtract<double>(values, dense[^1], values);
        FitLargest(values, largest);
        for (int cell = 0; cell < values.Length; cell++)
        {
            values[cell] -= largest[own[cell]];
        }

        return dense;
    }

    /// <summary>Writes the covariance of the dense unknowns' errors, row after row.</summary>
    /// <returns>Each one's share of its variance that the book explains, with all its digits even when that is tiny.</returns>
    [MethodImpl(Simd.Hot)]
    public double[] Invert(double[] covariance)
    {
        _cholesky.Invert(covariance);
        double[] explained = new double[Size], scales = _scales;
        for (int i = 0; i < Size; i++)
        {
            Span<double> row = covariance.AsSpan(i * Size, Size);
            ReadOnlySpan<double> information = _information.AsSpan(i * Size, Size);
            double sum = 0, complement = 1 - row[i];
            for (int j = 0; j < row.Length; j++)
            {
                sum += row[j] * information[j];
                row[j] *= scales[i] * scales[j];
            }

            explained[i] = complement > 0.01 ? complement : sum;
        }

        return explained;
    }

    /// <summary>The largest factor's effects if there were no others. Returns the weighted sum of what they leave.</summary>
    [MethodImpl(Simd.Hot)]
    private double FitLargest(double[] values, double[] effects)
    {
        double left = 0;
        for (int level = 0; level < effects.Length; level++)
        {
            double sum = 0;
            for (int cell = Cells.Starts[level]; cell < Cells.Starts[level + 1]; cell++)
            {
                sum += Precisions[cell] * values[cell];
            }

            sum /= 1 + (LargestVariance * Totals[level]);
            effects[level] = LargestVariance * sum;
            left += sum;
        }

        return left;
    }

    private void Scale(double[] dense) => TensorPrimitives.Multiply<double>(dense, _scales, dense);
}
