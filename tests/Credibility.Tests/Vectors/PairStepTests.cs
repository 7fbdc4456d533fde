using Credibility.Core.Passes;
using Credibility.Core.Vectors;
using Credibility.Tests.Support;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Tests.Vectors;

/// <summary>Order 2 has kernels of its own. Those of order 3 must agree with them when the third entry is never seen.</summary>
public class PairStepTests
{
    private const int Nodes = 203;

    [Theory]
    [InlineData(1, 0.5)]
    [InlineData(1, 0)]
    [InlineData(1e4, 0)]
    [InlineData(1e-12, 0.5)]
    [InlineData(1e15, 0.5)]
    [InlineData(1e200, 0.5)]
    public void Order_2_agrees_with_the_general_kernels(double scale, double secondPivot)
    {
        double[][] pairs = Evidence();
        double[] zeros = new double[Nodes];
        Matrix<double> between = scale * Matrix<double>.Build.DenseOfRowMajor(2, 2, [1, -0.5, -0.5, 0.25 + secondPivot]);
        Matrix<double> within = Symmetric.Identity(1) * 1.7, padded = between.DiagonalStack(Symmetric.Zero(1));
        var two = new MemoryLevel(pairs, new int[Nodes], 1);
        var three = new MemoryLevel([.. pairs[..3], zeros, zeros, zeros, .. pairs[3..], zeros], new int[Nodes], 1);
        Widths.ForEach(() =>
        {
            var pair = new PooledLevel(two, new StoredEvidence(2), within, between, isPooled: true);
            var general = new PooledLevel(three, new StoredEvidence(3), within, padded, isPooled: true);
            Close.To(general.Deviance, pair.Deviance, 1e-10, floor: 1);
            Assert.Equal(general.Observed, pair.Observed);
            Close.To(
                [.. general.ParentEvidence[..3].Concat(general.ParentEvidence[6..8]).Select(sums => sums[0])],
                [.. pair.ParentEvidence.Select(sums => sums[0])],
                1e-10);

            LevelGradient ofPair = pair.Gradient([[0.3], [-0.2], [0.05], [0.01], [0.02]]);
            LevelGradient ofGeneral = general.Gradient([[0.3], [-0.2], [0], [0.05], [0.01], [0.02], [0], [0], [0]]);
            Close.To(Symmetric.Pack(ofGeneral.ByBetween)[..3], Symmetric.Pack(ofPair.ByBetween), 1e-10);
            Close.To(Symmetric.Pack(ofGeneral.Noise)[..3], Symmetric.Pack(ofPair.Noise), 1e-10, floor: 1);
        });
    }

    /// <summary>Nodes with no row, one row or several, and some that say nothing of the first entry.</summary>
    private static double[][] Evidence()
    {
        var random = new Random(5);
        double[][] columns = [.. Enumerable.Range(0, 5).Select(_ => new double[Nodes])];
        for (int node = 0; node < Nodes; node++)
        {
            for (int row = 0; row < node % 4; row++)
            {
                double first = node % 7 == 0 ? 0 : 1, second = row - random.NextDouble();
                double weight = 0.1 + random.NextDouble(), ratio = random.NextDouble();
                columns[0][node] += weight * first * first;
                columns[1][node] += weight * first * second;
                columns[2][node] += weight * second * second;
                columns[3][node] += weight * first * ratio;
                columns[4][node] += weight * second * ratio;
            }
        }

        return columns;
    }
}
