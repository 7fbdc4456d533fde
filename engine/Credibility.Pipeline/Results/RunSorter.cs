using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;
using Credibility.Pipeline.Keys;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Results;

/// <summary>
/// Makes a <see cref="SortedRun"/> of one partition after another. It holds one parent's risks at a time, since the parents come
/// in order already.
/// </summary>
internal sealed class RunSorter(KeyType leafType, int width, CancellationToken cancellation) : IDisposable
{
    private readonly SortedRun.Writer _run = new();
    private PathSorter? _sorter;
    private Key[] _leaves = [];
    private double[] _results = [];
    private int[] _order = [];
    private ulong[] _ranks = [];
    private int _siblings;
    private int _parent;

    public void Begin(string path)
    {
        _run.Begin(path);
        _siblings = 0;
    }

    [MethodImpl(Simd.Hot)]
    public void Add(RiskPage page, Columns results)
    {
        ReadOnlySpan<int> parents = page.Parents;
        for (int first = 0, rows; first < parents.Length; first += rows)
        {
            if (parents[first] != _parent)
            {
                WriteSiblings();
                _parent = parents[first];
            }

            int next = parents[first..].IndexOfAnyExcept(_parent);
            rows = next < 0 ? parents.Length - first : next;
            MakeRoom(_siblings + rows);
            page.Keys.Slice(first, rows).CopyTo(_leaves.AsSpan(_siblings));
            Span<double> held = _results.AsSpan(_siblings * width);
            for (int column = 0; column < width; column++)
            {
                ReadOnlySpan<double> values = results[column].Slice(first, rows);
                for (int row = 0; row < values.Length; row++)
                {
                    held[(row * width) + column] = values[row];
                }
            }

            _siblings += rows;
        }
    }

    public void End()
    {
        WriteSiblings();
        _run.End();
    }

    /// <summary>Closes the run's file. Another may then be begun.</summary>
    public void Dispose() => _run.Dispose();

    private void MakeRoom(int siblings)
    {
        if (siblings <= _leaves.Length)
        {
            return;
        }

        int capacity = Math.Max(siblings, 2 * _leaves.Length);
        Array.Resize(ref _leaves, capacity);
        Array.Resize(ref _results, checked(capacity * width));
        _order = new int[capacity];
        _ranks = new ulong[capacity];
        _sorter = new PathSorter(_leaves, depth: 1, [leafType], cancellation);
    }

    [MethodImpl(Simd.Hot)]
    private void WriteSiblings()
    {
        Span<int> order = _order.AsSpan(0, _siblings);
        _sorter?.Sort(order, _ranks.AsSpan(0, _siblings));
        foreach (int sibling in order)
        {
            _run.Write(_parent, _leaves[sibling], _results.AsSpan(sibling * width, width));
        }

        _siblings = 0;
    }
}
