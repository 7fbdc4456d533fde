using Credibility.Core.Contracts;

namespace Credibility.Models.Evolutionary.Pooling;

/// <summary>A blend with the parent's forecast, of experience that is first brought up to date along the parent's path.</summary>
internal sealed class PoolExplanation(Chain chain) : Explanation(chain)
{
    public override string Start() =>
        $"We start from the book as a whole, whose path leads to a {Chain.Noun} of {Number(Collective)} in the period rated.";

    protected override string Averaging(ResultRow row) =>
        $", with each period moved by the change in {Source(row.Level)} since then and weighted by what it says of the next,";
}
