using Credibility.IO.Publishing;
using Credibility.IO.Segments;
using Credibility.Pipeline.Aggregate;
using Credibility.Pipeline.Inputs;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Results;
using Credibility.Pipeline.Stages;
using Credibility.Pipeline.State;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Cluster;

/// <summary>What a task of each stage reads from the stages before it, and what it leaves in its own folder.</summary>
internal sealed class TaskSteps : IDisposable
{
    // Beside its segment, a task's folder has its parts of the results and of the new state.
    private const string Results = "results";
    private const string State = "state";

    private readonly RunHost _host;
    private readonly WorkFolder _work;
    private readonly string _folder;
    private readonly CancellationToken _cancellation;
    private readonly RatingJob _job;
    private readonly InputSet _inputs;
    private readonly SpillFile _output;
    private readonly RunStages _stages;
    private readonly EarlierOutputs _earlier;

    public TaskSteps(RunHost host, WorkFolder work, string folder, StageClock clock, CancellationToken cancellation)
    {
        (_work, _folder, _cancellation, _job) = (work, folder, cancellation, work.Job(host.Models));
        _host = host;
        _earlier = new EarlierOutputs(work);
        _inputs = new InputSet(Plan.Files, new JobColumns(_job));
        _output = new SpillFile(() => SegmentFile.Create(Path.Join(folder, ClusterTask.OutputName)));
        _stages = new RunStages(_job, _inputs, MemoryPlan.For(_job, _inputs.Rows, Plan.Partitions), clock, _output, cancellation);
    }

    private ClusterPlan Plan => _work.Plan;

    /// <returns>The bytes that went to the temporary folder.</returns>
    public long Run(ClusterStage stage, int task)
    {
        Action step = stage switch
        {
            ClusterStage.Scan => () => Scan(task),
            ClusterStage.Merge => () => Merge(task),
            ClusterStage.Estimate => Estimate,
            ClusterStage.Rate => () => Rate(task),
            _ => Publish,
        };
        step();
        _output.File.Finish();
        return _stages.SpilledBytes;
    }

    public void Dispose()
    {
        _stages.Dispose();
        _output.Dispose();
        _earlier.Dispose();
    }

    /// <summary>Some slices become records in every partition, with their parents and their controls.</summary>
    private void Scan(int task)
    {
        _stages.Scan(Plan.SlicesOf(task, _inputs));
        _stages.StoreRecords();
        _output.File.WriteParents(_stages.Parents);
        _stages.ControlTotals.WriteTo(_output.File);
    }

    /// <summary>
    /// Some partitions' records from every scan become pages. Each task sees all parents, so all number them alike.
    /// </summary>
    private void Merge(int task)
    {
        PartitionRange share = Plan.PartitionsOf(task);
        IEnumerable<Segment> scans =
            _earlier.Of(ClusterStage.Scan, frame => frame.Kind == (int)FrameKind.Parents || share.Holds(frame.Owner));
        _stages.Adopt([.. _earlier.State()?.Risks ?? [], .. scans.Select(scan => (scan, Plan.Partitions))], share);
        using SegmentFile? state = Plan.WritesState ? StateFiles.CreateRisks(Subfolder(State), task) : null;
        _stages.Finalise(share, state, storeAll: true);
        state?.Finish();
        _output.File.WriteNumbers([_stages.Findings.Numbers]);
        if (task == 0)
        {
            _output.File.WriteParents(_stages.Parents);
        }
    }

    /// <summary>Passes over all the pages, of which it holds one for each thread, give the fit and the groups.</summary>
    private void Estimate()
    {
        _earlier.State()?.AddTo(_stages.ControlTotals, _inputs);
        foreach (Segment scan in _earlier.Of(ClusterStage.Scan, frame =>
            (FrameKind)frame.Kind is FrameKind.Note or FrameKind.Rejected or FrameKind.ExcessGroups or FrameKind.Excess
                or FrameKind.SampledRows))
        {
            _stages.ControlTotals.Adopt(scan, file => file);
        }

        List<Segment> merged = [.. _earlier.Of(ClusterStage.Merge)];
        merged.ForEach(part => _stages.Findings += SumFindings.From(part.ReadNumbers()[0]));
        using PartitionedLevel risks = Risks(merged);
        var tables = new TableFolder(Subfolder(Results), _job.Format);
        RunOutcome outcome = _stages.Estimate(risks, tables, Plan.Warnings);
        outcome = _stages.Limit(risks, outcome);
        _stages.WriteGroups(tables, outcome);
        _stages.WriteUnseen(tables, outcome);
        _stages.WriteLabels(_output.File);
        _output.File.WriteNumbers([.. _stages.LimitNumbers, outcome.Fit.Constants, .. outcome.Fit.ParentValues]);
        WriteOutcome(outcome with { Fit = outcome.Fit with { Groups = [], Constants = [], ParentValues = [] } });
        if (Plan.WritesState)
        {
            ulong[] identities = _earlier.StateIdentities(State);
            StateFiles.WriteManifest(Subfolder(State), _job, _inputs, Plan.Partitions, identities, _stages.ControlTotals);
        }
    }

