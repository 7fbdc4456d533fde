using System.Text.Json.Nodes;
using Credibility.Core.Contracts;

namespace Credibility.Models.Conjugate;

/// <summary>Under a discrete prior, a premium is the average of the points by their posterior probabilities.</summary>
internal sealed class DiscreteExplanation(Chain chain, JsonArray points) : Explanation(chain)
{
    private const int MaxTold = 5;

    protected override string Weigh(ResultRow row, string source)
    {
        if (row.IsGroup)
        {
            return $"All risks share one prior, so it takes the {Chain.Noun} of {source}, {Number(row.Indicated)}.";
        }

        (double Point, double Chance)[] kinds =
            [.. points.Select((point, k) => (JsonList.Entry(point, 0), row[DiscreteMap.ColumnName(k)]))];
        string[] likeliest =
        [
            .. kinds.OrderByDescending(kind => kind.Chance).Take(MaxTold).OrderBy(kind => kind.Point)
                .Select(kind => $"{Percent(kind.Chance)} for {Number(kind.Point)}"),
        ];
        string experience = row.Has(ColumnRole.Experience) ? $"Its experience is {Number(row[ColumnRole.Experience])}. " : "";
        return $"{experience}The prior allows {kinds.Length} true {Chain.Noun}s, and by Bayes' rule "
            + $"{(kinds.Length > MaxTold ? "the greatest" : "their")} chances are {Sentences.Listed(likeliest)}. "
            + $"Averaging all by their chances gives {Number(row.Indicated)}.";
    }
}
