using Credibility.Core.Contracts;

namespace Credibility.Models.Multivariate;

/// <summary>Where several measures are rated together, the book has a mean for each.</summary>
internal sealed class MeasuresExplanation(Chain chain) : Explanation(chain)
{
    public override ResultRow? WholeBook => Chain.Subject.Shape.Subjects(ColumnRole.Experience) is { Length: > 0 } measures
        ? BookOfMeans(ColumnRole.Premium, measures)
        : base.WholeBook;
}
