using Credibility.Core.Contracts;

namespace Credibility.Core.Scalar;

/// <summary>The premiums of a level's nodes, and their mean squared errors.</summary>
internal sealed record Premiums(double[] Premium, double[] Mse)
{
    private const string PremiumColumn = "premium", MseColumn = "mse";

    public static Premiums From(FitTable ofParents) => new(ofParents[PremiumColumn], ofParents[MseColumn]);

    public FitTable ToTable() => new(FitKey.Parent) { { PremiumColumn, Premium }, { MseColumn, Mse } };
}
