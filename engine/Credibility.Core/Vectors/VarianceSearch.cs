using Credibility.Core.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Core.Vectors;

/// <summary>One quasi-Newton search over the free variances, in coordinates fitted to the point where it starts.</summary>
internal sealed class VarianceSearch
{
    private const int WithinSlot = -1;

    private readonly VectorLikelihood _likelihood;
    private readonly VectorVariances _start;
    private readonly List<(int Slot, int First, RootChart Chart)> _charts = [];
    private readonly double _valueError;
    private int _size;
    private (double[] Point, VectorDeviance Deviance)? _latest;

    /// <param name="likelihood">The within variance is free if it has residuals.</param>
    /// <param name="start">Holds the variances that stay as they are.</param>
    /// <param name="levels">The chart of each level; null where Λ is fixed.</param>
    public VarianceSearch(VectorLikelihood likelihood, VectorSweep start, IReadOnlyList<RootChart?> levels)
    {
        (_likelihood, _start) = (likelihood, start.Variances);

        // Large terms nearly cancel where groups lie far apart, and in G′Λ where a large Λ is singular.
        _valueError = 1e-14 * start.Levels
            .Zip(_start.Between, (level, between) =>
                Math.Abs(level.Deviance) + level.Information.PointwiseMultiply(between).Enumerate().Sum(Math.Abs))
            .Sum();
        for (int level = 0; level < levels.Count; level++)
        {
            Add(level, levels[level]);
        }

        if (likelihood.Residuals is { } residuals)
        {
            int measures = _start.Within.RowCount;
            double fitted = start.Levels[^1].Observed * likelihood.Evidence.Size / measures;
            double[] freedom = [.. residuals.Observations.Select(count => Math.Max(count - fitted, 1 + (count / 4)))];
            Add(WithinSlot, new RootChart(
                Symmetric.Cholesky(_start.Within)!,
                [.. Enumerable.Repeat(1.0, measures)],
                residuals.IsDiagonal,
                (j, k) => (j == k ? 4 : 2) * freedom[j]));
        }
    }

    public (VectorDeviance End, int Iterations, bool Converged) Run(int maxIterations)
    {
        double[] tolerances = [.. _charts.SelectMany(part => part.Chart.Tolerances)];
        Minimum minimum = QuasiNewton.Minimise(Evaluate, new double[_size], maxIterations, tolerances, _valueError);
        VectorDeviance end = _latest is var (point, deviance) && point.AsSpan().SequenceEqual(minimum.Point)
            ? deviance
            : _likelihood.At(Variances(minimum.Point));
        return (end, minimum.Iterations, minimum.Converged);
    }

    private void Add(int slot, RootChart? chart)
    {
        if (chart is not null)
        {
            _charts.Add((slot, _size, chart));
            _size += chart.Count;
        }
    }

    private double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
    {
        VectorDeviance deviance;
        try
        {
            deviance = _likelihood.At(Variances(point));
        }
        catch (CredibilityException error) when (error.Failure == Failure.Model)
        {
            // A trial step went where the recursion cannot follow; the line search will take a shorter one.
            return double.NaN;
        }

        foreach ((int slot, int first, RootChart chart) in _charts)
        {
            Matrix<double> byVariance = slot == WithinSlot ? deviance.ByWithin! : deviance.ByBetween[slot];
            chart.WriteGradient(point[first..], byVariance, gradient[first..]);
        }

        _latest = (point.ToArray(), deviance);
        return deviance.Value;
    }

    private VectorVariances Variances(ReadOnlySpan<double> point)
    {
        Matrix<double> within = _start.Within;
        Matrix<double>[] between = [.. _start.Between];
        foreach ((int slot, int first, RootChart chart) in _charts)
        {
            Matrix<double> variance = chart.Variance(point[first..]);
            if (slot == WithinSlot)
            {
                within = variance;
            }
            else
            {
                between[slot] = variance;
            }
        }

        return new VectorVariances(within, between);
    }
}
