using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Batch.Generating;

/// <summary>A random order of the numbers below a count that takes no memory: a Feistel network.</summary>
internal readonly struct Permutation(long count, RandomStream random)
{
    private const int Rounds = 4;

    private readonly int _halfBits = ((int)long.Log2(Math.Max(count - 1, 1)) / 2) + 1;

    /// <summary>The number at a position from 0 to below the count.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long At(long position)
    {
        long mask = (1L << _halfBits) - 1;

        // The network permutes a power of 4. Walking on along its cycle until back in range keeps it one to one.
        do
        {
            (long left, long right) = (position >> _halfBits, position & mask);
            for (int round = 0; round < Rounds; round++)
            {
                (left, right) = (right, left ^ ((long)random.Bits((right * Rounds) + round) & mask));
            }

            position = (left << _halfBits) | right;
        }
        while (position >= count);

        return position;
    }
}
