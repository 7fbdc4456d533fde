using Credibility.Core;
using Credibility.Core.Vectors;
using Credibility.Models.Shared;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Multivariate;

/// <summary>Checks that a book can support the parameters that are asked of it, and names the measures that cannot.</summary>
internal static class Requirements
{
    /// <summary>Squares within risks below this share of Σ W m² are the rounding of the ratios.</summary>
    private const double Rounding = 1e-29;

    /// <summary>An eigenvalue of the correlations below this is reported as 0.</summary>
    private const double Singular = 1e-9;

    /// <exception cref="CredibilityException">A measure has too few risks.</exception>
    public static void RequireRisks(Census census, VectorSettings given)
    {
        bool betweenIsGiven = !given.Between.Contains(null);
        for (int j = 0; j < given.Names.Count; j++)
        {
            if (census.Risks(j, j) == 0 && !(betweenIsGiven && given.Mean is not null && given.Within is not null))
            {
                throw CredibilityException.Model($"'{given.Names[j]}' has no observations: no row gives it a weight above 0. "
                    + "Check --weight and any window of periods, or give --mean, --within and --between.");
            }

            if (census.Risks(j, j) == 1 && !betweenIsGiven)
            {
                throw CredibilityException.Model($"Only one risk has observations of '{given.Names[j]}', so its variance between "
                    + "risks cannot be estimated. Check --levels and --weight, or give --between or --parameters.");
            }
        }
    }

    /// <summary>The within matrix, pooled over the risks.</summary>
    /// <exception cref="CredibilityException">It is singular.</exception>
    public static Matrix<double> PooledWithin(Census census, MultivariateSettings settings)
    {
        IReadOnlyList<string> names = settings.Names;
        RequireFinite(census.Products);
        for (int j = 0; j < names.Count; j++)
        {
            if (census.Freedom(j) == 0)
            {
                throw CredibilityException.Model($"No risk has two observations of '{names[j]}', so its within variance cannot "
                    + "be estimated. Give --within, or leave the last column out of --levels.");
            }

            if (census.Products[j, j] <= Rounding * census.Magnitude(j))
            {
                throw CredibilityException.Model($"'{names[j]}' does not vary within any risk, so the within matrix is singular. "
                    + "Leave the measure out, or give --within.");
            }
        }

        if (settings.Layout.SharesNoise && census.Freedom(0) < names.Count)
        {
            throw CredibilityException.Model($"The risks have only {census.Freedom(0)} observations beyond their first, too few "
                + $"for the within matrix of {names.Count} measures. Give --within, or rate fewer measures.");
        }

        Matrix<double> within = census.Products.MapIndexed((j, _, product) => product / census.Freedom(j));
        if (settings.Layout.IsPaired && Spectrum(within)[^1] < -Singular)
        {
            // Each entry has weights of its own, so nothing makes them a variance matrix. A search needs only a start.
            return settings.Given.Estimator == VectorEstimator.Reml
                ? Matrix<double>.Build.DenseOfDiagonalVector(within.Diagonal())
                : throw CredibilityException.Model("The correlations that ohlsson finds within the risks cannot all hold. Leave "
                    + "out any measure that follows from the others, or use --estimator reml, or give --within.");
        }

        RequireIndependent(census.Products, names, "Within the risks");
        return within;
    }

    /// <summary>
    /// With a weight for each measure no products of rows are kept. Where the weights are all alike, the risks' means
    /// still show a measure that others determine, whose noise the model would take for fresh evidence.
    /// </summary>
    public static void RequireIndependentMeans(Census census, Spread spread, MultivariateSettings settings)
    {
        int size = settings.Layout.Size;
        bool alike = Enumerable.Range(1, size - 1).All(
            j => census.Weight(j, j) == census.Weight(0, 0) && census.Risks(j, 0) == census.Risks(0, 0));
        if (!settings.Layout.SharesNoise && alike && census.Risks(0, 0) > size + 1 && spread.Products.Diagonal().Minimum() > 0)
        {
            RequireIndependent(spread.Products, settings.Names, "Over the risks' means");
        }
    }

    public static Matrix<double> RequireFinite(Matrix<double> matrix) =>
        Symmetric.IsFinite(matrix) ? matrix : throw Collective.OutOfRange();

    /// <summary>A warning for each pair of measures whose covariance between risks the book says nothing about.</summary>
    public static IEnumerable<Finding> UnsharedPairs(Census census, VectorSettings given) =>
        from j in Enumerable.Range(0, given.Names.Count)
        from k in Enumerable.Range(0, j)
        where given.Between[^1] is null && census.Risks(j, k) < 2
        select new Finding(
            ModelCodes.NotDetermined,
            $"Fewer than two risks have both '{given.Names[k]}' and '{given.Names[j]}', so the book cannot tell how they "
            + "vary together between risks. What either adds to the other's premium is not to be relied on.");

    /// <summary>A warning for each estimated between matrix that is singular. The search reports one that is 0.</summary>
    public static IEnumerable<Finding> TiedMeasures(IReadOnlyList<Matrix<double>> between, VectorSettings given) =>
        from level in Enumerable.Range(0, between.Count)
        let rank = Rank(between[level])
        where given.Between[level] is null && rank > 0 && rank < given.Names.Count
        select new Finding(
            ModelCodes.BetweenSingular,
            $"The between matrix of '{given.Levels[level]}' is singular, of rank {rank} in {given.Names.Count}: beyond "
            + "chance, that level differs in fewer ways than there are measures, which ties their premiums to each other. That "
            + "is common where a level has few members, and its mse is then likely to be too small.");

    private static int Rank(Matrix<double> variance) => Spectrum(variance).Count(value => value > Singular);

    /// <summary>The eigenvalues of the correlations, since the measures may have any units.</summary>
    private static double[] Spectrum(Matrix<double> variance)
    {
        Vector<double> scales = variance.Diagonal().Map(entry => entry > 0 ? 1 / Math.Sqrt(entry) : 0);
        Matrix<double> correlations = variance.MapIndexed((j, k, entry) => entry * scales[j] * scales[k]);
        return Symmetric.Eigen(correlations).Values;
    }

    private static void RequireIndependent(Matrix<double> products, IReadOnlyList<string> names, string where)
    {
        if (Collinearity.Find(products, names) is { } finding)
        {
            throw CredibilityException.Model(
                $"The measures are collinear. {where}, {finding}. Leave one of them out; --combine rates a sum of the others.");
        }
    }
}
