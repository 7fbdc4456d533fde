using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Models.Evolutionary;

/// <summary>The filter's step from one period to a later one, with its derivatives by the parameters in <c>open</c>.</summary>
internal sealed unsafe class Motion(double[] values, bool hasShocks, int[] open)
{
    private const int TabledGaps = 400;

    private readonly double _drift = values[Parameter.Drift], _persistence = values[Parameter.Persistence];
    private readonly double _scaleVariance = values[Parameter.ScaleVariance], _shiftMean = values[Parameter.ShiftMean];
    private readonly int _byDrift = Array.IndexOf(open, Parameter.Drift);
    private readonly bool _isWalk = !hasShocks && values[Parameter.Persistence] == 1 && !open.Contains(Parameter.Persistence);

    private readonly Decay[] _decays =
        [.. Enumerable.Range(0, TabledGaps).Select(gap => Decay.Over(gap, values[Parameter.Persistence]))];

    /// <summary>Moves a belief on, and returns the share of its deviation that is left.</summary>
    /// <param name="beliefs">The belief, followed by its derivatives.</param>
    /// <param name="gap">In periods.</param>
    [MethodImpl(Simd.Inline)]
    public T Advance<T>(Belief<T>* beliefs, T gap)
        where T : unmanaged, ILanes<T>
    {
        if (!_isWalk)
        {
            return hasShocks ? Shock(beliefs, gap) : Revert(beliefs, gap);
        }

        beliefs->Error += gap * _drift;
        if (_byDrift >= 0)
        {
            beliefs[1 + _byDrift].Error += gap;
        }

        return 1.0;
    }

    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    private T Revert<T>(Belief<T>* beliefs, T gap)
        where T : unmanaged, ILanes<T>
    {
        T carry = T.Select(T.Above(gap, default), _persistence, 1.0), shocks = gap, carryByRho = gap, shocksByRho = default;
        if (T.Abs(gap * (gap - 1.0)).Sum() > 0)
        {
            (carry, shocks, carryByRho, shocksByRho) = Decays(gap);
        }

        T deviation = beliefs->Deviation, error = beliefs->Error, square = carry * carry;
        beliefs->Deviation = carry * deviation;
        beliefs->Error = (square * error) + (shocks * _drift);
        for (int i = 0; i < open.Length; i++)
        {
            Belief<T>* tangent = beliefs + 1 + i;
            tangent->Deviation *= carry;
            tangent->Error *= square;
            if (open[i] == Parameter.Drift)
            {
                tangent->Error += shocks;
            }
            else if (open[i] == Parameter.Persistence)
            {
                tangent->Deviation += carryByRho * deviation;
                tangent->Error += (carry * carryByRho * error * 2.0) + (shocksByRho * _drift);
            }
        }

        return carry;
    }

    [MethodImpl(Simd.Hot)]
    private (T Carry, T Shocks, T CarryByRho, T ShocksByRho) Decays<T>(T gaps)
        where T : unmanaged, ILanes<T>
    {
        int count = T.Count;
        double* lanes = stackalloc double[4 * T.Count];
        gaps.Store(lanes);
        for (double* lane = lanes; lane < lanes + count; lane++)
        {
            double gap = *lane;
            Debug.Assert(gap >= 0);
            (lane[0], lane[count], lane[2 * count], lane[3 * count]) =
                gap < TabledGaps && gap == (int)gap ? _decays[(int)gap] : Decay.Over(gap, _persistence);
        }

        return (T.Load(lanes), T.Load(lanes + count), T.Load(lanes + (2 * count)), T.Load(lanes + (3 * count)));
    }

    /// <summary>Period by period. A lane that has arrived takes a scale of 1 and no shift.</summary>
    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    private T Shock<T>(Belief<T>* beliefs, T gap)
        where T : unmanaged, ILanes<T>
    {
        T carry = 1.0;
        for (T moves = T.Above(gap, default); (moves & 1.0).Sum() > 0; gap -= 1.0, moves = T.Above(gap, default))
        {
            Belief<T> was = *beliefs;
            T scale = T.Select(moves, _persistence, 1.0), scaleVariance = moves & _scaleVariance;
            T secondMoment = was.PriorVariance + (was.PriorMean * was.PriorMean);
            Scale(beliefs, scale, moves & _shiftMean, (scaleVariance * secondMoment) + (moves & _drift));
            carry *= scale;
            for (int i = 0; i < open.Length; i++)
            {
                Belief<T>* tangent = beliefs + 1 + i;
                T own = open[i] switch
                {
                    Parameter.Drift => (T)1.0,
                    Parameter.ScaleVariance => secondMoment,
                    _ => default,
                };
                T added = scaleVariance * (tangent->PriorVariance + (was.PriorMean * tangent->PriorMean * 2.0));
                Scale(tangent, scale, moves & (open[i] == Parameter.ShiftMean ? 1.0 : 0.0), added + (moves & own));
                if (open[i] == Parameter.Persistence)
                {
                    tangent->Deviation += moves & was.Deviation;
                    tangent->PriorMean += moves & was.PriorMean;
                    tangent->Error += moves & (scale * was.Error * 2.0);
                    tangent->PriorVariance += moves & (scale * was.PriorVariance * 2.0);
                }
            }
        }

        return carry;
    }

    [MethodImpl(Simd.Inline)]
    private static void Scale<T>(Belief<T>* belief, T scale, T shift, T variance)
        where T : unmanaged, ILanes<T>
    {
        belief->Deviation *= scale;
        belief->PriorMean = (scale * belief->PriorMean) + shift;
        belief->Error = (scale * scale * belief->Error) + variance;
        belief->PriorVariance = (scale * scale * belief->PriorVariance) + variance;
    }
}
