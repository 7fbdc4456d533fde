using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using static Credibility.Models.Hierarchical.Variations.VariationSettings;

namespace Credibility.Models.Hierarchical.Variations;

/// <summary>What the variations did, for <c>parameters.json</c> and for the summary.</summary>
internal sealed class VariationReport(VariationSettings variations, VariedEstimation found, double factor)
{
    public JsonObject AddTo(JsonObject parameters)
    {
        if (!double.IsFinite(factor) || factor <= 0)
        {
            throw CredibilityException.Model($"The premiums leave the range of numbers when they are turned back from "
                + $"{variations.Transform?.Formula}. Look for absurd ratios, and give any parameters on that scale.");
        }

        (string Key, JsonNode? Value)[] entries =
        [
            (GivenParameter.KeyOf(PerGroupOption), variations.PerGroup ? true : null),
            (GivenParameter.KeyOf(PerRiskOption), variations.PerRisk ? true : null),
            (OwnWithin.SpreadKey, found.Own?.Spread),
            (GivenParameter.KeyOf(FloorOption), found.Floor?.Variance.Floor),
            (GivenParameter.KeyOf(TransformOption), variations.Transform?.ToJson()),
            (GivenParameter.KeyOf(FactorOption), variations.Transform is null ? null : factor),
            (GivenParameter.KeyOf(SteinOption), variations.Stein ? true : null),
            (SteinRisksKey, variations.Stein ? found.Stein.Risks : null),
            (SteinBetweenKey, variations.Stein ? found.Stein.Between : null),
            (GivenParameter.KeyOf(MaxKOption), variations.MaxK),
            (GivenParameter.KeyOf(WindowOption), variations.WindowZ),
        ];
        foreach ((string key, JsonNode? value) in entries.Where(entry => entry.Value is not null))
        {
            parameters[key] = value;
        }

        return parameters;
    }

    public SummaryTable Table() => new(["variation", "value", "effect"], [.. Lines()]);

    private static string Source(double? given) => given is null ? "estimated" : "given";

    private IEnumerable<SummaryCell[]> Lines()
    {
        double within = found.Estimate.Within;
        if (variations.Transform is { } transform)
        {
            yield return ["balance factor", factor, $"{Source(variations.BalanceFactor)}; "
                + $"the mean and variances are those of {transform.Formula}"];
        }

        if (found.Floor?.Variance.Floor is { } floor)
        {
            yield return ["variance floor", floor, Source(variations.Floor)
                + (floor > 0 && within > 0 ? $"; half the variance of a row of weight {within / floor:#,0.###}" : "")];
        }

        if (found.Own is { } own)
        {
            string effect = own.Spread > 0
                ? $"a risk's own variance counts for half at {own.HalfFreedom + 1:#,0.#} rows"
                : "every risk takes the book's variance";
            yield return ["spread of within variances", own.Spread, $"{Source(variations.WithinSpread)}; {effect}"];
        }

        if (variations.PerGroup && found.Between.Length > 0)
        {
            yield return ["least variance in a group", found.Between.Min(), "groups of one risk take the pooled one above"];
            yield return ["greatest variance in a group", found.Between.Max(), "each is in the column 'between' of the premiums"];
        }

        if (variations.MaxK is { } ceiling)
        {
            yield return ["ceiling on K", ceiling, CeilingEffect(within / ceiling)];
        }

        if (variations.Stein)
        {
            yield return ["Stein's factor on 1 - z", found.Stein.Factor,
                $"for {found.Stein.Risks:N0} risks, with a between variance of {found.Stein.Between:G6}"];
        }

        if (variations.WindowZ is { } z)
        {
            double kept = found.Estimate.Risks.Observations;
            yield return ["window up to z", z, $"keeps {kept:N0} of {found.Observations:N0} observations"];
        }
    }

    private string CeilingEffect(double min)
    {
        if (variations.PerGroup)
        {
            return $"reached in {found.Between.Count(between => between == min):N0} groups";
        }

        return found.FreeBetween < min ? $"raised the between variance from {found.FreeBetween:G6}" : "K is within it";
    }
}
