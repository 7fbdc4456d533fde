using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.IO.Segments;
using Credibility.IO.Text;
using Credibility.Pipeline.Aggregate;
using Credibility.Pipeline.Checks;
using Credibility.Pipeline.Checks.Keys;
using Credibility.Pipeline.Inputs;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Keys;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Previous;
using Credibility.Pipeline.Results;
using Credibility.Pipeline.Scan;
using Credibility.Pipeline.Scan.Experience;
using Credibility.Pipeline.Store;
using Credibility.Pipeline.Store.Cells;

namespace Credibility.Pipeline.Stages;

/// <summary>The steps from rows to premiums. A run on one machine takes them all, and a cluster's task a share of one.</summary>
internal sealed partial class RunStages : IDisposable
{
    private readonly RatingJob _job;
    private readonly InputSet _inputs;
    private readonly JobColumns _columns;
    private readonly MemoryPlan _memory;
    private readonly StageClock _clock;
    private readonly Workers _workers;
    private readonly SpillFile _temporary;
    private readonly CompressedBook _book;
    private readonly ExcessTable? _excess;
    private ParentTable? _completed;
    private Tree? _tree;
    private Factors? _factors;

    /// <param name="job">The job.</param>
    /// <param name="inputs">All of its files.</param>
    /// <param name="memory">Its budget.</param>
    /// <param name="clock">Is told of progress.</param>
    /// <param name="output">Takes the risks that leave memory, if another task is to read them.</param>
    /// <param name="cancellation">Stops any step.</param>
    public RunStages(
        RatingJob job, InputSet inputs, MemoryPlan memory, StageClock clock, SpillFile? output, CancellationToken cancellation)
    {
        (_job, _inputs, _memory, _clock) = (job, inputs, memory, clock);
        _columns = new JobColumns(job);
        _workers = new Workers(memory.Threads, cancellation);
        _temporary = SpillFile.Temporary(job.Temp);
        _book = new CompressedBook(job, inputs.KeyTypes, memory, output ?? _temporary);
        _excess = job.Cap is null ? null : new ExcessTable(job.Cap);
        ControlTotals = new ControlTotals(
            inputs, _columns, new TimeCensus(_columns, job.PeriodUnit), new BookExperience(job), _temporary, _excess);
    }

    public ControlTotals ControlTotals { get; }

    /// <summary>Of the partitions finalised here, and of any that the caller adds.</summary>
    public SumFindings Findings { get; set; }

    public ParentTable Parents => _book.Parents;

    public long SpilledBytes => _temporary.Bytes;

    /// <summary>After the estimation, the combinations without rows, if the model rates them.</summary>
    private UnseenCells? Unseen { get; set; }

    /// <summary>The upper levels. No parent may be added once this was asked for.</summary>
    private Tree Tree => _tree ??= new Tree(RatedParents, _inputs.KeyTypes, _workers.Cancellation);

    private ParentTable RatedParents => RatesUnseen && Parents.Depth > 1
        ? _completed ??= Combinations.Complete(Parents, _memory, _workers.Cancellation)
        : Parents;

    private bool RatesUnseen => _job.Model.Crossing is { RatesUnseen: true };

    private ResultLayout Layout => new(_inputs.KeyNames, _inputs.KeyTypes, Results.Columns);

    /// <summary>
    /// Takes the parents of some segments and a share of their records. Each comes with its number of partitions.
    /// </summary>
    public void Adopt(IReadOnlyList<(Segment Segment, int Partitions)> segments, PartitionRange share)
    {
        try
        {
            foreach ((Segment segment, int partitions) in segments)
            {
                _workers.Cancellation.ThrowIfCancellationRequested();
                _book.Adopt(segment, partitions, share);
            }
        }
        catch (TooManyParentsException)
        {
            throw RefuseParents(census => segments.ToList().ForEach(each => each.Segment.ReadParents(Parents.Depth, census.Add)));
        }
    }

