using Credibility.Pipeline.Memory;

namespace Credibility.Tests.Memory;

public sealed unsafe class PackedLogTests
{
    [Fact]
    public void Values_of_every_width_come_back_bit_for_bit_across_pages()
    {
        var random = new Random(1);
        List<long[]> lists =
            [[long.MinValue, long.MaxValue], [0, long.MinValue], [-1, 0, 1], Bits(0.0, -0.0, double.NaN, 5e-324)];
        for (int bits = 0; bits <= 64; bits++)
        {
            foreach (int count in (int[])[1, 2, 7, 8, 9, 63, 511, 512, 513, 1500])
            {
                long origin = random.NextInt64(long.MinValue, long.MaxValue), mask = bits == 0 ? 0 : -1L >>> (64 - bits);
                int shift = random.Next(65 - bits);
                lists.Add([.. Enumerable.Range(0, count).Select(
                    _ => origin + ((random.NextInt64(long.MinValue, long.MaxValue) & mask) << shift))]);
            }
        }

        using var pool = new PagePool(long.MaxValue);
        using var log = new PackedLog(pool);
        lists.ForEach(values => Append(log, values));
        Assert.True(log.End > 3 * PagePool.PageBytes);

        const long Guard = 42;
        long place = 0;
        foreach (long[] values in lists)
        {
            long[] read = [.. new long[values.Length], Guard];
            fixed (long* first = read)
            {
                log.Read(ref place, first, values.Length);
            }

            Assert.Equal([.. values, Guard], read);
        }

        Assert.Equal(log.End, place);
    }

    [Theory]
    [InlineData(2016, 0, 0)]
    [InlineData(2016, 1, 4)]
    [InlineData(0.1, 7.3, 56)]
    public void A_strip_takes_only_the_bits_in_which_its_values_differ(double first, double step, int bits)
    {
        const int HeadBytes = 12;
        using var pool = new PagePool(long.MaxValue);
        using var log = new PackedLog(pool);
        Append(log, Bits([.. Enumerable.Range(0, PackedLog.Strip).Select(i => first + (i % 10 * step))]));
        Assert.Equal(HeadBytes + (PackedLog.Strip * bits / 8), log.End);
    }

    private static long[] Bits(params double[] numbers) => Array.ConvertAll(numbers, BitConverter.DoubleToInt64Bits);

    private static void Append(PackedLog log, long[] values)
    {
        fixed (long* first = values)
        {
            log.Append(first, values.Length);
        }
    }
}
