using System.IO.Hashing;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Credibility.IO.Tables;

namespace Credibility.Pipeline.Keys;

/// <summary>
/// Counts parents that are too many to hold, so that a refusal can name the memory that they need. It is the HyperLogLog of
/// Flajolet and others (2007), with a standard error of 0.4%.
/// </summary>
internal sealed class ParentCensus(int depth)
{
    private const int IndexBits = 16;
    private const int Registers = 1 << IndexBits;

    private readonly byte[] _longestZeros = new byte[Registers];

    /// <summary>The number of keys in a path.</summary>
    public int Depth => depth;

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
        hash = XxHash3.HashToUInt64(MemoryMarshal.AsBytes(new ReadOnlySpan<ulong>(in hash)));
        ref byte longest = ref _longestZeros[hash & (Registers - 1)];
        longest = Math.Max(longest, (byte)(BitOperations.LeadingZeroCount(hash | Registers) + 1));
    }

    public void Merge(ParentCensus other) => TensorPrimitives.Max<byte>(_longestZeros, other._longestZeros, _longestZeros);
}
