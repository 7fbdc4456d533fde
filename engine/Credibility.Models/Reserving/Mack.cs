using MathNet.Numerics.LinearRegression;

namespace Credibility.Models.Reserving;

/// <summary>The mse of a triangle's own chain ladder (Mack, 1993), by its recursion over the steps.</summary>
internal static class Mack
{
    /// <summary>Factors this close are equal. A variance of mere rounding would tilt the line through the logarithms.</summary>
    private const double Rounding = 1e-12;

    /// <summary>
    /// Fills in each origin's, and returns that of the total. They are NaN if the pattern is not the triangle's chain ladder,
    /// if a running total is negative, or if a step that they need has no variance.
    /// </summary>
    public static double Mse(TriangleCells cells, Span<double> origins)
    {
        origins.Fill(double.NaN);
        if (Steps(cells) is not { } steps)
        {
            return double.NaN;
        }

        Span<double> entering = stackalloc double[cells.Lags];
        entering.Clear();
        for (int origin = 0; origin < cells.Origins; origin++)
        {
            int latest = cells.Latest(origin);
            if (latest < 0 || cells.Developed[latest] <= 0)
            {
                continue;
            }

            var own = new Projection(cells.Paid(origin)[latest], 0);
            entering[latest] += double.IsNaN(cells.Reserve(origin)) ? 0 : own.Amount;
            foreach (Step step in steps.AsSpan(latest))
            {
                own = own.After(step);
            }

            origins[origin] = own.Mse;
        }

        Projection total = default;
        for (int lag = 0; lag < steps.Length; lag++)
        {
            total = (total with { Amount = total.Amount + entering[lag] }).After(steps[lag]);
        }

        return total.Mse;
    }

    private static Step[]? Steps(TriangleCells cells)
    {
        int count = cells.Lags - 1;
        Span<double> before = stackalloc double[count], after = stackalloc double[count], variances = stackalloc double[count];
        before.Clear();
        after.Clear();
        for (int origin = 0; origin < cells.Origins; origin++)
        {
            ReadOnlySpan<double> paid = cells.Paid(origin);
            for (int lag = 0; lag < paid.Length; lag++)
            {
                if (paid[lag] < 0)
                {
                    return null;
                }

                if (lag > 0 && !double.IsNaN(paid[lag - 1] + paid[lag]))
                {
                    before[lag - 1] += paid[lag - 1];
                    after[lag - 1] += paid[lag];
                }
            }
        }

        if (!IsUsed(Pattern.ChainLadder(before, after, hasLosses: true), cells.Developed))
        {
            return null;
        }

        for (int lag = 0; lag < count; lag++)
        {
            variances[lag] = Variance(cells, lag, after[lag] / before[lag]);
        }

        Extrapolate(variances);
        var steps = new Step[count];
        for (int lag = 0; lag < count; lag++)
        {
            steps[lag] = new(before[lag], after[lag] / before[lag], variances[lag]);
        }

        return steps;
    }

    private static bool IsUsed(Pattern own, double[] developed) => own.Status.IsFitted()
        && own.Developed.Zip(developed).All(pair => Math.Abs(pair.First - pair.Second) <= 1e-9 * pair.First);

    /// <summary>An origin with nothing paid has no factor, and does not count. NaN if fewer than two do.</summary>
    private static double Variance(TriangleCells cells, int lag, double factor)
    {
        double squares = 0;
        int count = 0;
        for (int origin = 0; origin < cells.Origins; origin++)
        {
            ReadOnlySpan<double> paid = cells.Paid(origin);
            if (lag + 1 < paid.Length && paid[lag] > 0 && !double.IsNaN(paid[lag + 1]))
            {
                double gap = (paid[lag + 1] / paid[lag]) - factor;
                squares += Math.Abs(gap) > Rounding * factor ? paid[lag] * gap * gap : 0;
                count++;
            }
        }

        return count > 1 ? squares / (count - 1) : double.NaN;
    }

    /// <summary>
    /// A step with one factor takes its variance from a line through the logarithms of those above 0. Without two of those,
    /// it takes that of the step before.
    /// </summary>
    private static void Extrapolate(Span<double> variances)
    {
        List<double> lags = [], logarithms = [];
        for (int lag = 0; lag < variances.Length; lag++)
        {
            if (variances[lag] > 0)
            {
                lags.Add(lag);
                logarithms.Add(Math.Log(variances[lag]));
            }
        }

        (double Intercept, double Slope)? line = lags.Count > 1 ? SimpleRegression.Fit([.. lags], [.. logarithms]) : null;
        for (int lag = 1; lag < variances.Length; lag++)
        {
            if (double.IsNaN(variances[lag]))
            {
                variances[lag] = line is { } trend ? Math.Exp(trend.Intercept + (trend.Slope * lag)) : variances[lag - 1];
            }
        }
    }

    private readonly record struct Step(double Base, double Factor, double Variance);

    private readonly record struct Projection(double Amount, double Mse)
    {
        /// <summary>Nothing develops from nothing, nor over a step without losses.</summary>
        public Projection After(Step step)
        {
            if (Amount == 0 || step.Base == 0)
            {
                return this;
            }

            double process = step.Variance * Amount, estimation = process * (Amount / step.Base);
            return new(Amount * step.Factor, (Mse * step.Factor * step.Factor) + process + estimation);
        }
    }
}
