using System.Runtime.InteropServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.IO.Tables;
using Credibility.IO.Text;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Results;

/// <summary>Premiums as one file in the order of the keys. Partitions are sorted into temporary files, then merged.</summary>
internal sealed class SortedPremiums(
    TableFolder folder, ResultLayout layout, Func<PremiumRows> newRows, CancellationToken cancellation) : IPremiumsTable
{
    private const string RunPrefix = ".sorted-";

    public IPremiumsPart Open(int partition) =>
        new Part(Path.Combine(folder.Root, $"{RunPrefix}{partition}"), layout.KeyTypes[^1], layout.Results.Count);

    public void Finish()
    {
        var open = new List<SortedRun>();
        try
        {
            Array.ForEach(
                Directory.GetFiles(folder.Root, RunPrefix + "*"), path => open.Add(new SortedRun(path, layout.Results.Count)));
            Merge(open);
        }
        finally
        {
            open.ForEach(run => run.Dispose());
        }
    }

    /// <summary>What a failed run leaves goes with its folder.</summary>
    public void Dispose()
    {
    }

    private void Merge(List<SortedRun> runs)
    {
        KeyType leafType = layout.KeyTypes[^1];
        PremiumRows rows = newRows();
        var heads = new PriorityQueue<SortedRun, SortedRun>(
            runs.Where(run => run.Next()).Select(run => (run, run)),
            Comparer<SortedRun>.Create((a, b) =>
                a.Parent != b.Parent ? a.Parent - b.Parent : KeyOrder.Compare(a.Leaf, b.Leaf, leafType)));
        using ITableWriter writer = folder.Create("premiums", rows.Columns);
        using var longKeys = new TextArena();
        heads.TryDequeue(out SortedRun? head, out _);
        while (head is not null)
        {
            cancellation.ThrowIfCancellationRequested();
            longKeys.Reset();
            int row = 0;
            while (head is not null && row < rows.Capacity)
            {
                rows.SetParent(row, 1, head.Parent);
                rows.Leaves[row] = head.Leaf.KeptIn(longKeys);
                for (int column = 0; column < head.Results.Length; column++)
                {
                    rows.Results[column].Values[row] = head.Results[column];
                }

                row++;
                if (head.Next())
                {
                    head = heads.EnqueueDequeue(head, head);
                }
                else
                {
                    heads.TryDequeue(out head, out _);
                }
            }

            rows.WriteTo(writer, row);
        }

        writer.Finish();
    }

    /// <summary>Holds one parent's risks at a time, since the parents come in order already.</summary>
    private sealed class Part(string path, KeyType leafType, int width) : IPremiumsPart
    {
        private readonly BinaryWriter _run = SortedRun.Create(path);
        private readonly Comparison<(Key Leaf, int Place)> _byLeaf = (a, b) => KeyOrder.Compare(a.Leaf, b.Leaf, leafType);
        private readonly List<(Key Leaf, int Place)> _siblings = [];
        private readonly List<double> _results = [];
        private int _parent;

        public void Add(RiskPage page, Block block, Columns results)
        {
            for (int row = 0; row < page.Rows; row++)
            {
                if (page.Parents[row] != _parent)
                {
                    WriteSiblings();
                    _parent = page.Parents[row];
                }

                _siblings.Add((page.Keys[row], _results.Count));
                for (int column = 0; column < width; column++)
                {
                    _results.Add(results[column][row]);
                }
            }
        }

        public void Finish()
        {
            WriteSiblings();
            SortedRun.End(_run);
            _run.Flush();
        }

        public void Dispose() => _run.Dispose();

        private void WriteSiblings()
        {
            _siblings.Sort(_byLeaf);
            foreach ((Key leaf, int place) in _siblings)
            {
                SortedRun.Write(_run, _parent, leaf, CollectionsMarshal.AsSpan(_results).Slice(place, width));
            }

            _siblings.Clear();
            _results.Clear();
        }
    }
}
