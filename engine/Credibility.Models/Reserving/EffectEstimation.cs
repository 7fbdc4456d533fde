using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Models.Reserving;

/// <summary>The variances of origins and of the calendar that maximise the triangles' restricted likelihoods together.</summary>
internal static class EffectEstimation
{
    /// <summary>A standard deviation is this times sinh of its coordinate: a logarithmic scale that also reaches 0.</summary>
    private const double Unit = 1e-3;

    private const double Start = 5, Largest = 10, GoldenRatio = 0.6180339887498949;

    /// <summary>About a share of the triangles. Multiples of the golden ratio fall in step with no order of the keys.</summary>
    public static int[] Sample(int[] triangles, double share) =>
        [.. triangles.Where((_, place) => place * GoldenRatio % 1 < share)];

    /// <summary>What a triangle of the sample holds throughout the search.</summary>
    public static long Bytes(int origins, int lags) =>
        TriangleBatch.Bytes(origins, lags) + Increments.Bytes(origins, lags) + TriangleEquations.Bytes(origins, lags);

    /// <summary>Null if no triangle has residuals to tell its noise by.</summary>
    public static EffectVariances? Run(Book book, TriangleBatch sample, double? origin, double? calendar)
    {
        var all = new TriangleEquations?[sample.Count];
        book.Parallel(sample.Count, place =>
        {
            var increments = new Increments(sample[place], bookNoise: 0);
            bool tells = increments.HasOwnNoise && TriangleEquations.CanHold(sample[place]);
            all[place] = tells ? new TriangleEquations(sample[place], increments) : null;
        });

        // One that has no digits left at the largest variances would make the sum NaN for all.
        EffectVariances largest = At([Largest, Largest]);
        TriangleEquations[] used = [.. all.OfType<TriangleEquations>().Where(each => double.IsFinite(each.Deviance(largest)))];
        if (used.Length == 0)
        {
            return null;
        }

        return At(Compass.Minimise(Deviance, [Axis(origin), Axis(calendar)], book.Parallel));

        EffectVariances At(double[] point) => new(origin ?? Variance(point[0]), calendar ?? Variance(point[1]));

        double Deviance(double[] point)
        {
            EffectVariances variances = At(point);
            double deviance = used.Sum(each => each.Deviance(variances));
            return double.IsFinite(deviance) ? deviance : double.MaxValue;
        }
    }

    private static CompassAxis Axis(double? given) => new(Start, given is null ? 1 : 0, 0, Largest);

    private static double Variance(double coordinate) => Math.Pow(Unit * Math.Sinh(coordinate), 2);
}
