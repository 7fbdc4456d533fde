using Credibility.Core;
using Credibility.Core.Passes;
using Credibility.Pipeline.Checks;
using Credibility.Pipeline.Previous;
using Credibility.Pipeline.Results;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Stages;

/// <summary>The checks that set the premiums beside the book and an earlier run. A plain job makes no pass for them.</summary>
internal sealed partial class RunStages
{
    private Finding[] CheckGivenLevel(PartitionedLevel risks, RunOutcome outcome)
    {
        if (GivenLevel.Source(_job.Settings) is null)
        {
            return [];
        }

        BookBalance[] balances = BookBalance.Of(_job.Model, _job.Settings.Measures, outcome.Fit, risks, _workers);
        bool modelWarned = outcome.Findings.Any(finding => finding.Code == RunCodes.OffBalance);
        Finding[] far = modelWarned ? [] : [.. GivenLevel.Warnings(_job, balances)];

        // A mean in other units is nearer the gross experience too, but the cap is not its fault.
        BookBalance? book = modelWarned || far.Length > 0 ? null : balances.FirstOrDefault();
        return FittedCap.Warning(_job, outcome.Totals.Capped, book, _excess?.Total ?? 0) is { } cap ? [.. far, cap] : far;
    }

    private Finding[] CheckPrevious(ResultTable table, long matched, PartitionedLevel risks, RunOutcome outcome)
    {
        if (PremiumSums.Of(table, _job.Settings.Levels.Count, _workers) is not { } before
            || PremiumSums.Of(_job.Model, outcome.Fit, risks, _workers) is not { } now)
        {
            return [];
        }

        string folder = _job.Limits.Previous!;
        var moves = new PreviousMoves(RunFigures.Of(folder, before), RunFigures.Of(_job, outcome.Totals, outcome.Fit, now), matched);
        return moves.Warning(folder) is { } warning ? [warning] : [];
    }

    /// <summary>The combinations without rows are no part of the summary, which counts the other negative premiums.</summary>
    private Finding[] CheckUnseen(RunOutcome outcome)
    {
        if (Unseen is not { Count: > 0 })
        {
            return [];
        }

        IRiskPages cells = Final(Unseen);
        NodeMap rater = _job.Model.Rater(outcome.Fit);
        var all = new NegativePremiums(Results);
        _workers.InOrder(cells.Numbers.Count, Count, all.Merge);
        return all.Warnings(outcome.Totals, " among the combinations without rows");

        NegativePremiums Count(int item)
        {
            var part = new NegativePremiums(Results);
            cells.Map(cells.Numbers.First + item, rater, null, (_, _, results) => part.Add(results));
            return part;
        }
    }
}
