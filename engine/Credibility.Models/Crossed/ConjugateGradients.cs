using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Models.Crossed;

/// <summary>The mean, and the effects by factor and level, as an iteration left them.</summary>
internal sealed record IterativeSolution(double Mean, double[][] Effects, int Iterations, bool Converged);

/// <summary>
/// Solves the mixed-model equations with one pass over the cells an iteration. The mean trades off against a shift of all
/// of a factor's levels, which would slow the iteration down. So each factor's effects are kept summing to 0, and their
/// shift joins the mean, which is eliminated like the largest factor. A given mean leaves those shifts as a random mean,
/// to which its own variance adds.
/// </summary>
internal sealed class ConjugateGradients
{
    public const int MaxIterations = 10_000;

    // Of the first residual. Fixed effects are wanted only for their residual squares, whose error is the square of theirs;
    // their equations are singular, and iterating on the rounding would diverge.
    private const double Tolerance = 1e-14, FixedTolerance = 1e-11;

    private readonly Margins _margins;
    private readonly CellPasses _passes;
    private readonly ReducedEquations _equations;
    private readonly double[] _penalties;
    private readonly double[] _inverseDiagonal;

    private ConjugateGradients(Margins margins, double[] precisions, double[] penalties, double centre)
    {
        (_margins, _passes, _penalties) = (margins, margins.Passes, penalties);
        _equations = new ReducedEquations(_passes, precisions, penalties[margins.Cells.Largest], centre);
        _inverseDiagonal = new double[_passes.Slots];
        foreach (int factor in Active)
        {
            double[] weights = margins.Weights[factor];
            for (int level = 0, slot = _passes.Offsets[factor]; level < weights.Length; level++, slot++)
            {
                double diagonal = penalties[factor] > 0 ? _equations.Diagonal[slot] + penalties[factor] : weights[level];
                _inverseDiagonal[slot] = weights[level] > 0 ? 1 / diagonal : 0;
            }
        }
    }

    private IEnumerable<int> Active => _passes.Others.Where(factor => double.IsFinite(_penalties[factor]));

    /// <summary>The best linear predictor, from the precisions of the cells' means and each factor's variance.</summary>
    public static IterativeSolution Solve(
        Margins margins, double[] precisions, double[] between, double? mean, double meanVariance = 0,
        int maxIterations = MaxIterations)
    {
        double centre = mean ?? margins.Mean;
        var solver = new ConjugateGradients(margins, precisions, [.. between.Select(variance => 1 / variance)], centre);
        ReducedEquations equations = solver._equations;
        double shiftVariance = meanVariance + solver.Active.Sum(factor => between[factor] / margins.Observed[factor]);
        double gain = 1 / (equations.MeanDiagonal + (mean is null ? 0 : 1 / shiftVariance));
        (double[] slots, int iterations, bool converged) = solver.Iterate(gain, Tolerance, 0, maxIterations);
        double shift = gain * (equations.MeanRight - TensorPrimitives.Dot<double>(equations.MeanColumn, slots));
        double[][] effects = margins.Passes.Split(equations.LargestEffects(slots, shift), slots);
        if (mean is null)
        {
            return new IterativeSolution(centre + shift, effects, iterations, converged);
        }

        foreach (int factor in solver.Active)
        {
            double share = shift * (between[factor] / margins.Observed[factor] / shiftVariance);
            effects[factor] = [.. effects[factor].Zip(margins.Weights[factor], (effect, w) => w > 0 ? effect + share : 0)];
        }

        double update = meanVariance > 0 ? shift * (meanVariance / shiftVariance) : 0;
        return new IterativeSolution(centre + update, effects, iterations, converged);
    }

    /// <summary>A weighted least squares fit of the additive model to cells whose weighted squares are given.</summary>
    public static IterativeSolution SolveFixed(Margins margins, double totalSquares)
    {
        var solver = new ConjugateGradients(margins, margins.Cells.Weights, new double[margins.Cells.Factors], margins.Mean);
        (double[] slots, int iterations, bool converged) = solver.Iterate(0, FixedTolerance, totalSquares, MaxIterations);
        return new(margins.Mean, margins.Passes.Split(solver._equations.LargestEffects(slots, 0), slots), iterations, converged);
    }

    private (double[] Slots, int Iterations, bool Converged) Iterate(double meanGain, double tolerance, double scale, int limit)
    {
        double[] column = _equations.MeanColumn, residual = new double[column.Length];
        double[] solution = new double[column.Length], direction = new double[column.Length], step = new double[column.Length];
        TensorPrimitives.MultiplyAdd<double>(column, -meanGain * _equations.MeanRight, _equations.Right, residual);
        double previous = double.PositiveInfinity;
        for (int iteration = 0; ; iteration++)
        {
            Centre(residual);
            TensorPrimitives.Multiply<double>(residual, _inverseDiagonal, step);
            double size = TensorPrimitives.Dot<double>(residual, step);
            scale = iteration == 0 ? Math.Max(scale, size) : scale;
            bool converged = size <= tolerance * tolerance * scale;
            if (converged || iteration == limit || !double.IsFinite(size))
            {
                return (solution, iteration, converged);
            }

            Centre(step);
            TensorPrimitives.MultiplyAdd<double>(direction, size / previous, step, direction);
            double[] product = _equations.Times(direction);
            TensorPrimitives.MultiplyAdd(column, -meanGain * TensorPrimitives.Dot<double>(column, direction), product, product);
            foreach (int factor in Active)
            {
                Span<double> own = Of(product, factor);
                TensorPrimitives.MultiplyAdd<double>(Of(direction, factor), _penalties[factor], own, own);
            }

            double length = size / TensorPrimitives.Dot<double>(direction, product);
            TensorPrimitives.MultiplyAdd<double>(direction, length, solution, solution);
            TensorPrimitives.MultiplyAdd<double>(product, -length, residual, residual);
            previous = size;
        }
    }

    private Span<double> Of(double[] slots, int factor) =>
        slots.AsSpan(_passes.Offsets[factor], _passes.Cells.LevelCounts[factor]);

    /// <summary>Makes each factor's observed levels sum to 0. Its other levels are 0 and stay so.</summary>
    [MethodImpl(Simd.Hot)]
    private void Centre(double[] slots)
    {
        foreach (int factor in Active)
        {
            Span<double> own = Of(slots, factor);
            double[] weights = _margins.Weights[factor];
            double mean = TensorPrimitives.Sum<double>(own) / _margins.Observed[factor];
            for (int level = 0; level < own.Length; level++)
            {
                own[level] -= weights[level] > 0 ? mean : 0;
            }
        }
    }
}
