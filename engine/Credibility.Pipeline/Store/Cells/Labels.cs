using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;
using Credibility.Pipeline.Keys;

namespace Credibility.Pipeline.Store.Cells;

/// <summary>The distinct keys of one factor. Any threads add them; once sorted, their places are the factor's levels.</summary>
/// <param name="type">The keys'.</param>
/// <param name="fits">As for a <see cref="ParentTable"/>.</param>
internal sealed unsafe class Labels(KeyType type, Func<int, long, bool>? fits = null) : IDisposable
{
    private const int BatchKeys = 512;

    private Tree? _sorted;

    public ParentTable Table { get; } = new(1, fits);

    /// <summary>In order, once they are sorted.</summary>
    public Key[] Keys => _sorted!.KeysAt(0);

    public void Add(ReadOnlySpan<Key> keys) => Find(keys, []);

    public void Sort(CancellationToken cancellation) => _sorted = new Tree(Table, [type], cancellation);

    /// <summary>The level of each key, all of which were added before the sort.</summary>
    public void Number(ReadOnlySpan<Key> keys, Span<double> levels) => Find(keys, levels);

    public void Dispose() => Table.Dispose();

    [MethodImpl(Simd.Hot)]
    private void Find(ReadOnlySpan<Key> keys, Span<double> levels)
    {
        Debug.Assert(_sorted is null || levels.Length >= keys.Length);
        int* numbers = stackalloc int[BatchKeys];
        ulong* hashes = stackalloc ulong[BatchKeys];
        int[]? levelOf = _sorted?.NodeOf;
        fixed (Key* all = keys)
        {
            for (int first = 0; first < keys.Length; first += BatchKeys)
            {
                Key* batch = all + first;
                int count = Math.Min(BatchKeys, keys.Length - first);
                Table.Find(&batch, count, numbers, hashes);
                if (levelOf is null)
                {
                    continue;
                }

                for (int i = 0; i < count; i++)
                {
                    levels[first + i] = levelOf[numbers[i]];
                }
            }
        }
    }
}
