using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Models.Crossed.Exact;

/// <summary>
/// Newton's method on the variances, bounded at 0, with the average information for the curvature (Gilmour, Thompson and
/// Cullis, 1995). That is close in a large book but not in a small one, so the latest short steps correct it, as in BFGS.
/// </summary>
internal static class InformationSearch
{
    private const double Tolerance = 1e-8, StalledTolerance = 1e-6;
    private const int MaxIterations = 300, MaxTrials = 30, MaxStalls = 8, Memory = 8;

    public static (double[] Point, bool Converged, int Iterations) Minimise(Likelihood likelihood, Derivatives start)
    {
        Derivatives here = likelihood.Profiled(start);
        var secants = new List<(double[] Step, double[] Change)>();
        for (int iteration = 0, stalls = 0; ; iteration++)
        {
            double[] step = BoundedStep(here, Corrected(here.Information, secants));
            double length = Length(here, step);
            bool withinRounding = length <= StalledTolerance;
            stalls += withinRounding ? 1 : 0;
            if (length <= Tolerance || stalls == MaxStalls || iteration == MaxIterations)
            {
                return (Along(here.Point, step, withinRounding ? 1 : 0), withinRounding, iteration);
            }

            if (SearchLine(likelihood, here, step) is not { } next)
            {
                if (withinRounding || secants.Count == 0)
                {
                    return (here.Point, withinRounding, iteration);
                }

                secants.Clear();
                continue;
            }

            next = likelihood.Profiled(next);
            secants.Add((Along(next.Point, here.Point, -1), Along(next.Gradient, here.Gradient, -1)));

            // The curvature changes over a long step, and what was learnt before it no longer holds.
            bool isShort = here.Deviance - next.Deviance < 0.02;
            secants.RemoveRange(0, isShort ? Math.Max(0, secants.Count - Memory) : secants.Count);
            here = next;
        }
    }

    /// <summary>The most that a variance moves, relative to itself or to its standard error, whichever is larger.</summary>
    private static double Length(Derivatives here, double[] step) => step.Select((move, k) => move == 0 ? 0 : Math.Abs(move)
        * Math.Min(1 / here.Point[k], Math.Max(Math.Sqrt(Math.Abs(here.Information[k][k])), Math.Abs(here.Gradient[k]))))
        .Aggregate(Math.Max);

    /// <summary>Near the minimum the deviance no longer resolves a step, while its slope does.</summary>
    private static Derivatives? SearchLine(Likelihood likelihood, Derivatives from, double[] step)
    {
        double slope = Dot(from.Gradient, step), share = 1;
        double rounding = 1e-8 + (1e-11 * (Math.Abs(from.LogDeterminant) + from.Squares));
        if (!(slope < 0))
        {
            return null;
        }

        for (int trial = 0; trial < MaxTrials; trial++)
        {
            Derivatives? probe = likelihood.At(Along(from.Point, step, share));
            double gain = from.Deviance - probe?.Deviance ?? double.NaN;
            double probeSlope = probe is null ? double.NaN : Dot(probe.Gradient, step);
            if (gain > rounding - (0.1 * share * slope) || (gain > -rounding && probeSlope <= -0.8 * slope))
            {
                return probe;
            }

            share *= probeSlope > 0 ? Math.Clamp(slope / (slope - probeSlope), 0.2, 0.7) : 0.5;
        }

        return null;
    }

    /// <summary>
    /// Minimises the quadratic model one variance at a time, which copes with bounds and with directions the data cannot see.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private static double[] BoundedStep(Derivatives here, double[][] curvature)
    {
        int count = here.Point.Length;
        double[] step = new double[count], gradient = [.. here.Gradient];
        double first = 0;
        for (int sweep = 0; sweep < Math.Clamp(2e8 / count / count, 100, 20_000); sweep++)
        {
            double gain = 0;
            for (int k = 0; k < count; k++)
            {
                // The climb back from 0 is slow, so a variance that still explains half an effect falls by tenths at most.
                double minStep = (here.Point[k] * here.Traces[k] > 0.5 ? -0.9 : -1) * here.Point[k];
                double[] row = curvature[k];
                double best = step[k];
                if (row[k] > 0)
                {
                    best = Math.Max(minStep, step[k] - (gradient[k] / row[k]));
                }
                else if (gradient[k] > 0)
                {
                    best = minStep;
                }

                double move = best - step[k];
                gain -= move * gradient[k];
                step[k] = best;
                if (move != 0)
                {
                    TensorPrimitives.MultiplyAdd<double>(row, move, gradient, gradient);
                }
            }

            first = Math.Max(first, gain);
            if (gain <= 1e-14 * first)
            {
                break;
            }
        }

        return step;
    }

    [MethodImpl(Simd.Hot)]
    private static double[][] Corrected(double[][] information, List<(double[] Step, double[] Change)> secants)
    {
        double[][] curvature = Array.ConvertAll(information, row => row.ToArray());
        foreach ((double[] step, double[] change) in secants)
        {
            double[] expected = Array.ConvertAll(curvature, row => Dot(row, step));
            double assumed = Dot(expected, step), found = Dot(change, step);
            if (!(assumed > 0 && found > 1e-3 * assumed))
            {
                continue;
            }

            for (int k = 0; k < step.Length; k++)
            {
                for (int l = 0; l < step.Length; l++)
                {
                    curvature[k][l] += (change[k] * change[l] / found) - (expected[k] * expected[l] / assumed);
                }
            }
        }

        return curvature;
    }

    [MethodImpl(Simd.Hot)]
    private static double Dot(double[] left, double[] right)
    {
        double sum = 0;
        for (int i = 0; i < left.Length; i++)
        {
            sum += left[i] * right[i];
        }

        return sum;
    }

    private static double[] Along(double[] from, double[] direction, double step)
    {
        double[] to = new double[from.Length];
        TensorPrimitives.MultiplyAdd<double>(direction, step, from, to);
        return to;
    }
}
