using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Models.ClaimFunctions;

/// <summary>Exact quantiles in little memory: each pass counts the next few bits of the values that can still be one.</summary>
internal static class Quantiles
{
    private const int FirstBits = 16, LaterBits = 12;
    private const ulong Sign = 1UL << 63;

    /// <summary>
    /// A grid of observed values, ascending but perhaps with repeats. Point k of n leaves the share (1 − k/(n + 1))^power above
    /// it. A least value that fills the first share, as 0 often does, is the first point, and the others divide the rest.
    /// </summary>
    public static double[] Grid(Observations book, int points, int power)
    {
        long Rank(int point, int of, long skipped) =>
            book.Count - 1 - (long)((book.Count - skipped) * Raised(of + 1 - point) / Raised(of + 1));

        Int128 Raised(int number) => Enumerable.Repeat((Int128)number, power).Aggregate((product, next) => product * next);

        bool isHeaped = book.AtMin > Rank(1, points, 0);
        return Select(book, [.. Enumerable.Range(1, points).Select(
            point => isHeaped ? Rank(point - 1, points - 1, book.AtMin) : Rank(point, points, 0))]);
    }

    /// <summary>The values that have the given places, counted from 0, in ascending order. Five passes.</summary>
    public static double[] Select(Observations book, long[] places)
    {
        long[] ranks = [.. places];
        ulong[] keys = new ulong[ranks.Length];
        for (int known = 0, bits = FirstBits; known < 64; known += bits, bits = LaterBits)
        {
            var digits = new DigitCounts([.. keys.Distinct()], known, bits);
            long[] allCounts = book.CountBins(digits.Bins, digits.Add);
            for (int i = 0; i < keys.Length; i++)
            {
                ReadOnlySpan<long> counts = digits.After(keys[i], allCounts);
                int digit = 0;
                while (ranks[i] >= counts[digit])
                {
                    ranks[i] -= counts[digit++];
                }

                keys[i] |= (ulong)digit << (64 - known - bits);
            }
        }

        return [.. keys.Select(key => BitConverter.UInt64BitsToDouble(key >= Sign ? key ^ Sign : ~key))];
    }

    /// <summary>Counts the next <paramref name="bits"/> of keys whose first <paramref name="known"/> are a prefix's.</summary>
    private sealed class DigitCounts(ulong[] prefixes, int known, int bits)
    {
        public int Bins => prefixes.Length << bits;

        public ReadOnlySpan<long> After(ulong prefix, long[] counts) =>
            counts.AsSpan(Array.IndexOf(prefixes, prefix) << bits, 1 << bits);

        [MethodImpl(Simd.Hot)]
        public void Add(ReadOnlySpan<double> values, long[] counts)
        {
            ulong mask = ~(ulong.MaxValue >> known);
            foreach (double value in values)
            {
                // Such keys are in the order of their numbers.
                long raw = BitConverter.DoubleToInt64Bits(value);
                ulong key = (ulong)raw ^ ((ulong)(raw >> 63) | Sign);
                if (prefixes.AsSpan().IndexOf(key & mask) is >= 0 and int prefix)
                {
                    counts[(prefix << bits) + (int)((key << known) >> (64 - bits))]++;
                }
            }
        }
    }
}
