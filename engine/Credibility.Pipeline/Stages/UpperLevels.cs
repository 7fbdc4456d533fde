using Credibility.Core.Contracts;
using Credibility.Pipeline.Aggregate;
using Credibility.Pipeline.Keys;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Previous;
using Credibility.Pipeline.Results;

namespace Credibility.Pipeline.Stages;

/// <summary>The nodes above the risks, once the scan has found them all.</summary>
internal sealed class UpperLevels
{
    private readonly RunContext _run;

    public UpperLevels(ScannedBook scanned)
    {
        _run = scanned.Run;
        Parents = scanned.Records.Parents;
        if (RatesUnseen && Parents.Depth > 1)
        {
            Parents = _run.Own(Combinations.Complete(Parents, _run.Memory, _run.Cancellation));
        }

        Tree = new Tree(Parents, _run.Inputs.KeyTypes, _run.Cancellation);
    }

    /// <summary>The parents of all that is rated, which may include combinations without rows.</summary>
    public ParentTable Parents { get; }

    public Tree Tree { get; }

    public bool RatesUnseen => _run.Job.Model.Crossing is { RatesUnseen: true };

    public ResultLayout Layout(ResultShape results) => new(_run.Inputs.KeyNames, _run.Inputs.KeyTypes, results.Columns);

    /// <summary>Reads columns of previous results, to match them to the risks of some partitions.</summary>
    public PreviousPremiums Match(ResultTable table, IReadOnlyList<string> columns, PartitionRange range) =>
        Match(table, columns, _run.Memory.Partitions, range);

    /// <summary>The same for rows that are not divided by the hashes of their keys. All are in partition 0.</summary>
    public PreviousPremiums MatchUndivided(ResultTable table, IReadOnlyList<string> columns) =>
        Match(table, columns, 1, PartitionRange.Of(1));

    private PreviousPremiums Match(ResultTable table, IReadOnlyList<string> columns, int partitions, PartitionRange range)
    {
        var keys = new BookKeys(_run.Inputs.KeyNames, _run.Inputs.KeyTypes, Parents, Tree, partitions);
        return _run.Own(new PreviousPremiums(table, columns, keys, range, _run.Temporary, _run.Workers));
    }
}
