using Credibility.Core.Contracts;
using Credibility.Models.Hierarchical.Variations;
using Credibility.Models.Hierarchical.Variations.TwoComplements;

namespace Credibility.Models.Hierarchical;

/// <summary>The blend, with what the variations did to it.</summary>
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

    protected override string Weigh(ResultRow row, string source)
    {
        if (row.Has(SecondStep.ComplementColumn))
        {
            return ThreeWays(row, source);
        }

        string lacksSecond = row.Has(SecondStep.ZColumn) ? "It has no second estimate." : "";
        return Sentences.Join(OwnVariance(row), lacksSecond, base.Weigh(row, source));
    }

    protected override string Outcome(ResultRow row) => IsTransformed
        ? $", at {Number(row[ColumnRole.Complement])}. The result is {Number(row.Indicated)}: "
            + "the two are blended on a transformed scale, and the book is then rebalanced."
        : base.Outcome(row);

    private string OwnVariance(ResultRow row)
    {
        double own = row[OwnWithin.Column], book = StatedMeans.Number(Chain.Parameters["within"]) ?? double.NaN;
        if (double.IsNaN(own) || Sentences.Agree(own, book))
        {
            return "";
        }

        (string varies, string believed) = own > book ? ("more", "less") : ("less", "more");
        return $"Its observations vary {varies} than is usual, so they are believed {believed}: "
            + $"we take its within variance as {Number(own)}, against the book's {Number(book)}.";
    }

    private string ThreeWays(ResultRow row, string source)
    {
        double z = row[ColumnRole.Credibility], mean = row[ColumnRole.Experience], complement = row[ColumnRole.Complement];
        double share = row[SecondStep.ZColumn], second = row[SecondStep.ComplementColumn], rest = 1 - z - share;
        double estimate = row[SecondStep.EstimateColumn];
        string rebased = Sentences.Agree(estimate, second) ? "" : $", or {Number(second)} at the present level of {source}";
        return $"Its experience{Averaging(row)} is {Number(mean)}. "
            + $"Its second estimate, from {Chain.Parameters[SecondSettings.ColumnKey]}, is {Number(estimate)}{rebased}. "
            + $"The experience gets a credibility of {Percent(z)}, the second estimate gets {Percent(share)}, and the rest of "
            + $"the weight goes to {source}: {Percent(z)} × {Number(mean)} + {Percent(share)} × {Number(second)} "
            + $"{(rest < 0 ? '−' : '+')} {Percent(Math.Abs(rest))} × {Number(complement)} = {Number(row.Indicated)}.";
    }
}
