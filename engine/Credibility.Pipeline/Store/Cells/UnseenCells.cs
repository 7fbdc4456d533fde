using System.Collections;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.IO.Tables;
using Credibility.Pipeline.Memory;

namespace Credibility.Pipeline.Store.Cells;

/// <summary>
/// The combinations of levels that have no rows, as partitions after the book's own. Their pages are made as they are rated,
/// so a combination takes one bit of memory.
/// </summary>
internal sealed unsafe class UnseenCells : IRiskPages
{
    private const int CombinationsPerPartition = 1 << 21;

    private readonly Factors _factors;
    private readonly int _width;
    private readonly CancellationToken _cancellation;

    // By parent, and then by the last factor's level.
    private readonly BitArray _seen;

    /// <param name="cells">All the cells, under a parent for every combination of the other factors.</param>
    /// <param name="factors">Their levels.</param>
    /// <param name="width">Of their statistics.</param>
    /// <param name="cancellation">Is heeded between pages.</param>
    public UnseenCells(PartitionedLevel cells, Factors factors, int width, CancellationToken cancellation)
    {
        (_factors, _width, _cancellation) = (factors, width, cancellation);
        _seen = new BitArray(checked(cells.Parents * factors.Keys[^1].Length));
        cells.Reduce(NodeMap.Nothing, _ => new SeenCells(factors.Keys[^1].Length), MarkSeen);
        Count = _seen.Length - cells.Count;
        int first = cells.Numbers.End;
        Numbers = new PartitionRange(first, first + ((_seen.Length + CombinationsPerPartition - 1) / CombinationsPerPartition));
    }

    public long Count { get; }

    public PartitionRange Numbers { get; }

    public void Map(int partition, NodeMap map, TextArena? longKeys, MappedPage receive)
    {
        using var mapper = new PageMapper(_width, _factors);
        using var zeros = new ColumnBuffer(1, RiskPage.Bytes(_width) / sizeof(double));
        Debug.Assert(partition >= Numbers.First && partition < Numbers.End);
        nint start = (nint)zeros.All.Start(0);
        int next = (partition - Numbers.First) * CombinationsPerPartition;
        int end = Math.Min(next + CombinationsPerPartition, _seen.Length);
        while (next < end)
        {
            int rows = Fill(new RiskPage(start, _width, RiskPage.Capacity(_width)), ref next, end);
            if (rows == 0)
            {
                break;
            }

            _cancellation.ThrowIfCancellationRequested();
            var page = new RiskPage(start, _width, rows);
            Columns outputs = mapper.Apply(map, page, out Block block);
            receive(page, block, outputs);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void MarkSeen(SeenCells cells)
    {
        foreach (int combination in cells.Places)
        {
            _seen[combination] = true;
        }
    }

    [MethodImpl(Simd.Hot)]
    private int Fill(RiskPage page, ref int next, int end)
    {
        Key[] keys = _factors.Keys[^1];
        int rows = 0;
        for (; next < end; next++)
        {
            if (rows == page.Rows)
            {
                break;
            }

            if (!_seen[next])
            {
                (page.Parents[rows], int level) = Math.DivRem(next, keys.Length);
                page.Keys[rows++] = keys[level];
            }
        }

        return rows;
    }

    private sealed class SeenCells(int perParent) : IAccumulator
    {
        public List<int> Places { get; } = [];

        [MethodImpl(Simd.Hot)]
        public void Add(Block block, Columns outputs)
        {
            ReadOnlySpan<double> levels = block.Statistics[block.Statistics.Width - 1];
            for (int run = 0, row = 0; run < block.RunEnds.Length; run++)
            {
                for (; row < block.RunEnds[run]; row++)
                {
                    Places.Add((block.RunParents[run] * perParent) + (int)levels[row]);
                }
            }
        }
    }
}