    public void Scan(IReadOnlyList<InputSlice> slices)
    {
        long before = ControlTotals.Totals.Read.Rows, rows = slices.Sum(slice => slice.Rows.Rows);
        try
        {
            ControlTotals.Experience.Expect(_job.Window is null ? _inputs.Rows : 0);
            new BookScan(_job, _columns, ControlTotals, slices, _workers, _excess).Run(_book, _memory, (buffer, slice) =>
            {
                ControlTotals.Enter(buffer, slice);
                _clock.Advance(ControlTotals.Totals.Read.Rows - before, rows);
            });
        }
        catch (TooManyParentsException)
        {
            throw RefuseParents(census => census.Add(slices, _workers));
        }
        finally
        {
            // This explains any other failure, so it takes its place.
            _inputs.RequireUnchanged(slices);
        }
    }

    /// <summary>Moves every record that is in memory to the output.</summary>
    public void StoreRecords() => _workers.ForEach(_book.Partitions.Count, partition => _book.Partitions[partition].Store());

    /// <inheritdoc cref="CompressedBook.Finalise"/>
    public List<Partition> Finalise(PartitionRange share, SegmentFile? state, bool storeAll = false)
    {
        try
        {
            List<Partition> partitions = _book.Finalise(Tree, share, _workers, state, storeAll);
            partitions.ForEach(partition => Findings += partition.Findings);
            return partitions;
        }
        catch (PartitionTooLargeException tooLarge)
        {
            throw _memory.RefusePartition(tooLarge.Bytes);
        }
    }

    /// <param name="partitions">The risks.</param>
    /// <param name="labels">Where they are not the whole book, a segment that got <see cref="WriteLabels"/>.</param>
    public PartitionedLevel LevelOf(IReadOnlyList<Partition> partitions, Segment? labels = null)
    {
        if (_job.Model.Crossing is not null)
        {
            using PartitionedLevel cells = Level();
            var search = new LabelSearch(_inputs.KeyTypes[^1], RatedParents, _memory, _workers);
            _factors =
                new Factors(Tree, labels is null ? search.In(cells) : search.In(labels), _inputs.KeyTypes, _workers.Cancellation);
        }

        return Level();

        PartitionedLevel Level() => new(partitions, Tree.NodeOf.Length, _job.Model.Statistics.Width, _workers, _factors);
    }

    public void WriteLabels(SegmentFile file)
    {
        if (_factors is not null)
        {
            file.WriteParents(_factors.Last.Table, FrameKind.Labels);
        }
    }

