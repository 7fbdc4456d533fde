using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;
using Credibility.IO.Text;
using Credibility.Pipeline.Memory;

namespace Credibility.Pipeline.Keys;

/// <summary>
/// Sorts paths as <see cref="KeyOrder"/> does, level by level. Each key gets a <see cref="KeyRank"/>, so plain numbers are
/// sorted and only keys that tie are looked at again.
/// </summary>
internal sealed class PathSorter
{
    /// <summary>Long text lies anywhere in memory, so it is fetched this many keys early.</summary>
    private const int Ahead = 12;

    private readonly Key[] _paths;
    private readonly int _depth;
    private readonly IReadOnlyList<KeyType> _types;
    private readonly CancellationToken _cancellation;

    /// <summary>For paths of so many keys, which lie one after another.</summary>
    public PathSorter(Key[] paths, int depth, IReadOnlyList<KeyType> types, CancellationToken cancellation)
    {
        _paths = paths;
        _depth = depth;
        _types = types;
        _cancellation = cancellation;
    }

    /// <summary>The table's numbers, in the order of their paths.</summary>
    public static int[] Sort(ParentTable table, IReadOnlyList<KeyType> types, CancellationToken cancellation)
    {
        int[] order = new int[table.Count];
        new PathSorter(table.Paths, table.Depth, types, cancellation).Sort(order, new ulong[order.Length]);
        return order;
    }

    /// <summary>Fills <paramref name="order"/> with the first paths' numbers. The ranks are as many, and are scratch.</summary>
    public void Sort(Span<int> order, Span<ulong> ranks)
    {
        for (int path = 0; path < order.Length; path++)
        {
            order[path] = path;
        }

        Sort(order, ranks, 0);
    }

    [MethodImpl(Simd.Hot)]
    private void Sort(Span<int> paths, Span<ulong> ranks, int level)
    {
        if (paths.Length < 2 || level == _depth)
        {
            return;
        }

        _cancellation.ThrowIfCancellationRequested();
        KeyType type = _types[level];
        int shared = type == KeyType.Text ? SharedBytes(paths, level) : 0;
        bool sorted = true;
        for (int i = 0; i < paths.Length; i++)
        {
            Cache.PrefetchText(KeyOf(paths[Math.Min(i + Ahead, paths.Length - 1)], level));
            ranks[i] = KeyRank.Of(KeyOf(paths[i], level), type, shared);
            sorted &= i == 0 || ranks[i - 1] <= ranks[i];
        }

        if (!sorted)
        {
            ranks.Sort(paths);
        }

        if (ranks[0] == ranks[^1])
        {
            SortTies(paths, ranks, level);
            return;
        }

        for (int first = 0, end; first < paths.Length; first = end)
        {
            end = first + 1;
            while (end < paths.Length && ranks[end] == ranks[first])
            {
                end++;
            }

            // Keys that tie share more bytes, so their ranks start further on.
            if (end - first > 1)
            {
                Sort(paths[first..end], ranks[first..end], level);
            }
        }
    }

    /// <summary>Usually the keys are all the same. If not, as with 7 and 07, they are compared in full.</summary>
    private void SortTies(Span<int> paths, Span<ulong> ranks, int level)
    {
        if (RunLength(paths, level) < paths.Length)
        {
            SortByKey(paths, level);
        }

        for (int first = 0, length; first < paths.Length; first += length)
        {
            length = RunLength(paths[first..], level);
            Sort(paths.Slice(first, length), ranks.Slice(first, length), level + 1);
        }
    }

    private void SortByKey(Span<int> paths, int level) =>
        paths.Sort((left, right) => KeyOrder.Compare(KeyOf(left, level), KeyOf(right, level), _types[level]));

    [MethodImpl(Simd.Hot)]
    private int RunLength(ReadOnlySpan<int> paths, int level)
    {
        int length = 1;
        while (length < paths.Length && Key.Same(KeyOf(paths[length], level), KeyOf(paths[0], level)))
        {
            length++;
        }

        return length;
    }

    [MethodImpl(Simd.Hot)]
    private int SharedBytes(ReadOnlySpan<int> paths, int level)
    {
        ReadOnlySpan<byte> shared = KeyOf(paths[0], level).Text;
        for (int i = 1; i < paths.Length; i++)
        {
            shared = shared[..shared.CommonPrefixLength(KeyOf(paths[i], level).Text)];
            if (shared.IsEmpty)
            {
                break;
            }
        }

        return shared.Length;
    }

    [MethodImpl(Simd.Inline)]
    private ref readonly Key KeyOf(int path, int level) => ref _paths[(path * _depth) + level];
}
