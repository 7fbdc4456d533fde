using System.Runtime.CompilerServices;
using Credibility.Core.Kernels;

namespace Credibility.Core.Crossed.Exact;

/// <summary>
/// One level of the largest factor: how its cells' precision is spread over the other factors' levels.
/// It is a sparse vector over the dense unknowns, gathered afresh for each level.
/// </summary>
internal sealed class Margin(Equations equations)
{
    private readonly int[] _positions = new int[equations.Size];
    private readonly double[] _values = new double[equations.Size], _scattered = new double[equations.Size];
    private int _count;

    public ReadOnlySpan<int> Positions => _positions.AsSpan(0, _count);

    public ReadOnlySpan<double> Values => _values.AsSpan(0, _count);

    /// <summary>The precision of all the level's cells.</summary>
    public double Total { get; private set; }

    /// <summary>One minus the level's credibility, were the other effects known.</summary>
    public double Kept { get; private set; }

    /// <summary>The mse of the level's effect, were the other effects known.</summary>
    public double Variance { get; private set; }

    [MethodImpl(Simd.Hot)]
    public void Gather(int level)
    {
        int first = equations.Cells.Starts[level], end = equations.Cells.Starts[level + 1], count = 0;
        double[] precisions = equations.Precisions;
        foreach ((int[] levels, int offset) in equations.Others)
        {
            for (int cell = first; cell < end; cell++)
            {
                int position = offset + levels[cell];
                if (_scattered[position] == 0)
                {
                    _positions[count++] = position;
                }

                _scattered[position] += precisions[cell];
            }
        }

        for (int i = 0; i < count; i++)
        {
            _values[i] = _scattered[_positions[i]];
            _scattered[_positions[i]] = 0;
        }

        (_count, Total) = (count, equations.Totals[level]);
        Kept = 1 / (1 + (equations.LargestVariance * Total));
        Variance = equations.LargestVariance * Kept;
    }

    [MethodImpl(Simd.Hot)]
    public double Dot(ReadOnlySpan<double> dense)
    {
        ReadOnlySpan<int> positions = Positions;
        ReadOnlySpan<double> values = Values;
        double even = 0, odd = 0;
        int i = 0;
        for (; i + 1 < positions.Length; i += 2)
        {
            even += values[i] * dense[positions[i]];
            odd += values[i + 1] * dense[positions[i + 1]];
        }

        return even + odd + (i < positions.Length ? values[i] * dense[positions[i]] : 0);
    }

    /// <summary>The errors that concern this level, from those of the dense unknowns.</summary>
    /// <param name="covariance">Of the dense unknowns' errors, row after row.</param>
    /// <param name="shared">Receives, at each of <see cref="Positions"/>, the covariance with the level's premium.</param>
    /// <returns>The mse of the level's premium, and the precision that the book has about the level's effect.</returns>
    [MethodImpl(Simd.Hot)]
    public (double Mse, double Precision) Errors(ReadOnlySpan<double> covariance, Span<double> shared)
    {
        int size = equations.Size;
        ReadOnlySpan<double> ofMean = covariance.Slice((size - 1) * size, size);
        double square = 0, withMean = Dot(ofMean);
        for (int i = 0; i < _count; i++)
        {
            double product = Dot(covariance.Slice(_positions[i] * size, size));
            square += _values[i] * product;
            shared[_positions[i]] = (Kept * ofMean[_positions[i]]) - (Variance * product);
        }

        return (
            Variance + (Kept * Kept * ofMean[^1]) - (2 * Kept * Variance * withMean) + (Variance * Variance * square),
            Kept * (Total - (Kept * (square + (Total * ((2 * withMean) + (Total * ofMean[^1])))))));
    }
}
