using Credibility.Core;
using Credibility.Core.Contracts;

namespace Credibility.Models.Conjugate;

/// <summary>
/// A gamma prior's shape and rate, a beta prior's two parameters, or a normal prior's mean and variance.
/// </summary>
/// <param name="First">The first of them, or the mean of a prior that is certain.</param>
/// <param name="Second">The second; 0 for a prior without variance, which has neither of the first two forms.</param>
/// <param name="Dispersion">The shape, the size or the within variance of an observation.</param>
internal readonly record struct Prior(double First, double Second, double Dispersion)
{
    private const string FirstColumn = "prior_first", SecondColumn = "prior_second", DispersionColumn = "dispersion";

    public bool IsCertain => Second == 0;

    public static Prior From(FitTable ofBook) =>
        new(ofBook.Number(FirstColumn), ofBook.Number(SecondColumn), ofBook.Number(DispersionColumn));

    public FitTable ToTable() =>
        new(FitKey.Book) { { FirstColumn, First }, { SecondColumn, Second }, { DispersionColumn, Dispersion } };

    /// <summary>From the mean and the variance of the risks' true means, or of their hazards.</summary>
    public static Prior FromMoments(Family family, double mean, double between, double dispersion) =>
        family.HasNormalPrior || between == 0
            ? new(mean, between, dispersion)
            : FromWeight(family, mean, Within(family, mean, between, dispersion) / between, dispersion);

    /// <summary>From the mean and the weight that the prior is worth, Jewell's time constant n₀.</summary>
    public static Prior FromWeight(Family family, double mean, double weight, double dispersion) => family switch
    {
        { HasShape: true } => new(1 + (dispersion * weight), weight * mean, dispersion),
        { HasBetaPrior: true } => new(weight * mean, weight * (1 - mean), dispersion),
        _ => new(weight * mean, weight, dispersion),
    };

    /// <summary>The expected variance of an observation of weight 1 about its risk's mean.</summary>
    public static double Within(Family family, double mean, double between, double dispersion)
    {
        (double linear, double square) = family.Variance(dispersion);
        return (mean * (linear + (square * mean))) + (square * between);
    }

    /// <summary>The weight at which z is a half.</summary>
    public double Weight(Family family) => family switch
    {
        { HasNormalPrior: true } => Dispersion / Second,
        { HasShape: true } => (First - 1) / Dispersion,
        { HasBetaPrior: true } => First + Second,
        _ => Second,
    };
}

/// <summary>A prior as it was given or fitted.</summary>
internal sealed record PriorFit(Prior Prior, IReadOnlyList<Finding> Warnings, int Iterations = 0)
{
    public const string Cure = "Give the prior with --alpha and --beta, or with --mean and --between.";

    public static Finding NoSpread { get; } = new Finding(
        ModelCodes.BetweenZero,
        "The risks differ no more than chance would give, so the fitted prior has no variance: "
        + "every risk gets the collective premium, with an error of 0 that leaves out the uncertainty of the fit. "
        + "Try more periods, give a prior from a larger book, or compare with --model hierarchical --estimator reml.");

    public static void RequireRisks(double observed, int min, string cure = Cure)
    {
        if (observed < min)
        {
            throw CredibilityException.Model(
                $"{(observed == 0 ? "No" : "Only one")} risk has observations, so the prior cannot be fitted. {cure}");
        }
    }
}
