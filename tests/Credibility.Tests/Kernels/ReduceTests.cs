using System.Numerics.Tensors;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Tests.Kernels;

public sealed class ReduceTests
{
    private static readonly MemoryLevel s_level = new(
        [[.. Enumerable.Range(0, 1200).Select(node => (double)node)]],
        [.. Enumerable.Range(0, 1200).Select(node => node / 400)],
        parents: 3);

    [Fact]
    public void An_accumulator_can_scatter_a_maps_outputs()
    {
        // The squares of 0 to 1199, by their root's remainder of 2: 4 Σ k² over 0 to 599, and the rest of Σ k² to 1199.
        Assert.Equal([287_280_400, 287_999_800], Scatter(s_level, new ProductMap(0, 0)));
    }

    [Fact]
    public void A_derived_level_shows_its_own_statistics()
    {
        // A square has its root's remainder of 2.
        Assert.Equal([287_280_400, 287_999_800], Scatter(new DerivedLevel(s_level, new ProductMap(0, 0)), new ColumnsMap(0)));
    }

    private static double[] Scatter(ILevel level, NodeMap map)
    {
        double[] sums = new double[2];
        level.Reduce(map, _ => new ByRemainder(), part => TensorPrimitives.Add<double>(sums, part.Sums, sums));
        return sums;
    }

    private sealed class ByRemainder : IAccumulator
    {
        public double[] Sums { get; } = new double[2];

        public void Add(Block block, Columns outputs)
        {
            for (int row = 0; row < outputs.Rows; row++)
            {
                Sums[(int)block.Statistics[0][row] % 2] += outputs[0][row];
            }
        }
    }
}
