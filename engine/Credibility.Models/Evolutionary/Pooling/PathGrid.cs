using Credibility.Core.Contracts;
using Credibility.Core.Numerics;

namespace Credibility.Models.Evolutionary.Pooling;

/// <summary>
/// The periods that have rows, and then the one to rate. A path over them is held as steps: its first value, and each change.
/// A walk's steps are independent, so a level's covariance is diagonal, and a large mean touches the first step alone.
/// </summary>
/// <param name="Times">Of the periods, ascending.</param>
/// <param name="Gaps">For each, the periods since the one before. For the first, those since the walks began.</param>
/// <param name="Centre">Is taken off every ratio.</param>
internal sealed record PathGrid(double[] Times, double[] Gaps, double Centre)
{
    public int Length { get; } = Times.Length;

    /// <summary>A node's numbers start with the lower triangle of a matrix over the steps. A vector follows, from here.</summary>
    public int Vector { get; } = Row(Times.Length);

    /// <summary>The numbers of a belief about a path: its error matrix and its estimate.</summary>
    public int BeliefWidth => Vector + Length;

    /// <summary>Evidence on a path is an information matrix and vector, and then this total and the next two.</summary>
    public int Deviance => BeliefWidth;

    public int Observations => BeliefWidth + 1;

    public int Weight => BeliefWidth + 2;

    public int EvidenceWidth => BeliefWidth + 3;

    /// <summary>Where a row of the triangle starts.</summary>
    public static int Row(int row) => row * (row + 1) / 2;

    public static PathGrid Of(double[] observed, double origin, Clock clock, double centre)
    {
        double[] times = [.. observed, clock.Next];
        double Gap(double time, int place) => clock.Gap<OneLane>(place == 0 ? origin : times[place - 1], time).Sum();
        return new PathGrid(times, [.. times.Select(Gap)], centre);
    }

    public static PathGrid From(FitTable table) => new(table["times"], table["gaps"], table.Number("centre"));

    public FitTable ToTable() => new(FitKey.Book) { { "times", Times }, { "gaps", Gaps }, { "centre", Centre } };

    /// <summary>The variance of each step of a walk.</summary>
    public double[] Steps(Walk walk) => [.. Gaps.Select((gap, step) => (gap * walk.Drift) + (step == 0 ? walk.Between : 0))];
}

/// <summary>How the nodes of one level stray from their parents: the variance at the start, and what each period adds.</summary>
internal readonly record struct Walk(double Between, double Drift);
