using Credibility.Batch.Estimating;
using Credibility.Batch.Grouping;
using Credibility.Batch.Jobs;
using Credibility.Batch.Machine;
using Credibility.Batch.Results;
using Credibility.Core.Modelling;
using Credibility.Core.Passes;

namespace Credibility.Batch.Rating;

/// <summary>Rates every risk, and writes the premiums and the groups if there is a folder for them.</summary>
internal sealed class RatingStage(IModel model, ResultLayout layout, TableFolder? folder, Workers workers, StageClock clock)
{
    private const int RowGroupRows = 1 << 16;

    public Digest Run(PartitionedLevel risks, Tree tree, Fit fit)
    {
        ResultShape shape = model.Results;
        foreach (double[][] level in fit.Groups)
        {
            for (int column = 0; column < level.Length; column++)
            {
                ResultGuard.Check(shape.Columns[column], level[column]);
            }
        }

        NodeMap rater = model.Rater(fit);
        using IPremiumsTable? premiums = NewTable(tree, (int)Math.Min(risks.Count, RowGroupRows));
        var digest = new Digest(shape);
        int done = 0;
        workers.InOrder(
            risks.Partitions.Count,
            partition =>
            {
                if (partition == 0 && folder is not null && tree.Depth > 0)
                {
                    GroupsTable.Write(folder, layout, tree, fit.Groups);
                }

                return Rate(risks, partition, rater, premiums);
            },
            part =>
            {
                digest.Merge(part);
                clock.Advance(++done, risks.Partitions.Count);
            });
        premiums?.Finish();
        return digest;
    }

    private Digest Rate(PartitionedLevel risks, int partition, NodeMap rater, IPremiumsTable? premiums)
    {
        var digest = new Digest(model.Results);
        using IPremiumsPart? part = risks.Partitions[partition].Risks > 0 ? premiums?.Open(partition) : null;
        risks.Map(partition, rater, (page, block, results) =>
        {
            for (int column = 0; column < results.Width; column++)
            {
                ResultGuard.Check(model.Results.Columns[column], results[column]);
            }

            digest.Add(results);
            part?.Add(page, block, results);
        });
        part?.Finish();
        return digest;
    }

    private IPremiumsTable? NewTable(Tree tree, int batchRows) => folder?.Format switch
    {
        null => null,
        OutputFormat.Csv =>
            new SortedPremiums(folder, layout.KeyTypes[^1], new PremiumRows(layout, tree, batchRows), workers.Cancellation),
        _ => new PartedPremiums(folder, () => new PremiumRows(layout, tree, batchRows)),
    };
}
