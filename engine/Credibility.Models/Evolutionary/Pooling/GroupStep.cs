using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Scalar;

namespace Credibility.Models.Evolutionary.Pooling;

/// <summary>One thread's algebra for the groups of one level, a group at a time.</summary>
/// <param name="grid">The book's.</param>
/// <param name="steps">The variances of the steps of the level's walk: the diagonal of D.</param>
internal sealed class GroupStep(PathGrid grid, double[] steps)
{
    private readonly int _size = grid.Length, _stride = (2 * grid.Length) + 1;

    // The rows of [G h I], which become those of (I + GD)⁻¹ [G h I] = [G′ h′ B].
    private readonly double[] _rows = new double[grid.Length * ((2 * grid.Length) + 1)];

    // The parent's error M, then M [G′ h′ B], and one row of a product.
    private readonly double[] _error = new double[grid.Length * grid.Length];
    private readonly double[] _carried = new double[grid.Length * ((2 * grid.Length) + 1)];
    private readonly double[] _row = new double[grid.Length];

    /// <summary>Adds what a group's evidence says of its parent's path to the parent's evidence.</summary>
    [MethodImpl(Simd.Hot)]
    public void Up(ReadOnlySpan<double> evidence, Span<double> parent)
    {
        double deviance = Loosen(evidence, _size + 1);
        for (int i = 0; i < _size; i++)
        {
            Span<double> sums = parent.Slice(PathGrid.Row(i), i + 1);
            TensorPrimitives.Add(sums, _rows.AsSpan(i * _stride, i + 1), sums);
            parent[grid.Vector + i] += _rows[(i * _stride) + _size];
        }

        parent[grid.Deviance] += evidence[grid.Deviance] + deviance;
        parent[grid.Observations] += evidence[grid.Observations];
        parent[grid.Weight] += evidence[grid.Weight];
    }

    /// <summary>The step down.</summary>
    /// <param name="evidence">The group's.</param>
    /// <param name="parent">The belief about its parent's path.</param>
    /// <param name="belief">Takes that about its own.</param>
    /// <param name="terms">Gains its terms of the <see cref="Gradients"/> by the level's between and drift.</param>
    /// <param name="results">Takes its results.</param>
    [MethodImpl(Simd.Hot)]
    public void Down(
        ReadOnlySpan<double> evidence, ReadOnlySpan<double> parent, Span<double> belief, Span<double> terms, Span<double> results)
    {
        Loosen(evidence, _stride);
        Unpack(parent, _error, _size);
        for (int i = 0; i < _size; i++)
        {
            Combine(_error.AsSpan(i * _size), 1, _rows, _carried.AsSpan(i * _stride, _stride));
        }

        ReadOnlySpan<double> path = parent.Slice(grid.Vector, _size);
        double complement = 0, distance = 0, z = 0, mse = 0;
        for (int i = 0; i < _size; i++)
        {
            ReadOnlySpan<double> row = _rows.AsSpan(i * _stride, _stride);
            double pull = row[_size] - TensorPrimitives.Dot(row[.._size], path);
            belief[grid.Vector + i] = path[i] + (steps[i] * pull);
            complement += path[i];
            distance += steps[i] * pull;
            z += steps[i] * row[0];
            AddTerms(i, pull, terms);

            // The error is D B + Bᵀ M B.
            Span<double> errors = belief.Slice(PathGrid.Row(i), i + 1);
            Combine(_rows.AsSpan(_size + 1 + i), _stride, _carried.AsSpan(_size + 1), errors);
            TensorPrimitives.MultiplyAdd(row.Slice(_size + 1, i + 1), steps[i], errors, errors);
            mse += (2 * TensorPrimitives.Sum<double>(errors)) - errors[i];
        }

        double own = z != 0 ? distance / z : (_rows[_size] - TensorPrimitives.Dot(_rows.AsSpan(0, _size), path)) / _rows[0];
        results[PremiumMap.Observations] = evidence[grid.Observations];
        results[PremiumMap.Weight] = evidence[grid.Weight];
        results[PremiumMap.Mean] = own + complement + grid.Centre;
        results[PremiumMap.Z] = z;
        results[PremiumMap.Complement] = complement + grid.Centre;
        results[PremiumMap.Premium] = distance + complement + grid.Centre;
        results[PremiumMap.Mse] = Math.Max(mse, 0);
    }

    /// <summary>Those of one step, from its row of W = G′ − G′ M G′, which is the variance of the pulls.</summary>
    [MethodImpl(Simd.Hot)]
    private void AddTerms(int step, double pull, Span<double> terms)
    {
        const int ByBetween = 0, ByDrift = 1, BetweenSquared = 2, Crossed = 3, DriftSquared = 4;
        Span<double> row = _row.AsSpan(0, step + 1);
        Combine(_rows.AsSpan(step * _stride), 1, _carried, row);
        TensorPrimitives.Subtract(_rows.AsSpan(step * _stride, step + 1), row, row);
        double gap = grid.Gaps[step], slope = row[step] - (pull * pull);
        if (step == 0)
        {
            terms[ByBetween] += slope;
            terms[BetweenSquared] += row[0] * row[0];
        }

        terms[ByDrift] += gap * slope;
        terms[Crossed] += gap * row[0] * row[0];
        for (int other = 0; other <= step; other++)
        {
            terms[DriftSquared] += (other == step ? 1 : 2) * gap * grid.Gaps[other] * row[other] * row[other];
        }
    }

    /// <summary>
    /// Lets the group's own steps in, one at a time, in the first columns of the rows. Returns what that adds to the deviance.
    /// A step's own row is scaled and not subtracted from, so it keeps its digits under any weight.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private double Loosen(ReadOnlySpan<double> evidence, int columns)
    {
        Array.Clear(_rows);
        Unpack(evidence, _rows, _stride);
        for (int i = 0; i < _size; i++)
        {
            _rows[(i * _stride) + _size] = evidence[grid.Vector + i];
            _rows[(i * _stride) + _size + 1 + i] = 1;
        }

        double deviance = 0;
        for (int step = 0; step < _size; step++)
        {
            Span<double> pivot = _rows.AsSpan(step * _stride, columns);
            double signal = steps[step] * pivot[step], pull = pivot[_size];
            if (signal == 0)
            {
                continue;
            }

            TensorPrimitives.Multiply(pivot, 1 / (1 + signal), pivot);
            deviance += Math.Log(1 + signal) - (steps[step] * pull * pivot[_size]);
            for (int other = 0; other < _size; other++)
            {
                if (other != step)
                {
                    Span<double> row = _rows.AsSpan(other * _stride, columns);
                    TensorPrimitives.MultiplyAdd(pivot, -steps[step] * row[step], row, row);
                    row[step] = pivot[other];
                }
            }
        }

        return deviance;
    }

    /// <summary>A sum of the rows of a matrix, with factors that lie so far <paramref name="apart"/>.</summary>
    [MethodImpl(Simd.Hot)]
    private void Combine(ReadOnlySpan<double> factors, int apart, ReadOnlySpan<double> matrix, Span<double> sum)
    {
        sum.Clear();
        for (int row = 0; row < _size; row++)
        {
            TensorPrimitives.MultiplyAdd(matrix.Slice(row * _stride, sum.Length), factors[row * apart], sum, sum);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Unpack(ReadOnlySpan<double> triangle, Span<double> matrix, int stride)
    {
        for (int i = 0, entry = 0; i < _size; i++)
        {
            for (int j = 0; j <= i; j++, entry++)
            {
                matrix[(i * stride) + j] = matrix[(j * stride) + i] = triangle[entry];
            }
        }
    }
}
