using System.Numerics.Tensors;

namespace Credibility.Tests.Kernels;

/// <summary>The crossed model sums arrays with these, and the collector may put an array anywhere.</summary>
public sealed class TensorTests
{
    [Theory]
    [InlineData(37)]
    [InlineData(5001)]
    public void Sums_have_the_same_bits_at_any_alignment(int length)
    {
        var random = new Random(length);
        double[] values = [.. Enumerable.Range(0, length).Select(_ => Math.Exp(20 * random.NextDouble()) - 1e4)];
        double[] room = GC.AllocateArray<double>(length + 8, pinned: true);

        Assert.Single(Enumerable.Range(0, 8).Select(SumsAt).Distinct());

        (double, double, double) SumsAt(int offset)
        {
            Span<double> moved = room.AsSpan(offset, length);
            values.CopyTo(moved);
            return (
                TensorPrimitives.Sum<double>(moved),
                TensorPrimitives.SumOfSquares<double>(moved),
                TensorPrimitives.Dot<double>(moved, values));
        }
    }
}
