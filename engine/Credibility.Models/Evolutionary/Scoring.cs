using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Evolutionary;

/// <summary>A deviance, its gradient, and a stand-in for its second derivatives that has no negative eigenvalue.</summary>
internal sealed record Score(double Deviance, Vector<double> Gradient, Matrix<double> Information)
{
    public bool IsFinite => double.IsFinite(Deviance + Gradient.Sum() + Information.Trace());

    /// <summary>The size of any sums that cancel in the deviance, and leave it their rounding.</summary>
    public double Cancelled { get; init; }

    /// <summary>For each coordinate, a step along which the curvature is 1: about a standard error.</summary>
    public Vector<double> Units =>
        Information.Diagonal().Map(curvature => curvature > 0 ? 1 / Math.Sqrt(curvature) : 1, Zeros.Include);
}

/// <summary>The range of one coordinate, and the step in it that no longer matters, given its value.</summary>
internal sealed record Bounds(double Low, double High, Func<double, double> Negligible);

/// <summary>Where a search ended. The score is that of the last pass, a negligible step away.</summary>
internal sealed record Optimum(Vector<double> Point, Score Score, bool Converged, int Iterations);

/// <summary>
/// Fisher's scoring within bounds, which it reaches exactly. On a large book that follows the model, each pass gains several
/// digits. On others the information is not the curvature, so later steps correct it by the gradients seen, as BFGS does.
/// </summary>
/// <param name="evaluate">One pass.</param>
/// <param name="bounds">For each coordinate.</param>
/// <param name="terms">The number of terms in the deviance, which sets its rounding.</param>
internal sealed class Scoring(Func<Vector<double>, Score> evaluate, Bounds[] bounds, double terms)
{
    private const int MaxIterations = 200, MaxTrials = 30, PlainSteps = 2, Remembered = 6;
    private const double StandardErrors = 1e-8, Ridge = 1e-7, StalledFactor = 100;

    public Optimum Minimise(Vector<double> point)
    {
        Score here = evaluate(point);
        List<(Vector<double> Step, Vector<double> Change)> secants = [];
        int iterations = 0;
        while (here.IsFinite && iterations < MaxIterations)
        {
            Vector<double> target = Target(point, here, Corrected(here.Information, secants)), units = here.Units;
            double length = Enumerable.Range(0, point.Count).Max(
                i => Math.Abs(target[i] - point[i]) / Math.Max(bounds[i].Negligible(point[i]), StandardErrors * units[i]));
            if (length <= 1)
            {
                return new Optimum(target, here, Converged: true, iterations + 1);
            }

            if (SearchLine(point, here, target) is var (next, there))
            {
                iterations++;
                if (iterations > PlainSteps)
                {
                    secants = [.. secants.TakeLast(Remembered - 1), (next - point, there.Gradient - here.Gradient)];
                }

                (point, here) = (next, there);
            }
            else if (secants.Count > 0)
            {
                secants.Clear();
            }
            else
            {
                return new Optimum(point, here, Converged: length <= StalledFactor, iterations);
            }
        }

        return new Optimum(point, here, Converged: false, iterations);
    }

    private static Matrix<double> Corrected(Matrix<double> curvature, List<(Vector<double>, Vector<double>)> secants)
    {
        foreach ((Vector<double> step, Vector<double> change) in secants)
        {
            Vector<double> expected = curvature * step;
            if (step * expected > 0 && step * change > 1e-3 * (step * expected))
            {
                curvature += (change.OuterProduct(change) / (step * change))
                    - (expected.OuterProduct(expected) / (step * expected));
            }
        }

        return curvature;
    }

    /// <summary>Near the minimum a sum over millions of rows no longer resolves a step, and the slope decides.</summary>
    private (Vector<double> Point, Score Score)? SearchLine(Vector<double> from, Score here, Vector<double> target)
    {
        double rounding = (1e-12 * (Math.Abs(here.Deviance) + terms)) + (1e-14 * here.Cancelled);
        for (int trial = 0; trial < MaxTrials; trial++)
        {
            Score there = evaluate(target);
            Vector<double> step = target - from;
            double fall = here.Deviance - there.Deviance, slope = here.Gradient * step;
            bool flattens = there.Gradient * step <= -0.8 * slope;
            if (there.IsFinite && (fall > rounding - (0.05 * slope) || (fall >= -rounding && flattens)))
            {
                return (target, there);
            }

            target = from + (0.4 * step);
        }

        return null;
    }

    /// <summary>The minimum of the quadratic within the bounds. Every choice of those to touch is tried.</summary>
    private Vector<double> Target(Vector<double> point, Score here, Matrix<double> curvature)
    {
        Vector<double> units = here.Units, gradient = here.Gradient.PointwiseMultiply(units), best = point;
        Matrix<double> scaled =
            curvature.MapIndexed((i, j, entry) => (entry * units[i] * units[j]) + (i == j ? Ridge : 0), Zeros.Include);
        Matrix<double> identity = Matrix<double>.Build.DenseIdentity(point.Count);
        IEnumerable<double?[]> choices = [[]];
        foreach (Bounds range in bounds)
        {
            double?[] ends = [null, .. new[] { range.Low, range.High }.Where(double.IsFinite)];
            choices = choices.SelectMany(choice => ends.Select(end => (double?[])[.. choice, end]));
        }

        double lowest = double.PositiveInfinity;
        foreach (double?[] held in choices)
        {
            Vector<double> forced = point.MapIndexed((i, value) => (held[i] - value) / units[i] ?? 0, Zeros.Include);
            Vector<double> pull = (gradient + (scaled * forced)).MapIndexed((i, entry) => held[i] is null ? -entry : 0);
            Vector<double> step = forced + scaled
                .MapIndexed((i, j, entry) => held[i] is null && held[j] is null ? entry : identity[i, j], Zeros.Include)
                .Solve(pull);
            Vector<double> target = point.MapIndexed((i, value) => held[i] ?? value + (step[i] * units[i]), Zeros.Include);
            double change = (gradient * step) + (step * (scaled * step) / 2);
            if (change < lowest && bounds.Select((range, i) => target[i] >= range.Low && target[i] <= range.High).All(ok => ok))
            {
                (best, lowest) = (target, change);
            }
        }

        return best;
    }
}
