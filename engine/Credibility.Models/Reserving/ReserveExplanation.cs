using Credibility.Core.Contracts;
using static Credibility.Core.Contracts.Sentences;

namespace Credibility.Models.Reserving;

/// <summary>The blend gives a loss ratio, and the part of it that is still unpaid gives the reserve.</summary>
internal sealed class ReserveExplanation(Chain chain) : Explanation(chain)
{
    public override string? WhyNotRated =>
        Subject.Has("reserve") ? null : $"There is no reserve for {Chain.FullName(Subject)}. Its status is {Subject.Status}.";

    public override string Conclusion => Join(
        Subject.IsGroup ? $"The reserves of its origins add up to {Number(Subject["reserve"])}," : UnpaidPart(),
        $"with a standard error of {Number(Math.Sqrt(Subject["reserve_mse"]))}.",
        Status);

    private ResultRow Subject => Chain.Subject;

    private string Status => Subject.Status == "ok" ? "" : $"Its status is {Subject.Status}.";

    private string UnpaidPart() =>
        $"The pattern has {Percent(Subject["developed"])} of the losses paid by now, so the reserve is "
        + $"{Percent(1 - Subject["developed"])} × {Number(Subject["exposure"])} × {Number(Subject[ColumnRole.Premium])} = "
        + $"{Number(Subject["reserve"])},";
}
