using Credibility.Models.Crossed;

namespace Credibility.Tests.Crossed;

public class CellSorterTests
{
    [Theory]
    [InlineData(0, 0)]
    [InlineData(3, 40)]
    [InlineData(127, 500)]
    [InlineData(128, 500)]
    [InlineData(5_000, 1 << 16)]
    [InlineData(100_001, 150_000)]
    public void Cells_come_in_the_order_of_a_stable_sort(int levels, int count)
    {
        var random = new Random(levels);
        int[] numbers = [.. Enumerable.Range(0, count)], keys = Array.ConvertAll(numbers, _ => random.Next(levels));
        var cells = new CellArrays([numbers, keys], [.. numbers.Select(n => n + 0.5)], [.. numbers.Select(n => -1.0 * n)], keys);
        var sorter = new CellSorter(cells, 1, levels, (pieces, work) => Parallel.For(0, pieces, work));

        int[] order = [.. numbers.OrderBy(cell => keys[cell])];
        Assert.Equal(order, sorter.Sorted.Levels[0]);
        Assert.Equal(order.Select(cell => keys[cell]), sorter.Sorted.Levels[1]);
        Assert.Equal(order.Select(cell => cell + 0.5), sorter.Sorted.Weights);
        Assert.Equal(order.Select(cell => -1.0 * cell), sorter.Sorted.Means);
        Assert.Equal(order.Select(cell => keys[cell]), sorter.Sorted.Counts);
        ILookup<int, int> byLevel = keys.ToLookup(key => key);
        Assert.Equal(0, sorter.Starts[0]);
        Assert.Equal(
            Enumerable.Range(0, levels).Select(level => byLevel[level].Count()),
            sorter.Starts.Zip(sorter.Starts.Skip(1), (start, end) => end - start));
    }
}
