using Credibility.Core.Contracts;

namespace Credibility.Models.Conjugate;

/// <summary>A normal-Wishart prior.</summary>
/// <param name="Weight">What it is worth; infinite where risks do not differ.</param>
/// <param name="Mean">For each measure.</param>
/// <param name="Covariance">The collective covariance of one observation, row by row.</param>
internal sealed record WishartPrior(double Weight, double[] Mean, double[] Covariance)
{
    private const string WeightColumn = "prior_weight", MeanColumn = "mean", CovarianceColumn = "covariance";

    public static WishartPrior From(FitTable ofBook) =>
        new(ofBook.Number(WeightColumn), ofBook[MeanColumn], ofBook[CovarianceColumn]);

    public FitTable ToTable() =>
        new(FitKey.Book) { { WeightColumn, Weight }, { MeanColumn, Mean }, { CovarianceColumn, Covariance } };
}
