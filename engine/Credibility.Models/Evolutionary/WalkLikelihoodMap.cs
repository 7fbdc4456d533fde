using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Models.Evolutionary;

/// <summary>
/// The outputs of <see cref="LikelihoodMap"/> for a random walk with all four parameters open, which is the usual job. It does
/// the same arithmetic in the same order, without the terms that are always 0.
/// </summary>
internal sealed unsafe class WalkLikelihoodMap(double[] values, Clock clock, double unit) : HistoryMap(Sums)
{
    // The deviance, four derivatives and the information's lower triangle.
    private const int Sums = 15;

    public static bool Suits(double[] values, bool hasShocks, int[] open) => !hasShocks && values[Parameter.Persistence] == 1
        && open is [Parameter.Mean, Parameter.Within, Parameter.Between, Parameter.Drift];

    [MethodImpl(Simd.Hot)]
    protected override void Walk<T>(Columns statistics, Columns output, int start, int end)
    {
        Debug.Assert(output.Holds(Sums, end));
        byte* room = stackalloc byte[(Sums * sizeof(T)) + 63];
        var sums = (T*)(((nuint)room + 63) & ~(nuint)63);
        for (int row = start; row < end; row += T.Count)
        {
            for (int column = 0; column < Sums; column++)
            {
                sums[column] = default;
            }

            T product = Filter(statistics, row, sums);
            Add(sums, LikelihoodMap.Logarithm(product));
            for (int column = 0; column < Sums; column++)
            {
                sums[column].Store(output.Start(column) + row);
            }
        }
    }

    /// <summary>Adds up the terms of a vector of risks, and returns the product whose logarithm is still to be added.</summary>
    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    private T Filter<T>(Columns statistics, int row, T* sums)
        where T : unmanaged, ILanes<T>
    {
        Clock time = clock;
        T mean = values[Parameter.Mean], within = values[Parameter.Within], drift = values[Parameter.Drift];
        T one = 1.0, product = one, perUnit = 1 / unit;
        T deviation = default, deviationByMean = default;
        T deviationByWithin = default, deviationByBetween = default, deviationByDrift = default;
        T error = values[Parameter.Between], errorByWithin = default, errorByBetween = one, errorByDrift = default;
        var cursor = new Cursor<T>(statistics, row);
        for (int unlogged = 1; cursor.MoveNext(time); unlogged++)
        {
            error += cursor.Gap * drift;
            errorByDrift += cursor.Gap;
            T total = (error * cursor.Weight) + within, inverse = (one / total) & cursor.Observed;
            T precision = cursor.Weight * inverse, gain = error * precision;
            T rest = T.Select(cursor.Observed, within * inverse, one), restSquared = rest * rest;
            T miss = cursor.Ratio - mean - deviation, pull = miss * precision, square = miss * pull;
            T surprise = one - square, twoPulls = pull + pull, twoPrecisions = precision + precision;
            product *= T.Select(cursor.Observed, total * perUnit, one);
            Add(sums, square);

            // F′/F by each variance, and the forecast's derivative by the mean. By a variance it is the deviation's.
            T ofError = errorByWithin * precision, ofWithin = ofError + inverse;
            T ofBetween = errorByBetween * precision, ofDrift = errorByDrift * precision, byMean = one + deviationByMean;
            errorByWithin = (restSquared * errorByWithin) + (gain * error * inverse);
            errorByBetween *= restSquared;
            errorByDrift *= restSquared;
            error *= rest;
            deviation += gain * miss;

            Add(sums + 1, default(T) - (twoPulls * byMean));
            Add(sums + 2, (ofWithin * surprise) - (twoPulls * deviationByWithin));
            Add(sums + 3, (ofBetween * surprise) - (twoPulls * deviationByBetween));
            Add(sums + 4, (ofDrift * surprise) - (twoPulls * deviationByDrift));

            Add(sums + 5, twoPrecisions * byMean * byMean);
            T weighted = twoPrecisions * deviationByWithin;
            Add(sums + 6, weighted * byMean);
            Add(sums + 7, (ofWithin * ofWithin) + (weighted * deviationByWithin));
            weighted = twoPrecisions * deviationByBetween;
            Add(sums + 8, weighted * byMean);
            Add(sums + 9, (ofBetween * ofWithin) + (weighted * deviationByWithin));
            Add(sums + 10, (ofBetween * ofBetween) + (weighted * deviationByBetween));
            weighted = twoPrecisions * deviationByDrift;
            Add(sums + 11, weighted * byMean);
            Add(sums + 12, (ofDrift * ofWithin) + (weighted * deviationByWithin));
            Add(sums + 13, (ofDrift * ofBetween) + (weighted * deviationByBetween));
            Add(sums + 14, (ofDrift * ofDrift) + (weighted * deviationByDrift));

            deviationByMean -= gain * byMean;
            deviationByWithin += (((rest * ofError) - (gain * inverse)) * miss) - (gain * deviationByWithin);
            deviationByBetween += (rest * ofBetween * miss) - (gain * deviationByBetween);
            deviationByDrift += (rest * ofDrift * miss) - (gain * deviationByDrift);
            if (unlogged == LikelihoodMap.Factors)
            {
                Add(sums, LikelihoodMap.Logarithm(product));
                product = one;
                unlogged = 0;
            }
        }

        return product;
    }

    /// <summary>The sum is read only once its term is known, which spares a register.</summary>
    [MethodImpl(Simd.Inline)]
    private static void Add<T>(T* sum, T term)
        where T : unmanaged, ILanes<T> => *sum = term + *sum;
}
