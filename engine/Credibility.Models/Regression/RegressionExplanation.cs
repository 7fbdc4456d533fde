using System.Text.Json.Nodes;
using Credibility.Core.Contracts;

namespace Credibility.Models.Regression;

/// <summary>Each level's line, starting from the book's, and its value at the point that was rated.</summary>
internal sealed class RegressionExplanation(Chain chain) : Explanation(chain)
{
    public override ResultRow? WholeBook =>
        BookOfMeans(ColumnRole.Coefficient, Chain.Subject.Shape.Subjects(ColumnRole.Coefficient));

    protected override IReadOnlyList<string> RatedAt => PointIn(Chain.Parameters);

    /// <summary>Each covariate with the value that it was rated at.</summary>
    public static string[] PointIn(JsonObject parameters) =>
        parameters["at"] is JsonObject point ? [.. point.Select(each => $"{each.Key} {each.Value}")] : [];
}
