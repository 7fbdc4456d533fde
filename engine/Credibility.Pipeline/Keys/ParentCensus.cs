using System.IO.Hashing;
using System.Numerics;
using Credibility.IO.Tables;
using Credibility.Pipeline.Inputs;
using Credibility.Pipeline.Memory;

namespace Credibility.Pipeline.Keys;

/// <summary>
/// Counts parents that are too many to hold, so that a refusal can name the memory that they need. It is the HyperLogLog of
/// Flajolet and others (2007), with a standard error of 0.4%.
/// </summary>
internal sealed unsafe class ParentCensus(int depth)
{
    private const int IndexBits = 16;
    private const int Registers = 1 << IndexBits;
    private const int BatchRows = 8192;

    private readonly byte[] _longestZeros = new byte[Registers];

    public long Count
    {
        get
        {
            double estimate = 0.7213 * Registers * Registers / _longestZeros.Sum(zeros => Math.ScaleB(1, -zeros));
            int unused = _longestZeros.AsSpan().Count((byte)0);
            return (long)(estimate < 3 * Registers && unused > 0 ? Registers * Math.Log((double)Registers / unused) : estimate);
        }
    }

    public void Add(ReadOnlySpan<Key> path)
    {
        ulong hash = KeyHash.Of(path);
        hash = XxHash3.HashToUInt64(new ReadOnlySpan<byte>(&hash, sizeof(ulong)));
        ref byte longest = ref _longestZeros[hash & (Registers - 1)];
        longest = Math.Max(longest, (byte)(BitOperations.LeadingZeroCount(hash | Registers) + 1));
    }

    /// <summary>Reads the keys above the risks, and nothing else.</summary>
    public void Add(IReadOnlyList<InputSlice> slices, Workers workers) => workers.InOrder(
        slices.Count,
        slice => Of(slices[slice], workers.Cancellation),
        part =>
        {
            for (int i = 0; i < Registers; i++)
            {
                _longestZeros[i] = Math.Max(_longestZeros[i], part._longestZeros[i]);
            }
        });

    private ParentCensus Of(InputSlice slice, CancellationToken cancellation)
    {
        var census = new ParentCensus(depth);
        using var batch = new ColumnBatch(depth, 0, BatchRows);
        using ISliceReader reader = slice.File.Table.OpenReader(new([.. slice.File.Request.Keys.Take(depth)], []));
        Span<Key> path = stackalloc Key[depth];
        for (reader.Start(slice.Index); reader.Read(batch); cancellation.ThrowIfCancellationRequested())
        {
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
