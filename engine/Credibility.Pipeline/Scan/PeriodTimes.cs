using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Pipeline.Scan;

/// <summary>One thread's way from the periods of a model's rows to times. It tells the census what is new to it.</summary>
internal sealed unsafe class PeriodTimes(TimeCensus census, int weights, int column)
{
    // Eleven years of days before any two share a place.
    private const int Remembered = 4096;

    private readonly (double Day, double Time)[] _known = [.. Enumerable.Repeat((double.NaN, 0.0), Remembered)];
    private double _min = double.PositiveInfinity;
    private double _max = double.NegativeInfinity;

    /// <summary>Turns days into times, in place. Rows without weight keep their zeros.</summary>
    [MethodImpl(Simd.Hot)]
    public void FromDays(Columns rows)
    {
        Debug.Assert(column < rows.Width);
        double* periods = rows.Start(column);
        for (int row = 0; row < rows.Rows; row++)
        {
            if (IsObserved(rows, row))
            {
                double day = periods[row];
                ref (double Day, double Time) known = ref _known[double.ConvertToIntegerNative<long>(day) & (Remembered - 1)];
                if (known.Day != day)
                {
                    known = (day, census.SeeDay((long)day));
                }

                periods[row] = known.Time;
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    public void FromNumbers(Columns rows)
    {
        ReadOnlySpan<double> periods = rows[column];
        double min = _min, max = _max;
        for (int row = 0; row < periods.Length; row++)
        {
            if ((periods[row] < min || periods[row] > max) && IsObserved(rows, row))
            {
                (min, max) = (double.MinNative(min, periods[row]), double.MaxNative(max, periods[row]));
            }
        }

        _min = min;
        _max = max;
        census.SeeNumbers(min, max);
    }

    [MethodImpl(Simd.Inline)]
    private bool IsObserved(Columns rows, int row)
    {
        Debug.Assert(weights <= rows.Width && (uint)row < (uint)rows.Rows);
        for (int slot = 0; slot < weights; slot++)
        {
            if (rows.Start(slot)[row] != 0)
            {
                return true;
            }
        }

        return false;
    }
}
