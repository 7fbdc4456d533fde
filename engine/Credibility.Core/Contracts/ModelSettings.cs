using System.Text.Json.Nodes;

namespace Credibility.Core.Contracts;

/// <summary>What a job tells its model.</summary>
internal sealed record ModelSettings
{
    /// <summary>The key columns, coarsest first. The last one's nodes are the risks.</summary>
    public required IReadOnlyList<string> Levels { get; init; }

    /// <summary>The columns of <c>--ratio</c> or <c>--loss</c>: one at least.</summary>
    public required IReadOnlyList<string> Measures { get; init; }

    /// <summary>The columns of <c>--weight</c>: none, one, or one for each measure.</summary>
    public IReadOnlyList<string> Weights { get; init; } = [];

    /// <summary>The columns of <c>--prior</c>: none, one, or one for each measure.</summary>
    public IReadOnlyList<string> Tariffs { get; init; } = [];

    /// <summary>The power of the tariff that rows are measured against; null without a tariff.</summary>
    public double? TariffPower { get; init; }

    /// <summary>The column of <c>--period</c>.</summary>
    public string? Period { get; init; }

    /// <summary>The column that counts each row's claims, where the rows are made from a table of claims.</summary>
    public string? ClaimCounts { get; init; }

    /// <summary>The first day, counted from 1970, of a date or a spelling such as 2024Q1; null for any other text.</summary>
    public Func<string, int?> ReadDay { get; init; } = _ => null;

    public required OptionValues Options { get; init; }

    /// <summary>The file of <c>--parameters</c>, already checked for its format, model and levels. Options override it.</summary>
    public JsonObject? Parameters { get; init; }
}
