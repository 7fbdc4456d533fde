using System.Globalization;
using System.Runtime.CompilerServices;
using Credibility.Core;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Models.Evolutionary;

/// <summary>Counts times in periods.</summary>
/// <param name="Step">The length of a period.</param>
/// <param name="Next">The time that premiums are for.</param>
internal readonly record struct Clock(double Step, double Next)
{
    /// <summary>In periods. Times are years, so a gap of days is a whole number only to some 1e-10.</summary>
    private const double Rounding = 1e-8;

    /// <summary>A sum with this has no bits left for a fraction.</summary>
    private const double Rounder = 3L << 51;

    private readonly double _perTime = 1 / Step;

    /// <summary>The book's own clock, or that of the frozen parameters, whose drift and persistence are per period.</summary>
    public static Clock Of(Periods periods, PeriodLength? frozen)
    {
        if (frozen is null)
        {
            return new Clock(periods.Step, periods.Next);
        }

        (PeriodScale scale, double step) = frozen;

        // A short book can lie on a coarser step by chance, as one of a single date does.
        double steps = periods.Step / step;
        bool countedCoarser = scale == PeriodScale.Months && periods.Months > (12 * step) + Rounding;
        return scale == periods.Scale && steps > 0.5 && Math.Abs(steps - Math.Round(steps)) < Rounding && !countedCoarser
            ? new Clock(step, periods.Last + step)
            : throw CredibilityException.Usage(
                $"The file of --parameters was fitted on periods of {Length(scale, step)}, and this book's are of "
                + $"{Length(periods.Scale, periods.Step)}. Count the periods alike with --period-unit, or fit the model again.");
    }

    /// <summary>A period in words.</summary>
    public static string Length(PeriodScale scale, double step)
    {
        (double count, string unit) = scale switch
        {
            PeriodScale.Months => (step * 12, " month"),
            PeriodScale.Days => (step * Periods.DaysPerYear, " day"),
            _ => (step, ""),
        };
        return count.ToString("G6", CultureInfo.InvariantCulture) + unit + (unit == "" || Math.Round(count) == 1 ? "" : "s");
    }

    [MethodImpl(Simd.Inline)]
    public static T Nearest<T>(T periods)
        where T : unmanaged, ILanes<T> => periods + Rounder - Rounder;

    /// <summary>The periods from one time to a later one: exactly whole if they are so but for rounding.</summary>
    [MethodImpl(Simd.Inline)]
    public T Gap<T>(T from, T to)
        where T : unmanaged, ILanes<T>
    {
        T gap = (to - from) * _perTime, whole = Nearest(gap);
        return T.Select(T.Above(T.Abs(gap - whole), Rounding), gap, whole);
    }
}
