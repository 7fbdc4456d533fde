using System.Numerics.Tensors;

namespace Credibility.Core.Numerics;

/// <summary>
/// Returns a function's value and writes its gradient. A value that is not finite marks a point as out of bounds.
/// </summary>
internal delegate double Objective(ReadOnlySpan<double> point, Span<double> gradient);

/// <summary>Where a search ended. Without convergence, that is the best point it reached.</summary>
internal sealed record Minimum(double[] Point, double Value, bool Converged, int Iterations, int Evaluations);

/// <summary>
/// BFGS for functions whose every evaluation is a pass over a book. Near the minimum a sum over millions of risks no
/// longer resolves a step, while its gradient does, so there the line search trusts slopes (Hager and Zhang, 2005).
/// A search that compares values alone stops at half the digits.
/// </summary>
internal sealed class QuasiNewton
{
    private const double StepTolerance = 1e-8, GradientTolerance = 1e-6, StalledTolerance = 1e-5, StalledGradient = 1e-3;
    private const double SufficientDecrease = 1e-4, SufficientFlattening = 0.9;
    private const int MaxTrials = 40;

    private readonly Objective _objective;
    private readonly int _size;
    private readonly double[][] _inverseHessian;
    private int _evaluations;

    private QuasiNewton(Objective objective, int size)
    {
        _objective = objective;
        _size = size;
        _inverseHessian = [.. Enumerable.Range(0, size).Select(_ => new double[size])];
        Forget();
    }

    /// <summary>
    /// Finds a local minimum to about 1e-8 in each coordinate. Scale the coordinates so that the curvature along each is
    /// roughly 1 (for a deviance: a unit is about a standard error). Search over the square root of a variance, from a
    /// start above 0: a minimum at 0 is then an ordinary one.
    /// </summary>
    /// <param name="objective">The function and its gradient.</param>
    /// <param name="start">A point within bounds.</param>
    /// <param name="maxIterations">After so many the search ends unconverged.</param>
    /// <param name="tolerances">Replaces the 1e-8, coordinate by coordinate.</param>
    /// <param name="valueError">The rounding in a value that is the difference of much larger terms.</param>
    public static Minimum Minimise(
        Objective objective,
        ReadOnlySpan<double> start,
        int maxIterations = 300,
        double[]? tolerances = null,
        double valueError = 0) =>
        new QuasiNewton(objective, start.Length).Run(start.ToArray(), maxIterations, tolerances, valueError);

    private Minimum Run(double[] start, int maxIterations, double[]? tolerances, double valueError)
    {
        // The largest entry, had every coordinate the usual tolerance.
        double Largest(double[] values) => values
            .Select((value, i) => tolerances is null ? value : value * StepTolerance / tolerances[i])
            .Aggregate(0.0, (max, value) => Math.Max(max, Math.Abs(value)));

        Probe here = Evaluate(start);
        bool converged = false, fresh = true;
        int iterations = 0;
        while (here.IsFinite)
        {
            double[] direction = Array.ConvertAll(_inverseHessian, row => -Dot(row, here.Gradient));
            converged = Largest(direction) <= StepTolerance && Largest(here.Gradient) <= GradientTolerance;
            bool withinRounding = Largest(direction) <= StalledTolerance && Largest(here.Gradient) <= StalledGradient;
            if (converged || iterations == maxIterations)
            {
                converged = withinRounding;
                break;
            }

            if (SearchLine(here, direction, valueError) is { } next)
            {
                Learn(Along(next.Point, here.Point, -1), Along(next.Gradient, here.Gradient, -1));
                (here, fresh) = (next, false);
                iterations++;
                continue;
            }

            // Either rounding has swamped the gradient, or the curvature learnt so far misleads.
            converged = withinRounding;
            if (converged || fresh)
            {
                break;
            }

            Forget();
            fresh = true;
        }

        return new Minimum(here.Point, here.Value, converged, iterations, _evaluations);
    }

    /// <summary>
    /// A point that meets the strong Wolfe conditions, give or take the value's rounding; null if none is found.
    /// </summary>
    private Probe? SearchLine(Probe from, double[] direction, double valueError)
    {
        double slope = Dot(from.Gradient, direction);
        double rounding = 1e-9 + (1e-11 * Math.Abs(from.Value)) + valueError;
        (double Step, double Slope) low = (0, slope), high = (double.PositiveInfinity, double.NaN);
        if (!(slope < 0))
        {
            return null;
        }

        double step = 1;
        for (int trial = 0; trial < MaxTrials; trial++)
        {
            Probe probe = Evaluate(Along(from.Point, direction, step));
            double probeSlope = probe.IsFinite ? Dot(probe.Gradient, direction) : double.NaN;
            bool lower = probe.IsFinite && probe.Value <= from.Value + (SufficientDecrease * step * slope) + rounding;
            if (lower && Math.Abs(probeSlope) <= -SufficientFlattening * slope)
            {
                return probe;
            }

            if (lower && probeSlope < 0)
            {
                low = (step, probeSlope);
            }
            else
            {
                high = (step, probeSlope);
            }

            double share = high.Slope > 0 ? Math.Clamp(low.Slope / (low.Slope - high.Slope), 0.1, 0.9) : 0.3;
            step = double.IsFinite(high.Step) ? low.Step + (share * (high.Step - low.Step)) : 4 * step;
        }

        return null;
    }

    /// <summary>The BFGS update of the inverse Hessian.</summary>
    private void Learn(double[] step, double[] gradientChange)
    {
        double curvature = Dot(step, gradientChange);
        if (!(curvature > 0))
        {
            return;
        }

        double[] expected = Array.ConvertAll(_inverseHessian, row => Dot(row, gradientChange));
        double stretch = 1 + (Dot(gradientChange, expected) / curvature);
        for (int i = 0; i < _size; i++)
        {
            for (int j = 0; j < _size; j++)
            {
                double cross = (expected[i] * step[j]) + (step[i] * expected[j]);
                _inverseHessian[i][j] += ((stretch * step[i] * step[j]) - cross) / curvature;
            }
        }
    }

    private void Forget()
    {
        for (int i = 0; i < _size; i++)
        {
            Array.Clear(_inverseHessian[i]);
            _inverseHessian[i][i] = 1;
        }
    }

    private Probe Evaluate(double[] point)
    {
        _evaluations++;
        double[] gradient = new double[_size];
        return new Probe(point, _objective(point, gradient), gradient);
    }

    private static double Dot(double[] left, double[] right) => left.Select((value, i) => value * right[i]).Sum();

    private static double[] Along(double[] from, double[] direction, double step)
    {
        double[] to = new double[from.Length];
        TensorPrimitives.MultiplyAdd<double>(direction, step, from, to);
        return to;
    }

    private sealed record Probe(double[] Point, double Value, double[] Gradient)
    {
        public bool IsFinite { get; } = double.IsFinite(Value) && Array.TrueForAll(Gradient, double.IsFinite);
    }
}
