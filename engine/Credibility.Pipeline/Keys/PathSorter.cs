using System.Buffers.Binary;
using System.Globalization;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;
using Credibility.IO.Text;

namespace Credibility.Pipeline.Keys;

/// <summary>
/// Sorts a table's paths as <see cref="KeyOrder"/> does, level by level. Each key gets a rank, a number that never contradicts
/// that order, so plain numbers are sorted and only keys that tie are looked at again.
/// </summary>
internal sealed class PathSorter
{
    private const ulong TopBit = 1UL << 63;

    private readonly ParentTable _table;
    private readonly IReadOnlyList<KeyType> _types;
    private readonly CancellationToken _cancellation;

    private PathSorter(ParentTable table, IReadOnlyList<KeyType> types, CancellationToken cancellation) =>
        (_table, _types, _cancellation) = (table, types, cancellation);

    /// <summary>The table's numbers, in the order of their paths.</summary>
    public static int[] Sort(ParentTable table, IReadOnlyList<KeyType> types, CancellationToken cancellation)
    {
        int[] order = [.. Enumerable.Range(0, table.Count)];
        new PathSorter(table, types, cancellation).Sort(order, new ulong[order.Length], 0);
        return order;
    }

    [MethodImpl(Simd.Hot)]
    private void Sort(Span<int> paths, Span<ulong> ranks, int level)
    {
        if (paths.Length < 2 || level == _table.Depth)
        {
            return;
        }

        _cancellation.ThrowIfCancellationRequested();
        KeyType type = _types[level];
        int shared = type == KeyType.Text ? SharedBytes(paths, level) : 0;
        bool sorted = true;
        for (int i = 0; i < paths.Length; i++)
        {
            ranks[i] = Rank(KeyOf(paths[i], level), type, shared);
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
    private ref readonly Key KeyOf(int path, int level) => ref _table.Path(path)[level];

    [MethodImpl(Simd.Inline)]
    private static ulong Rank(in Key key, KeyType type, int shared) => type switch
    {
        _ when key.IsMissing => 0,
        KeyType.Text => RankOfText(key.Text, shared),
        KeyType.UInt64 => key.Low,
        _ => key.Low ^ TopBit,
    };

    /// <summary>Numbers take the lower half by value, and words the upper by their first bytes after the shared ones.</summary>
    [MethodImpl(Simd.Hot)]
    private static ulong RankOfText(ReadOnlySpan<byte> text, int shared)
    {
        if (text[0] <= '9' && DecimalText.TryRead(text, out _))
        {
            // Adding 0 turns -0 into 0.
            long bits = BitConverter.DoubleToInt64Bits(double.Parse(text, CultureInfo.InvariantCulture) + 0);
            return (ulong)(bits < 0 ? ~bits : bits | long.MinValue) >> 1;
        }

        Span<byte> head = stackalloc byte[sizeof(ulong)];
        head.Clear();
        text[shared..Math.Min(text.Length, shared + head.Length)].CopyTo(head);
        return TopBit | (BinaryPrimitives.ReadUInt64BigEndian(head) >> 1);
    }
}
