using System.Globalization;
using Credibility.Core;
using Credibility.Core.Passes;
using Credibility.Core.Vectors;
using Credibility.Models.Shared;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Regression;

/// <summary>Estimates whichever parameters are not given, in the coordinates of a design.</summary>
internal sealed class RegressionEstimation(Book book, Census census, Design design, VectorSettings given, CentredBetween centred)
{
    /// <summary>An eigenvalue below this share of the largest is reported as 0.</summary>
    private const double Singular = 1e-7;

    private readonly VectorPrior? _prior = given.PriorIn(design.Basis);

    private readonly Matrix<double>?[] _between =
        [.. given.Between.Select((matrix, level) => matrix is null ? null : centred.Inside(design, level, matrix))];

    /// <exception cref="CredibilityException">The book has too few risks for what is to be estimated.</exception>
    public static void RequireRisks(Census census, VectorSettings given, bool needsPeriods)
    {
        bool estimatesBetween = given.Between.Contains(null);
        if (census.Risks == 0 && (needsPeriods || estimatesBetween || given.Mean is null || given.Within is null))
        {
            throw CredibilityException.Model("No row has a weight above 0, so nothing can be estimated. Check --weight and any "
                + $"window of periods{(needsPeriods ? "" : ", or give --mean, --within and --between")}.");
        }

        if (census.Risks == 1 && estimatesBetween)
        {
            throw CredibilityException.Model("Only one risk has observations, so the variance between risks cannot be estimated. "
                + "Check --levels, or give the parameters with --mean, --within and --between, or with --parameters.");
        }
    }

    /// <exception cref="CredibilityException">The data cannot support the model.</exception>
    public VectorEstimate Run()
    {
        Matrix<double> within = given.Within ?? Scalar(PooledWithin());
        if (given.Estimator == VectorEstimator.Barycenter)
        {
            return ByBarycenter(within);
        }

        VectorEstimate estimate = given.Estimator == VectorEstimator.Reml ? ByReml(within) : ByIteration(within);
        IEnumerable<Finding?> findings = estimate.Sweep.Variances.Between.Select(RankWarning);
        return estimate with { Warnings = [.. estimate.Warnings, .. findings.OfType<Finding>()] };
    }

    private static Matrix<double> Scalar(double value) => Matrix<double>.Build.Dense(1, 1, value);

    private static string Show(FormattableString text) => text.ToString(CultureInfo.InvariantCulture);

    private double PooledWithin() => census switch
    {
        { Freedom: 0 } => throw CredibilityException.Model("No risk has more observations than its own line can pass through, "
            + "so the within variance cannot be estimated. Give it with --within, use fewer covariates, or leave the last column "
            + "out of --levels."),
        { ResidualSquares: 0 } => throw CredibilityException.Model("Every risk's rows lie exactly on its own line, so the within "
            + "variance is 0. Check that no covariate is derived from the ratio, or give --within."),
        _ => census.ResidualSquares / census.Freedom,
    };

    private VectorEstimate AtGiven(Evidence evidence, Matrix<double> within, Matrix<double> between, List<Finding> warnings) =>
        new(new VectorSweep(book, evidence, new VectorVariances(within, [between]), _prior), warnings, 0, Converged: true);

    private VectorEstimate ByIteration(Matrix<double> within) => _between is [{ } between]
        ? AtGiven(new LineEvidence(design), within, between, [])
        : PseudoEstimator.Run(book, design, within, _prior, census.Weight);

    private VectorEstimate ByReml(Matrix<double> within)
    {
        Matrix<double>[]? starts = _between.Contains(null) ? StartingEstimate.Between(book, design, within[0, 0], census) : null;
        Residuals? residuals = given.Within is null ? new Residuals(Scalar(census.ResidualSquares), [census.Observations]) : null;
        return VectorReml.Run(
            new VectorLikelihood(book, new LineEvidence(design), _prior, residuals),
            new VectorVariances(within, [.. _between.Select((matrix, level) => matrix ?? starts![level])]),
            given.RemlLevels);
    }

    private VectorEstimate ByBarycenter(Matrix<double> within)
    {
        (double regular, double[] raw) = Barycenter.Moments(book.Risks, design, within[0, 0]);
        string irregular = Show($"{census.Risks - regular:N0} of the {census.Risks:N0} risks with observations have histories ")
            + "too short or too far off the book's centre for the barycenter estimator";
        bool lacksBetween = _between[0] is null && regular < 2, lacksMean = _prior is null && regular < 1;
        if (lacksBetween || lacksMean)
        {
            throw CredibilityException.Model($"{irregular}, which leaves too few to estimate from. Use --estimator reml.");
        }

        List<Finding> warnings = regular == census.Risks
            ? []
            : [new Finding(
                ModelCodes.ShortHistories,
                $"{irregular}. They are rated, but left out of the mean and between variances; --estimator reml uses all.")];
        if (_between[0] is null)
        {
            warnings.AddRange(Enumerable.Range(0, raw.Length).Where(j => raw[j] < 0).Select(j =>
                new Finding(
                    ModelCodes.BetweenZero,
                    Show($"The between variance of {Coefficient(j)} was estimated at {raw[j] * Math.Pow(Unit(j), 2):G6} ")
                    + "and is set to 0: the risks differ in it by no more than chance would give, so it gets no credibility."
                    + given.Remedies.ForRisks)));
        }

        Matrix<double> between = _between[0] ?? Matrix<double>.Build.DenseOfDiagonalArray([.. raw.Select(v => Math.Max(v, 0))]);
        return AtGiven(new Barycenter(design, keepsIrregular: false), within, between, warnings);

        string Coefficient(int j) => j == 0 ? "the level at the book's centre" : $"the slope in '{given.Names[j]}'";

        double Unit(int j) => design.Outward(design.Centre)[j, j];
    }

    private Finding? RankWarning(Matrix<double> between, int level)
    {
        double[] values = Symmetric.Eigen(between).Values;
        int rank = values.Count(value => value > Singular * values[0]);
        string subject = $"The between matrix of '{given.Levels[level]}'";

        if (_between[level] is not null || rank == design.Size)
        {
            return null;
        }

        if (rank > 0)
        {
            return new Finding(
                ModelCodes.BetweenSingular,
                $"{subject} is singular, of rank {rank} in {design.Size}: beyond chance, the lines at that level differ "
                + "in fewer ways than they have coefficients. That is common in a small book, and the fit stands.");
        }

        // The likelihood's search reports its own zeros.
        return given.Estimator == VectorEstimator.Iterative
            ? new Finding(
                ModelCodes.BetweenZero,
                $"{subject} went to 0: the differences at that level are no more than chance would give, so they get no "
                + "credibility." + given.Remedies.ForRisks)
            : null;
    }
}
