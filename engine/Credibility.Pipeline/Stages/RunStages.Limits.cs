using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Pipeline.Adjustments;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Previous;
using Credibility.Pipeline.Results;
using Credibility.Pipeline.Store;
using Credibility.Pipeline.Store.Cells;

namespace Credibility.Pipeline.Stages;

/// <summary>The step between estimating and rating, for a job whose final premiums are not simply the model's.</summary>
internal sealed partial class RunStages
{
    private Adjustment? _adjustment;
    private PreviousPremiums? _previous, _previousOfUnseen;

    /// <summary>The columns of the premiums, once <see cref="Limit"/> or <see cref="AdoptLimits"/> has settled them.</summary>
    public ResultShape Results => _adjustment?.Shape.Results ?? _job.Model.Results;

    /// <summary>The two columns that <see cref="AdoptLimits"/> needs in another process.</summary>
    public double[][] LimitNumbers => [_adjustment?.Loads ?? [], _adjustment?.Factors ?? []];

    /// <summary>Finds the factors that rebalance the limits, after which <see cref="Rate"/> gives final premiums.</summary>
    /// <param name="risks">All the risks.</param>
    /// <param name="outcome">What <see cref="Estimate"/> made of them.</param>
    public RunOutcome Limit(PartitionedLevel risks, RunOutcome outcome)
    {
        outcome = Adjust(risks, outcome);
        return outcome with { Findings = [.. outcome.Findings, .. CheckGivenLevel(risks, outcome), .. CheckUnseen(outcome)] };
    }

    /// <summary>Takes up what <see cref="Limit"/> found in another process.</summary>
    /// <param name="report">The outcome's.</param>
    /// <param name="numbers">Starts with its <see cref="LimitNumbers"/>.</param>
    /// <param name="share">The partitions to be rated here, if any.</param>
    public void AdoptLimits(LimitReport? report, double[][] numbers, PartitionRange? share)
    {
        if (report is null)
        {
            return;
        }

        _adjustment = new Adjustment(_job.Model.Results, _job.Limits, numbers[0]) { Factors = numbers[1] };
        if (share is { } rated && PreviousRun.Open(_job) is { } table)
        {
            _previous = Match(table, ["premium"], rated);
            if (PreviousRun.Stamp(_job) != report.PreviousStamp)
            {
                throw CredibilityException.Usage(
                    $"{_job.Limits.Previous} (--previous) was replaced during this run. Start again with an empty --work.");
            }
        }
    }

    private RunOutcome Adjust(PartitionedLevel risks, RunOutcome outcome)
    {
        List<Finding> warnings = [.. outcome.Findings];
        double[]? loadByParent = _job.Cap?.Group is null
            ? null
            : new ExcessLoading(_job, _excess!, Tree, _inputs.KeyTypes).ByParent(risks, outcome.Fit, warnings);
        if (_job.Limits == LimitRules.None && loadByParent is null)
        {
            return outcome;
        }

        string? stamp = PreviousRun.Stamp(_job);
        _adjustment = new Adjustment(_job.Model.Results, _job.Limits, loadByParent ?? []);
        ResultTable? table = PreviousRun.Open(_job);
        if (table is not null)
        {
            _previous = Match(table, ["premium"], risks.Numbers);

            // Combinations without rows are not divided by their keys' hashes, so each part of them needs all earlier premiums.
            var undivided = new BookKeys(_inputs.KeyNames, _inputs.KeyTypes, RatedParents, Tree, 1);
            _previousOfUnseen = Unseen?.Count > 0 ? new(table, ["premium"], undivided, PartitionRange.Of(1), _temporary, _workers) : null;
        }

        NodeMap rater = _job.Model.Rater(outcome.Fit);
        BalanceGroups? groups = _job.Limits.Rebalance is { } level ? BalanceGroups.At(level, Tree, _factors, Layout) : null;
        LimitReport report = new LimitPasses(_adjustment, Final(risks), _job.Model, outcome.Fit, groups, _workers).Run();
        if (table is not null)
        {
            warnings.AddRange(CheckPrevious(table, report.Matched!.Value, risks, outcome));
        }

        return outcome with
        {
            Limits = report with { PreviousStamp = stamp },
            Premiums = SmallBookTable.Of(Unseen is null ? [Final(risks)] : [Final(risks), Final(Unseen)], Tree, rater, Layout),
            Findings = [.. warnings, .. PreviousRun.Warnings(_job), .. report.Warnings(risks.Count, _job.Limits.Bounds)],
        };
    }

    private IRiskPages Final(IRiskPages risks) => _adjustment?.Over(risks, risks is UnseenCells
        ? _previousOfUnseen is null ? null : _ => _previousOfUnseen.Open(0)
        : _previous is null ? null : _previous.Open) ?? risks;
}
