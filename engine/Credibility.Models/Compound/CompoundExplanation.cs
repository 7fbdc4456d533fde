using Credibility.Core.Contracts;

namespace Credibility.Models.Compound;

/// <summary>Frequency times severity, each with its own credibility.</summary>
internal sealed class CompoundExplanation(Chain chain) : Explanation(chain)
{
    protected override string Weigh(ResultRow row, string source) =>
        $"Its number of claims is {Number(row["claims"])}. Its own frequency gets a credibility of {Percent(row["frequency_z"])} "
        + $"and its own severity {Percent(row["severity_z"])}, and the rest of each weight goes to {source}. "
        + $"Frequency × severity is then {Number(row["frequency"])} × {Number(row["severity"])} = {Number(row.Indicated)}.";
}
