using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Core.LinearBayes;

/// <summary>
/// Solves the normal equations by Gram–Schmidt, one observation at a time. Each decision compares a quantity with its own
/// scale, so none depends on units, and the errors are sums of squares, so none is negative.
/// </summary>
internal static class LinearSolver
{
    private const double Rounding = 1e-14;
    private const double Agreement = 1e-12;
    private const double FarDeviations = 5;

    public static LinearEstimate Solve(LinearProblem problem, bool homogeneous, CancellationToken cancellation = default)
    {
        int count = problem.Observed.Count;
        Vector<double> priorDeviations = problem.Unknowns.Deviations;
        List<Residual> unknowns = [.. problem.Unknowns.Names.Select((name, i) =>
            new Residual(name, problem.Unknowns.Loadings.Row(i), Vector<double>.Build.Dense(count), priorDeviations[i]))];
        List<Residual> open = [.. problem.Observations.Names.Select((name, i) => new Residual(
            name, problem.Observations.Loadings.Row(i), Vector<double>.Build.Dense(count, j => j == i ? 1 : 0),
            problem.Scales[i]))];
        if (homogeneous)
        {
            CancelMeans(problem, unknowns, open);
        }

        List<Residual> used = Orthogonalise(open, problem.Resolution, cancellation);
        foreach (Residual unknown in unknowns)
        {
            cancellation.ThrowIfCancellationRequested();
            used.ForEach(unknown.Remove);
            used.ForEach(unknown.Remove);
        }

        // Without means there is nothing to subtract, and a mean in other units than the data would only cost digits.
        Vector<double> surprise = homogeneous ? problem.Observed : problem.Observed - problem.Observations.Mean;
        double distance = Math.Sqrt(used.Sum(each => Math.Pow(each.Coefficients.DotProduct(surprise) / each.Deviation, 2)));
        open.ForEach(redundant => CheckAgreement(problem, redundant, surprise, distance));

        Matrix<double> weights = Matrix<double>.Build.DenseOfRowVectors(unknowns.Select(each => 0 - each.Coefficients));
        Vector<double> start = homogeneous ? Vector<double>.Build.Dense(unknowns.Count) : problem.Unknowns.Mean;
        var estimate = new LinearEstimate(problem, homogeneous)
        {
            Values = start + (weights * surprise),
            Constant = homogeneous ? start : start - (weights * problem.Observations.Mean),
            Weights = weights,
            ErrorRoot = Matrix<double>.Build.DenseOfRowVectors(unknowns.Select(each =>
                problem.Drowned is null && each.Deviation <= Rounding * each.Scale ? 0 * each.Loadings : each.Loadings)),
            Redundant = [.. open.Select(each => each.Name)],
            Warnings = [.. Warnings(problem, used, distance)],
        };
        return estimate.Values.Concat(estimate.Constant).Concat(unknowns.Select(each => each.Variance)).All(double.IsFinite)
            ? estimate
            : throw CredibilityException.Model("The numbers overflow. State the problem in units that bring them nearer to 1.");
    }

    /// <summary>
    /// A homogeneous estimate must be unbiased without a constant. One observation is spent on that: a multiple of it cancels
    /// every other mean, and what remains is a problem with no constraint.
    /// </summary>
    private static void CancelMeans(LinearProblem problem, List<Residual> unknowns, List<Residual> observations)
    {
        Vector<double> means = problem.Observations.Mean;
        if (means.All(mean => mean == 0))
        {
            if (problem.Unknowns.Mean.Any(mean => mean != 0))
            {
                throw CredibilityException.Model(
                    "Every observation has the mean 0, so no homogeneous estimate is unbiased. Leave out \"homogeneous\".");
            }

            return;
        }

        int best = Enumerable.Range(0, means.Count).Where(i => means[i] != 0).MaxBy(i => Math.Abs(means[i]) / problem.Scales[i]);
        Residual spent = observations[best];
        foreach ((Residual each, double mean) in unknowns.Zip(problem.Unknowns.Mean).Concat(observations.Zip(means)))
        {
            each.Subtract(each == spent ? 0 : mean / means[best], spent);
        }

        observations.RemoveAt(best);
    }

    /// <summary>Takes out the observations that say something new, made uncorrelated. Those left are redundant.</summary>
    private static List<Residual> Orthogonalise(List<Residual> open, double resolution, CancellationToken cancellation)
    {
        List<Residual> used = [];
        while (open.MaxBy(each => each.ShareLeft) is { } next && next.ShareLeft > resolution)
        {
            cancellation.ThrowIfCancellationRequested();

            // The second pass removes what rounding left of the first, which is large beside a precise observation's error.
            used.ForEach(next.Remove);
            used.Add(next);
            open.Remove(next);
            open.ForEach(each => each.Remove(next));
        }

        open.ForEach(each => used.ForEach(each.Remove));
        return used;
    }

    private static void CheckAgreement(LinearProblem problem, Residual redundant, Vector<double> surprise, double distance)
    {
        if (problem.Drowned is { } drowned)
        {
            throw CredibilityException.Model(
                $"The error of '{drowned}' is too small beside the prior's spread to be told from 0. Lower the variances of "
                + "\"prior_covariance\" to under 1e20 times the error's, or make that error exactly 0.");
        }

        double gap = redundant.Coefficients.DotProduct(surprise);
        double terms = redundant.Coefficients.PointwiseAbs().DotProduct(problem.Observed.PointwiseAbs() + problem.MeanScales);
        double unresolved = (FarDeviations * redundant.Deviation) + (Rounding * redundant.Scale * distance);
        if (Math.Abs(gap) <= (Agreement * terms) + unresolved)
        {
            return;
        }

        string[] others = [.. problem.Observations.Names
            .Where((name, i) => name != redundant.Name && Math.Abs(redundant.Coefficients[i]) is > 0 and var size
                && size * problem.Scales[i] >= 1e-9 * redundant.Scale)
            .Select(name => $"'{name}'")];
        string andOthers = others.Length > 0 ? $" and {string.Join(", ", others)}" : "";
        throw CredibilityException.Model(
            $"The values of \"observed\" contradict an exact constraint: '{redundant.Name}' is fixed by the prior"
            + $"{andOthers}, but is {Math.Abs(gap):G6} too "
            + $"{(gap > 0 ? "high" : "low")}. Correct the values, or give one of them a variance of its own.");
    }

    private static IEnumerable<Finding> Warnings(LinearProblem problem, List<Residual> used, double distance)
    {
        if (used.Find(each => each.ShareLeft < 100 * problem.Resolution) is { } faint)
        {
            yield return new Finding(
                ModelCodes.FewDigits,
                $"'{faint.Name}' differs from what the other observations say by little more than rounding, so the "
                + "results may have few correct digits. Make the prior less vague, or leave that observation out.");
        }

        if (used.Count > 0 && distance / Math.Sqrt(used.Count) is > FarDeviations and var typical)
        {
            yield return new Finding(
                ModelCodes.OffBalance,
                $"The observations lie {typical:G3} standard deviations from what the prior expects (root mean square), "
                + "so the stated errors are doubtful. Check the units, and that the covariances are not too small.");
        }
    }
}