    /// <summary>Closes the control totals, which lists the rejected rows in the folder, and fits the model to all the risks.</summary>
    public RunOutcome Estimate(PartitionedLevel risks, TableFolder? folder, IEnumerable<Finding> earlierWarnings)
    {
        List<Finding> warnings = [.. _inputs.Warnings, .. earlierWarnings, .. ControlTotals.Close(folder, _workers.Cancellation)];
        warnings.AddRange(Findings.Warnings());
        warnings.AddRange(new KeyDoubts(_inputs, Tree, _memory.WorkBytes / 2).Warnings(risks, _factors));
        Periods? periods = ControlTotals.Census.Close();

        var checks = new BookChecks(_job, _inputs, ControlTotals, new RiskLookup(risks, Tree, _inputs.KeyTypes));
        warnings.AddRange(checks.Run(periods));
        PeriodsTable? periodsTable = PeriodsTable.Of(_job, ControlTotals.Experience);
        periodsTable?.Write(folder);

        // A period that is read only to add rows up is none of the model's business.
        periods = _columns.PeriodExtra < _job.Model.Rows.Extras.Count ? periods : null;
        int[] factorLevels = [.. _factors?.Keys.Select(keys => keys.Length) ?? []];
        long unseenBytes = RatesUnseen ? Combinations.Require(factorLevels) / 8 : 0;
        ParentTable[] tables = [.. new[] { Parents, _completed, _factors?.Last.Table }.OfType<ParentTable>()];
        Fit fit = _job.Model.Estimate(new Book(Tree.Hierarchy, risks)
        {
            Periods = periods,
            DatedExtras = ControlTotals.Census.DatedExtras,
            FactorLevels = factorLevels,
            LevelKey = (factor, level) => KeyText.ToString(_factors!.Keys[factor][level], Layout.KeyTypes[factor]),
            GroupKeys = (keys, node) => Tree.Format(keys, node, _inputs.KeyTypes),
            NameRisk = (map, output) => RiskNames.First(risks, map, output, Tree, Layout),
            Threads = _workers.Threads,
            Parallel = _workers.ForEach,
            RequireMemory = (bytes, what) => _memory.RequireForModel(
                bytes + unseenBytes, what, risks.Count, tables.Sum(table => table.Count), tables.Sum(table => table.TextBytes)),
        });
        Unseen = RatesUnseen ? new UnseenCells(risks, _factors!, _job.Model.Statistics.Width, _workers.Cancellation) : null;
        ResultGuard.CheckGroups(_job.Model.Results, fit);
        return new RunOutcome
        {
            Files = [.. _inputs.Files.Select(file => file.Path)],
            ReadAs = FilesAlike.Of(_inputs.Files),
            Totals = ControlTotals.Totals,
            Nodes = [.. Tree.Hierarchy.Parents.Select(level => (long)level.Length), risks.Count],
            FactorLevels = factorLevels,
            UnseenCells = Unseen?.Count ?? 0,
            Fit = fit,
            Notes = checks.Notes,
            Periods = periodsTable?.Summary,
            Premiums = SmallBookTable.Of(Unseen is null ? [risks] : [risks, Unseen], Tree, _job.Model.Rater(fit), Layout),
            Findings =
            [
                .. warnings,
                .. ParametersFile.Unused(_job.Settings.Parameters, fit.Parameters),
                .. fit.Warnings,
            ],
        };
    }

    /// <summary>Reads columns of an earlier run's premiums, to match them to the risks of some partitions.</summary>
    public PreviousPremiums Match(ResultTable table, IReadOnlyList<string> columns, PartitionRange share) => new(
        table,
        columns,
        new BookKeys(_inputs.KeyNames, _inputs.KeyTypes, RatedParents, Tree, _memory.Partitions),
        share,
        _temporary,
        _workers);

    /// <summary>Rates some partitions of the book's risks. If the fit still has its groups, they are written too.</summary>
    public ResultSummary Rate(PartitionedLevel risks, PartitionRange share, TableFolder? folder, RunOutcome outcome) =>
        Rating(folder, outcome.Nodes[^1]).Rate(risks, share, outcome.Fit);

    public void WriteGroups(TableFolder folder, RunOutcome outcome) => Rating(folder, outcome.Rated).WriteGroups(outcome.Fit);

    /// <inheritdoc cref="RatingStage.WriteUnseen"/>
    public void WriteUnseen(TableFolder? folder, RunOutcome outcome) =>
        Rating(folder, outcome.Rated).WriteUnseen(Unseen, outcome.Fit);

    /// <inheritdoc cref="RatingStage.Finish"/>
    public void FinishPremiums(TableFolder? folder, RunOutcome outcome) => Rating(folder, outcome.Rated).Finish();

    public void Dispose()
    {
        _adjustment?.Dispose();
        _previous?.Dispose();
        _previousOfUnseen?.Dispose();
        _factors?.Dispose();
        _completed?.Dispose();
        _excess?.Dispose();
        _book.Dispose();
        _temporary.Dispose();
    }

    private RatingStage Rating(TableFolder? folder, long risks) =>
        new(_job.Model, Layout, Tree, _factors, folder, risks, _workers, _clock) { Results = Results, Final = Final };

    private CredibilityException RefuseParents(Action<ParentCensus> countTheRest)
    {
        var census = new ParentCensus(Parents.Depth);
        for (int parent = 0; parent < Parents.Count; parent++)
        {
            census.Add(Parents.Path(parent));
        }

        countTheRest(census);
        return _memory.RefuseParents(Math.Max(census.Count, Parents.Count + 1L), Parents.TextBytes / Math.Max(Parents.Count, 1));
    }
}
