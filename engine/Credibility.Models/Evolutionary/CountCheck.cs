using Credibility.Core;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;
using Credibility.Core.Statistics;
using Credibility.Models.Hierarchical.Variations;

namespace Credibility.Models.Evolutionary;

/// <summary>Checks <c>--within poisson</c>. Drift widens a risk's spread without limit, so that is no sign.</summary>
internal static class CountCheck
{
    public static Finding[] Warnings(Book book, History history)
    {
        var moments = new HistoryMoments(history, Transform.Identity, RowVariance.ByWeight, null);
        var risks = new Tier(new DerivedLevel(book.Risks, moments), HistoryMoments.Layout);
        return PoissonCheck.OfAmounts(risks, PoissonCheck.WithinOption) is { } warning ? [warning] : [];
    }
}
