using Credibility.Core;
using Credibility.Core.Passes;
using Credibility.IO.Tables;
using Credibility.Pipeline.Keys;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Store;
using Credibility.Pipeline.Store.Cells;

namespace Credibility.Pipeline.Aggregate;

/// <summary>Finds the last factor's labels, which grouping leaves in the cells.</summary>
/// <param name="type">Their type.</param>
/// <param name="parents">They share the parents' part of the budget.</param>
/// <param name="memory">The budget.</param>
/// <param name="workers">The threads.</param>
internal sealed class LabelSearch(KeyType type, ParentTable parents, MemoryPlan memory, Workers workers)
{
    /// <summary>One pass over all the cells.</summary>
    public Labels In(PartitionedLevel cells)
    {
        var labels = new Labels(type, (count, text) => memory.HoldsParents(parents.Count + count, parents.TextBytes + text));
        try
        {
            workers.ForEach(cells.Numbers.Count, partition => ShowKeys(cells, partition, labels.Add));
            return labels;
        }
        catch (TooManyParentsException)
        {
            using (labels)
            {
                throw Refusal(cells, labels.Table);
            }
        }
    }

    /// <summary>Those that another task found.</summary>
    public Labels In(Segment segment)
    {
        var labels = new Labels(type);
        segment.ReadParents(1, key => labels.Table.Number(key), FrameKind.Labels);
        return labels;
    }

    private static void ShowKeys(PartitionedLevel cells, int partition, PathAction receive)
    {
        using var longKeys = new TextArena();
        cells.Map(partition, NodeMap.Nothing, longKeys, (page, _, _) =>
        {
            receive(page.Keys);
            longKeys.Reset();
        });
    }

    private CredibilityException Refusal(PartitionedLevel cells, ParentTable found)
    {
        var census = new ParentCensus(1);
        for (int partition = 0; partition < cells.Numbers.Count; partition++)
        {
            ShowKeys(cells, partition, keys =>
            {
                for (int row = 0; row < keys.Length; row++)
                {
                    census.Add(keys.Slice(row, 1));
                }
            });
        }

        long labels = Math.Max(census.Count, found.Count + 1L), all = parents.Count + labels;
        return memory.RefuseParents(all, (parents.TextBytes + (found.TextBytes * labels / Math.Max(found.Count, 1))) / all);
    }
}
