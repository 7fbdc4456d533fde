using Credibility.Core.Numerics;
using Credibility.Tests.Support;

namespace Credibility.Tests.Kernels;

public class RunsTests
{
    [Fact]
    public void Sums_are_right_at_every_length_and_split() => ForEachSplit((split, length) =>
    {
        double[] values = [.. Enumerable.Range(1, length).Select(i => (double)i * i)], sums = new double[2];
        Runs.Sum(values, [split, length], sums);
        Assert.Equal([values[..split].Sum(), values[split..].Sum()], sums);
    });

    [Fact]
    public void Repeats_fill_their_runs_and_nothing_beyond() => ForEachSplit((split, length) =>
    {
        double[] filled = new double[length + 8];
        Runs.Repeat([5, 6, 7], [2, 0], [split, length], filled.AsSpan(0, length));
        Assert.Equal(filled.Select((_, row) => Expected(row)), filled);

        double Expected(int row) => row switch
        {
            _ when row < split => 7,
            _ when row < length => 5,
            _ => 0,
        };
    });

    private static void ForEachSplit(Action<int, int> check) => Widths.ForEach(() =>
    {
        for (int length = 0; length <= 35; length++)
        {
            for (int split = 0; split <= length; split++)
            {
                check(split, length);
            }
        }
    });
}
