using Credibility.Core.Scalar;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Credibility.Tests.Hierarchical;

/// <summary>The full error by brute force: dense algebra on the risks' means, at every point of a fixed grid.</summary>
internal static class FullErrorOracle
{
    /// <summary>The mean and the mean square of the true mean of each node, which is given by its path.</summary>
    /// <param name="book">Its variances must be about 1, and its within variance about 4.</param>
    /// <param name="nodes">A place of -1 is a node that the book lacks.</param>
    /// <param name="within">Null to integrate over it.</param>
    /// <param name="between">The same for each level.</param>
    /// <param name="prior">Null for a flat one.</param>
    /// <param name="taper">The prior density of the between variances' roots. Null for a flat one.</param>
    public static (double Mean, double Square)[] Moments(
        TreeBook book, int[][] nodes, double? within, double?[] between, MeanPrior? prior, Func<double[], double>? taper = null)
    {
        TreeRow[] risks = [.. book.Rows.GroupBy(row => row.Path[^1]).Select(rows => new TreeRow(
            rows.First().Path,
            rows.Sum(row => row.Weight),
            rows.Sum(row => row.Weight * row.Ratio) / rows.Sum(row => row.Weight)))];
        double squares = book.Rows.Sum(row =>
            row.Weight * Math.Pow(row.Ratio - risks.First(risk => risk.Path[^1] == row.Path[^1]).Ratio, 2));
        Vector<double> means = Vector<double>.Build.Dense([.. risks.Select(risk => risk.Ratio - (prior?.Mean ?? 0))]);
        Vector<double> ones = Vector<double>.Build.Dense(risks.Length, 1);
        double total = 0;
        var sums = new (double Mean, double Square)[nodes.Length];
        foreach ((double[] variances, double width) in Grid([.. between.Select(Roots), Scales(within)]))
        {
            double noise = variances[^1];
            double Shared(int[] left, int[] right) => TreeBook.Covariance(left, right, variances[..^1], prior);
            Cholesky<double> factor = Matrix<double>.Build.Dense(
                risks.Length,
                risks.Length,
                (i, j) => Shared(risks[i].Path, risks[j].Path) + (i == j ? noise / risks[i].Weight : 0)).Cholesky();
            Vector<double> toOnes = factor.Solve(ones);
            double information = toOnes.Sum(), collective = prior is null ? toOnes * means / information : 0;
            Vector<double> pulls = factor.Solve(means - collective);
            double deviance = factor.DeterminantLn + (pulls * (means - collective)) + (prior is null ? Math.Log(information) : 0)
                + ((book.Rows.Length - risks.Length) * Math.Log(noise)) + (squares / noise);
            double mass = width * (taper?.Invoke(variances) ?? 1) * Math.Exp(-deviance / 2);
            total += mass;
            foreach ((int place, int[] node) in nodes.Index())
            {
                Vector<double> shared = Vector<double>.Build.Dense(risks.Length, i => Shared(node, risks[i].Path));
                double mean = (prior?.Mean ?? collective) + (shared * pulls), left = 1 - (shared * toOnes);
                double mse = Shared(node, node) - (shared * factor.Solve(shared))
                    + (prior is null ? left * left / information : 0);
                sums[place] = (sums[place].Mean + (mass * mean), sums[place].Square + (mass * (mse + (mean * mean))));
            }
        }

        return Array.ConvertAll(sums, sum => (sum.Mean / total, sum.Square / total));
    }

    public static double About(this (double Mean, double Square) moments, double premium) =>
        moments.Square - (2 * premium * moments.Mean) + (premium * premium);

    /// <summary>Even in the arctangent of the root, which reaches to infinity.</summary>
    private static (double Variance, double Width)[] Roots(double? given) => given is { } known
        ? [(known, 1)]
        : [.. Enumerable.Range(0, 24).Select(i => Math.Pow(Math.Tan((i + 0.5) * Math.PI / 48), 2)).Select(v => (v, 1 + v))];

    private static (double Variance, double Width)[] Scales(double? given) =>
        given is { } known ? [(known, 1)] : [.. Enumerable.Range(-6, 16).Select(i => (4 * Math.Exp(0.3 * i), 1.0))];

    private static IEnumerable<(double[] Variances, double Width)> Grid((double Variance, double Width)[][] axes) => axes is []
        ? [([], 1)]
        : Grid(axes[1..]).SelectMany(rest =>
            axes[0].Select(point => ((double[])[point.Variance, .. rest.Variances], point.Width * rest.Width)));
}
