using System.Buffers;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Statistics;

namespace Credibility.Models.Evolutionary.Pooling;

/// <summary>
/// Some risks of one parent, one in each lane, with a weight and a mean for every period of the grid. A period without rows
/// has no weight, and neither has a lane without a risk.
/// </summary>
internal readonly unsafe struct Strip<T> : IDisposable
    where T : unmanaged, ILanes<T>
{
    private const int Numbers = 3, Alignment = 64;

    private readonly PathGrid _grid;
    private readonly byte[] _rented;
    private readonly MemoryHandle _pin;

    /// <param name="grid">The book's.</param>
    /// <param name="scratch">The vectors that the caller needs in <see cref="Scratch"/>.</param>
    public Strip(PathGrid grid, int scratch)
    {
        _grid = grid;
        _rented = ArrayPool<byte>.Shared.Rent((((2 * grid.Length) + 1 + scratch) * sizeof(T)) + Alignment);
        _pin = _rented.AsMemory().Pin();
        Weights = (T*)(((nuint)_pin.Pointer + Alignment - 1) & ~(nuint)(Alignment - 1));
    }

    public T* Weights { get; }

    /// <summary>Less the grid's centre.</summary>
    public T* Means => Weights + _grid.Length;

    public T Observations => Means[_grid.Length];

    public T* Scratch => Means + _grid.Length + 1;

    /// <summary>Takes the histories from <paramref name="start"/> on, as many as fit before <paramref name="end"/>.</summary>
    [MethodImpl(Simd.Hot)]
    public void Load(Columns histories, int start, int end)
    {
        Debug.Assert(start < end && end <= histories.Rows);
        new Span<T>(Weights, (2 * _grid.Length) + 1).Clear();
        (double[] times, double centre) = (_grid.Times, _grid.Centre);
        nint stride = histories.Stride;
        int depth = (histories.Width - 1) / Numbers;
        for (int lane = 0; lane < Math.Min(T.Count, end - start); lane++)
        {
            double* weights = (double*)Weights + lane, means = (double*)Means + lane;
            double* row = histories.Start(History.Count) + start + lane;
            means[times.Length * T.Count] = *row;
            row += stride;
            for (int seen = 0, period = 0; seen < depth; seen++, row += Numbers * stride)
            {
                double weight = *row, ratio = row[stride] - centre, time = row[2 * stride];
                if (weight == 0)
                {
                    continue;
                }

                while (times[period] < time)
                {
                    period++;
                }

                int cell = period * T.Count;
                double before = weights[cell];
                weights[cell] = before + weight;
                means[cell] = before == 0 ? ratio : means[cell] + ((ratio - means[cell]) * (weight / (before + weight)));
            }
        }
    }

    public void Dispose()
    {
        MemoryHandle pin = _pin;
        pin.Dispose();
        ArrayPool<byte>.Shared.Return(_rented);
    }
}

/// <summary>What the Kalman filter makes of one period's rows.</summary>
internal readonly struct Update<T>
    where T : unmanaged, ILanes<T>
{
    /// <param name="error">The variance of the estimate before them.</param>
    /// <param name="weight">Theirs; 0 if there are none.</param>
    /// <param name="within">The variance of a weight of 1.</param>
    [MethodImpl(Simd.Inline)]
    public Update(T error, T weight, T within)
    {
        T observed = T.Above(weight, default);
        Total = T.Select(observed, (error * weight) + within, 1.0);
        Inverse = ((T)1.0 / Total) & observed;
        Precision = weight * Inverse;
        Gain = error * Precision;
        Rest = T.Select(observed, within * Inverse, 1.0);
    }

    /// <summary>The weight times the variance of the surprise; 1 without rows.</summary>
    public T Total { get; }

    /// <summary>Of the total; 0 without rows.</summary>
    public T Inverse { get; }

    /// <summary>Of the surprise.</summary>
    public T Precision { get; }

    public T Gain { get; }

    /// <summary>1 less the gain, with all its digits.</summary>
    public T Rest { get; }
}
