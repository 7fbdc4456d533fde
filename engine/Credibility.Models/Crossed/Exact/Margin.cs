using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Models.Crossed.Exact;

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

    /// <summary>
    /// Whether a level and its neighbours, in runs of 16, meet so many of the other levels that dense products are quicker.
    /// </summary>
    public bool IsCrowded(int level)
    {
        int[] starts = equations.Cells.Starts;
        int first = level - (level % Strips.Width), end = Math.Min(first + Strips.Width, starts.Length - 1);
        long entries = (long)(starts[end] - starts[first]) * equations.Others.Length;
        return equations.Size > Strips.Width && entries > Strips.Width * equations.Size / 4;
    }
}
