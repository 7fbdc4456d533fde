using Credibility.Core.Contracts;

namespace Credibility.Models.Hierarchical;

/// <summary>The blend, with what a transform, a window or a floor on the variance did to the experience.</summary>
internal sealed class HierarchicalExplanation(Chain chain) : Explanation(chain)
{
    private bool IsTransformed => Chain.Parameters.ContainsKey("transform");

    protected override string Averaging(ResultRow row) => row switch
    {
        { IsGroup: true } => base.Averaging(row),
        _ when IsTransformed => ", averaged on a transformed scale,",
        _ when Chain.Parameters.ContainsKey("window_z") => ", over the latest periods that it needs,",
        _ when row.Has(ColumnRole.PlainExperience) => ", with less weight on the largest exposures,",
        _ => "",
    };

    protected override string Outcome(ResultRow row) => IsTransformed
        ? $", at {Number(row[ColumnRole.Complement])}. The result is {Number(row.Indicated)}: "
            + "the two are blended on a transformed scale, and the book is then rebalanced."
        : base.Outcome(row);
}
