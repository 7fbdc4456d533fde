using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;
using Credibility.Pipeline.Keys;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Results;

/// <summary>
/// Makes a <see cref="SortedRun"/> of one partition after another. It holds one parent's risks at a time, since the parents come
/// in order already.
/// </summary>
internal sealed class RunSorter(KeyType leafType, int width, CancellationToken cancellation) : IDisposable
{
    private const int ChunkRows = 1 << 10;

    /// <summary>Sorted risks lie anywhere in memory, so each is fetched this many risks early.</summary>
    private const int Ahead = 8;

    private readonly SortedRun.Writer _run = new();

    // In chunks, since a book of one level has a whole partition here, and growth by copying would take twice the memory.
    private readonly List<double[]> _results = [];
    private PathSorter? _sorter;
    private Key[] _leaves = [];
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

            int most = Math.Min(parents.Length - first, ChunkRows - (_siblings % ChunkRows));
            int next = parents.Slice(first, most).IndexOfAnyExcept(_parent);
            rows = next < 0 ? most : next;
            MakeRoom(_siblings + rows);
            page.Keys.Slice(first, rows).CopyTo(_leaves.AsSpan(_siblings));
            Span<double> held = ResultsFrom(_siblings);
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
        if (siblings > _results.Count * ChunkRows)
        {
            _results.Add(GC.AllocateUninitializedArray<double>(ChunkRows * width, pinned: true));
        }

        if (siblings > _leaves.Length)
        {
            Array.Resize(ref _leaves, Math.Max(ChunkRows, 2 * _leaves.Length));
            _sorter = new PathSorter(_leaves, depth: 1, [leafType], cancellation);
        }
    }

    [MethodImpl(Simd.Inline)]
    private Span<double> ResultsFrom(int sibling) => _results[sibling / ChunkRows].AsSpan(sibling % ChunkRows * width);

    [MethodImpl(Simd.Hot)]
    private void WriteSiblings()
    {
        if (_order.Length < _siblings)
        {
            _order = GC.AllocateUninitializedArray<int>(_leaves.Length);
            _ranks = GC.AllocateUninitializedArray<ulong>(_leaves.Length);
        }

        Span<int> order = _order.AsSpan(0, _siblings);
        _sorter?.Sort(order, _ranks.AsSpan(0, _siblings));
        for (int place = 0; place < order.Length; place++)
        {
            if (place + (2 * Ahead) < order.Length)
            {
                Fetch(order[place + (2 * Ahead)], order[place + Ahead]);
            }

            _run.Write(_parent, _leaves[order[place]], ResultsFrom(order[place])[..width]);
        }

        _siblings = 0;
    }

    /// <summary>The key must arrive before its text can be asked for.</summary>
    [MethodImpl(Simd.Inline)]
    private unsafe void Fetch(int later, int sooner)
    {
        Cache.Prefetch(Unsafe.AsPointer(ref _leaves[later]));
        Cache.Prefetch(Unsafe.AsPointer(ref ResultsFrom(sooner)[0]));
        Cache.Prefetch(Unsafe.AsPointer(ref ResultsFrom(sooner)[width - 1]));
        Cache.PrefetchText(_leaves[sooner]);
    }
}
