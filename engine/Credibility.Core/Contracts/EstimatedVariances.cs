using Credibility.Core.Passes;
using static System.FormattableString;

namespace Credibility.Core.Contracts;

/// <summary>A level whose variance was estimated from the spread of so many nodes about so many parents.</summary>
internal sealed record EstimatedLevel(string Name, double Nodes, double Parents = 1)
{
    /// <summary>Whether it lies above the risks, whose own errors it then moves little.</summary>
    public bool IsOfGroups { get; init; }

    public double Freedom => Nodes - Parents;
}

/// <summary>The variances that a fit estimated, and that its mse takes as known.</summary>
internal sealed record EstimatedVariances(IReadOnlyList<EstimatedLevel> Levels)
{
    /// <summary>The entry of <c>parameters.json</c> that holds their standard errors. No job reads it.</summary>
    public const string ErrorsKey = "standard_errors";

    /// <summary>From here on a 95% band held 92% or more in simulation, where a typical node's z was a half or more.</summary>
    private const int EnoughFreedom = 50;

    public static EstimatedVariances None { get; } = new([]);

    /// <summary>What gives a better error, as a sentence without its full stop; null if the model has nothing.</summary>
    public string? Cure { get; init; }

    /// <summary>Null if every level has enough nodes. A level without two siblings has a finding of its own.</summary>
    public string? Note
    {
        get
        {
            EstimatedLevel[] few = [.. Levels.Where(level => level.Freedom is > 0 and < EnoughFreedom).Distinct()];
            string where = few.All(level => level.IsOfGroups) ? ", mainly for groups" : "";
            return few.Length == 0
                ? null
                : $"mse is too small{where}: it takes the variances as known, but they rest on only "
                    + $"{Sentences.Listed([.. few.Select(Describe)])}. {Cure ?? "Read it as a lower bound"}.";
        }
    }

    /// <summary>For nested levels.</summary>
    /// <param name="book">Its groups are counted.</param>
    /// <param name="levels">Coarsest first.</param>
    /// <param name="isEstimated">By the level's place.</param>
    /// <param name="risks">The number of risks with observations.</param>
    public static EstimatedVariances Nested(Book book, IReadOnlyList<string> levels, Func<int, bool> isEstimated, double risks) =>
        Nested(levels, [.. book.Hierarchy.Parents.Select(level => Math.Min(level.Length, risks)), risks], isEstimated);

    /// <summary>The same from each level's number of nodes.</summary>
    public static EstimatedVariances Nested(IReadOnlyList<string> levels, double[] nodes, Func<int, bool> isEstimated) => new(
    [
        .. Enumerable.Range(0, levels.Count).Where(isEstimated)
            .Select(level => new EstimatedLevel(levels[level], nodes[level], level == 0 ? 1 : nodes[level - 1])
            {
                IsOfGroups = level < levels.Count - 1,
            }),
    ]);

    /// <summary>For risks that share one prior, whatever groups they lie in.</summary>
    public static EstimatedVariances Flat(IReadOnlyList<string> levels, bool isEstimated, double risks) =>
        isEstimated ? new([new(levels[^1], risks)]) : None;

    private static string Describe(EstimatedLevel level) => level.Parents > 1
        ? Invariant($"{level.Nodes:N0} of '{level.Name}' in {level.Parents:N0} groups")
        : Invariant($"{level.Nodes:N0} of '{level.Name}'");
}
