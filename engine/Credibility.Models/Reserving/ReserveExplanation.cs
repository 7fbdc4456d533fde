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
        Error,
        Mack,
        Status);

    private ResultRow Subject => Chain.Subject;

    private string Error => Subject.Has("reserve_full_mse")
        ? $"with a standard error of {Root("reserve_full_mse")}. That counts the pattern's error and the calendar periods, "
            + "which the errors of the loss ratios leave out."
        : $"with a standard error of at least {Root("reserve_mse")}. That takes the pattern as known and leaves out the calendar "
            + "periods, so the real error may be many times as large.";

    private string Mack => Subject.Has("mack_mse") && Subject.Has("chain_ladder")
        ? $"The chain ladder gives {Number(Subject["chain_ladder"])}, with Mack's standard error of {Root("mack_mse")}."
        : "";

    private string Status => Subject.Status == "ok" ? "" : $"Its status is {Subject.Status}.";

    private string Root(string column) => Number(Math.Sqrt(Subject[column]));

    private string UnpaidPart() =>
        $"The pattern has {Percent(Subject["developed"])} of the losses paid by now, so the reserve is "
        + $"{Percent(1 - Subject["developed"])} × {Number(Subject["exposure"])} × {Number(Subject[ColumnRole.Premium])} = "
        + $"{Number(Subject["reserve"])},";
}
