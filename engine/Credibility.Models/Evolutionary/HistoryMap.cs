using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Models.Evolutionary;

/// <summary>A map that walks through the histories of some risks side by side, one in each lane.</summary>
internal abstract class HistoryMap(int outputs) : NodeMap(outputs)
{
    public sealed override void Apply(Columns statistics, Columns parent, Columns output)
    {
        var loop = new Loop(this, statistics, output);
        Simd.Run(ref loop);
    }

    /// <summary>Maps the rows from <paramref name="start"/> up to <paramref name="end"/>, which fill whole vectors.</summary>
    protected abstract void Walk<T>(Columns statistics, Columns output, int start, int end)
        where T : unmanaged, ILanes<T>;

    private readonly struct Loop(HistoryMap map, Columns statistics, Columns output) : ILoop
    {
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            int whole = statistics.Rows - (statistics.Rows % T.Count);
            if (whole > 0)
            {
                map.Walk<T>(statistics, output, 0, whole);
            }

            if (whole < statistics.Rows)
            {
                map.Walk<OneLane>(statistics, output, whole, statistics.Rows);
            }
        }
    }
}

/// <summary>
/// Steps through the observations of a vector of risks. A lane whose history has ended has no weight, and its time stands still.
/// </summary>
internal unsafe struct Cursor<T>
    where T : unmanaged, ILanes<T>
{
    private const int Numbers = 3;

    private readonly nint _stride;
    private double* _next;
    private int _left;

    [MethodImpl(Simd.Inline)]
    public Cursor(Columns statistics, int row)
    {
        Debug.Assert(row + T.Count <= statistics.Rows);
        _stride = statistics.Stride;
        _next = statistics.Start(1) + row;
        _left = (statistics.Width - 1) / Numbers;
        Time = _left > 0 ? T.Load(_next + (2 * _stride)) : default;
    }

    public T Weight { get; private set; }

    public T Ratio { get; private set; }

    public T Time { get; private set; }

    /// <summary>A mask of the lanes that have this observation.</summary>
    public T Observed { get; private set; }

    /// <summary>The periods since the observation before; 0 at the first.</summary>
    public T Gap { get; private set; }

    [MethodImpl(Simd.Inline)]
    public bool MoveNext(in Clock clock)
    {
        if (_left-- <= 0)
        {
            return false;
        }

        Weight = T.Load(_next);
        Observed = T.Above(Weight, default);
        Ratio = T.Load(_next + _stride);
        T time = T.Select(Observed, T.Load(_next + (2 * _stride)), Time);
        Gap = clock.Gap(Time, time);
        Time = time;
        _next += Numbers * _stride;
        return true;
    }
}
