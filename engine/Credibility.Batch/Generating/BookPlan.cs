using Credibility.Core.Contracts;

namespace Credibility.Batch.Generating;

internal enum RowLayout
{
    /// <summary>Risk after risk.</summary>
    Sorted,

    /// <summary>Period after period, with the risks in the same order in each.</summary>
    ByPeriod,

    Shuffled,

    /// <summary>A folder for each year, in no order. Its keys and years are those of a <see cref="PolicyPortfolio"/>.</summary>
    Warehouse,
}

/// <summary>The size and form of a book to generate. The layouts of a single file all hold the same rows.</summary>
internal sealed record BookPlan(long Risks, int Periods)
{
    public const long MaxRisks = RowPlace.MaxRisks;
    public const int MaxPeriods = RowPlace.MaxPeriods;

    private const int MaxRegions = 50;

    /// <summary>The name of the model to draw from.</summary>
    public string Model { get; init; } = "hierarchical";

    /// <summary>Null for the model's usual book.</summary>
    public BookVariant? Variant { get; init; }

    public RowLayout Layout { get; init; }

    public bool TextKeys { get; init; }

    public ulong Seed { get; init; } = 1;

    /// <summary>Of a book laid out by period, the only one to write, counted from 0.</summary>
    public int? OnlyPeriod { get; init; }

    /// <summary>A warehouse has fewer, since its policies come and go.</summary>
    public long Rows => Risks * Periods;

    /// <summary>Every level grows with the book, up to 50 regions of 100 classes at five million risks.</summary>
    public int Regions => (int)Math.Clamp(Math.Round(Math.Cbrt(Risks / 40.0)), 2, MaxRegions);

    public int ClassesPerRegion => 2 * Regions;
}
