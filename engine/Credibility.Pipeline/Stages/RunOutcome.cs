using System.Text.Json.Serialization;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.IO.Lakehouse;
using Credibility.IO.Segments;
using Credibility.Pipeline.Adjustments;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Results;
using Credibility.Pipeline.Scan;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Stages;

/// <summary>What a run has found so far, as plain data that one task can hand to the next.</summary>
internal record RunOutcome
{
    public required IReadOnlyList<string> Files { get; init; }

    public IReadOnlyList<FilesAlike> ReadAs { get; init; } = [];

    /// <summary>The tables with a log among the inputs.</summary>
    public IReadOnlyList<TableVersion>? Tables { get; init; }

    public required RowCounts Totals { get; init; }

    /// <summary>The number of nodes at each level, the risks last.</summary>
    public required IReadOnlyList<long> Nodes { get; init; }

    /// <summary>Where the keys are crossed factors, each one's number of levels. The risks are then cells.</summary>
    public IReadOnlyList<int> FactorLevels { get; init; } = [];

    /// <summary>The combinations of their levels that were rated though they have no rows.</summary>
    public long UnseenCells { get; init; }

    /// <summary>The rows of <c>premiums</c>.</summary>
    public long Rated => Nodes[^1] + UnseenCells;

    /// <summary>It is stored beside the outcome, in its own form.</summary>
    [JsonIgnore]
    public Fit Fit { get => field ?? throw new InvalidOperationException("The outcome has no fit."); init; }

    /// <inheritdoc cref="Fit.Collective"/>
    public IReadOnlyDictionary<string, double>? Collective { get; init; }

    public IReadOnlyList<FactorSpread> Factors { get; init; } = [];

    public IReadOnlyList<Balance> Balances { get; init; } = [];

    /// <summary>Null if the premiums are just the model's.</summary>
    public LimitReport? Limits { get; init; }

    /// <summary>Every risk's results in the order of the keys, if the book is small.</summary>
    public SummaryTable? Premiums { get; init; }

    /// <summary>The fit's findings and the pipeline's.</summary>
    public required IReadOnlyList<Finding> Findings { get; init; }

    /// <summary>What a user should know, though it is no finding, such as a check that could not be made.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>Why the mse is too small, if it is. It belongs to the summary, so a clean run's stderr stays empty.</summary>
    public string? ErrorNote { get; init; }

    /// <summary>The latest rows of the table <c>periods</c>, if the run has one.</summary>
    public SummaryTable? Periods { get; init; }

    /// <summary>Null if the model's rows are no experience, or their sums are not known.</summary>
    public ShownPeriods? Experience { get; init; }

    public IReadOnlyList<ShownGroups> Groups { get; init; } = [];

    public IReadOnlyList<StageTime> Stages { get; init; } = [];

    /// <summary>Null without <c>--state</c>.</summary>
    public StateUse? State { get; init; }

    /// <summary>What went to the temporary folder.</summary>
    public long SpilledBytes { get; init; }

    /// <summary>The most memory that any other process of the run took.</summary>
    public long PeakBytesOfTasks { get; init; }

    /// <summary>Takes up what <see cref="WriteTo"/> left.</summary>
    public static RunOutcome Read(Segment segment, ResultShape model) =>
        segment.ReadNote(NoteKind.Outcome, StageNotes.Default.RunOutcome) with { Fit = segment.ReadFit(model) };

    public void WriteTo(SegmentFile file, ResultShape model)
    {
        file.WriteNote(NoteKind.Outcome, this, StageNotes.Default.RunOutcome);
        file.WriteFit(Fit, model);
    }
}

/// <summary>How many files the state had already, how many were read, and why an earlier state could not be used.</summary>
internal sealed record StateUse(int FilesKnown, int FilesRead, string? WhyRebuilt);
