using System.Text.Json.Nodes;

namespace Credibility.Core.Contracts;

/// <summary>A risk or a group to be explained, and the groups that it borrows from, coarsest first.</summary>
internal sealed record Chain
{
    public required IReadOnlyList<string> Levels { get; init; }

    /// <summary>The run's <c>parameters.json</c>, which an earlier release may have written.</summary>
    public required JsonObject Parameters { get; init; }

    public required IReadOnlyList<ResultRow> Above { get; init; }

    public required ResultRow Subject { get; init; }

    /// <summary>Whether the levels cut across one another, where otherwise they nest.</summary>
    public required bool IsCrossed { get; init; }

    public required bool HasTariff { get; init; }

    /// <summary>Formats a figure.</summary>
    public required Func<double, string> Format { get; init; }

    /// <summary>What a premium is called: with a tariff, it is a factor.</summary>
    public string Noun => HasTariff ? "factor" : "premium";

    /// <summary>Whether the subject is a combination of crossed factors' levels.</summary>
    public bool IsCell => IsCrossed && !Subject.IsGroup;

    public IReadOnlyList<ResultRow> Rows => [.. Above, Subject];

    /// <summary>A row by its finest key, as in "class 8810".</summary>
    public string Name(ResultRow row) => $"{Levels[row.Level]} {row.Keys[row.Level]}";

    public string FullName(ResultRow row) => string.Join(
        ", ", Levels.Zip(row.Keys).Where(each => each.Second.Length > 0).Select(each => $"{each.First} {each.Second}"));
}
