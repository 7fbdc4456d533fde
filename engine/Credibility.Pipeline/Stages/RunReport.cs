using System.Diagnostics.CodeAnalysis;
using Credibility.Core;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Scan;

namespace Credibility.Pipeline.Stages;

/// <summary>What a finished run has to tell.</summary>
internal sealed record RunReport : RunOutcome
{
    [SetsRequiredMembers]
    public RunReport(RatingJob job, RunOutcome outcome)
        : base(outcome) => Job = job;

    public RatingJob Job { get; }

    /// <summary>A job without levels has none: its nodes are cells.</summary>
    public long Risks => Job.HasLevels ? Nodes[^1] : 0;

    /// <summary>The rows that were rated, with those of a table of policies or claims that never got so far.</summary>
    public RowCounts AllRows => Job.Prepared is not { Policies: var policies } prepared ? Totals : Totals with
    {
        Rejected = Totals.Rejected + new Tally(prepared.RejectedRows, policies.Rejected.Total),
        OutsideWindow = Totals.OutsideWindow + new Tally(policies.LeftOut.Rows, policies.LeftOut.Total),
    };

    public IReadOnlyList<string> AllNotes => ErrorNote is null ? Notes : [.. Notes, ErrorNote];

    /// <summary>The findings that the job does not allow.</summary>
    public IReadOnlyList<Finding> Warnings => Job.Policy.Warnings(Findings);
}
