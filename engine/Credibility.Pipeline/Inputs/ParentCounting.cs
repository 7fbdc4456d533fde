using Credibility.IO.Tables;
using Credibility.Pipeline.Keys;
using Credibility.Pipeline.Memory;

namespace Credibility.Pipeline.Inputs;

/// <summary>Takes a census of the parents in files.</summary>
internal static class ParentCounting
{
    private const int BatchRows = 8192;

    /// <summary>Reads the keys above the risks, and nothing else.</summary>
    public static void Add(this ParentCensus census, IReadOnlyList<InputSlice> slices, Workers workers) =>
        workers.InOrder(slices.Count, slice => CensusOf(slices[slice], census.Depth, workers.Cancellation), census.Merge);

    private static ParentCensus CensusOf(InputSlice slice, int depth, CancellationToken cancellation)
    {
        var census = new ParentCensus(depth);
        using var batch = new ColumnBatch(depth, 0, BatchRows);
        using ISliceReader reader = slice.File.Table.OpenReader(new([.. slice.File.Request.Keys.Take(depth)], []));
        Span<Key> path = stackalloc Key[depth];
        reader.Start(slice.Index);
        while (reader.Read(batch))
        {
            cancellation.ThrowIfCancellationRequested();
            for (int row = 0; row < batch.Rows; row++)
            {
                for (int level = 0; level < depth; level++)
                {
                    path[level] = batch.Keys[level][row];
                }

                census.Add(path);
            }
        }

        return census;
    }
}