    /// <summary>One merge task's pages become premiums.</summary>
    private void Rate(int task)
    {
        Segment estimate = _earlier.Of(ClusterStage.Estimate, 0);
        RunOutcome outcome = estimate.ReadNote(NoteKind.Outcome, Notes.Default.RunOutcome);
        using PartitionedLevel risks = Risks([_earlier.Of(ClusterStage.Merge, task)], estimate);
        double[][] numbers = estimate.ReadNumbers();
        _stages.AdoptLimits(outcome.Limits, numbers, Plan.PartitionsOf(task));
        outcome = outcome with { Fit = outcome.Fit with { Constants = numbers[2], ParentValues = numbers[3..] } };
        ResultSummary summary = _stages.Rate(risks, Plan.PartitionsOf(task), new TableFolder(Subfolder(Results), _job.Format), outcome);
        _output.File.WriteNumbers(summary.Numbers);
    }

    /// <summary>The parts become the results and the state.</summary>
    private void Publish()
    {
        string[] files = [.. Plan.Files.Select(file => file.FullPath)];
        using var results = StagedFolder.Begin(Plan.Out, files, RunFiles.FindForeign, _job.Syncs);
        using StagedFolder? state =
            Plan.WritesState ? StagedFolder.Begin(Plan.StateFolder!, files, StateFiles.FindForeign, _job.Syncs) : null;
        var workers = new Workers(_job.Threads, _cancellation);
        _earlier.Collect(Results, results.Path, [ClusterStage.Estimate, ClusterStage.Rate], workers);
        if (state is not null)
        {
            _earlier.Collect(State, state.Path, [ClusterStage.Merge, ClusterStage.Estimate], workers);
        }

        Segment estimate = _earlier.Of(ClusterStage.Estimate, 0);
        RunOutcome outcome = estimate.ReadNote(NoteKind.Outcome, Notes.Default.RunOutcome);
        AdoptParents();
        _stages.AdoptLimits(outcome.Limits, estimate.ReadNumbers(), null);
        _stages.FinishPremiums(new TableFolder(results.Path, _job.Format), outcome);
        var summary = new ResultSummary(_stages.Results);
        foreach (Segment part in _earlier.Of(ClusterStage.Rate))
        {
            summary.Merge(new ResultSummary(_stages.Results) { Numbers = part.ReadNumbers() });
        }

        outcome = _earlier.WithCosts(outcome.With(summary) with { State = Plan.State });
        outcome = outcome with { Findings = [.. outcome.Findings, .. FolderFindings.Of(results, state)] };
        _job.Policy.Enforce(outcome.Findings);
        RunFiles.Write(results.Path, new RunReport(_job, outcome), summary, _host.WriteReport);
        WriteOutcome(outcome);
        StagedFolder.Publish(results, state, _cancellation);
    }

    private PartitionedLevel Risks(IEnumerable<Segment> merged, Segment? labels = null)
    {
        AdoptParents();
        Partition[] partitions = [.. Enumerable.Range(0, Plan.Partitions).Select(_ => new Partition())];
        foreach (Segment segment in merged)
        {
            Array.ForEach(
                segment.OfKind(FrameKind.Page), page => partitions[page.Owner].Add(new StoredFrame(segment.File, page)));
        }

        return _stages.LevelOf(partitions, labels);
    }

    private void AdoptParents()
    {
        Segment parents = _earlier.Of(ClusterStage.Merge, 0, frame => frame.Kind == (int)FrameKind.Parents);
        _stages.Adopt([(parents, Plan.Partitions)], default);
    }

    private void WriteOutcome(RunOutcome outcome) => _output.File.WriteNote(NoteKind.Outcome, outcome, Notes.Default.RunOutcome);

    private string Subfolder(string name) => Directory.CreateDirectory(Path.Join(_folder, name)).FullName;
}
