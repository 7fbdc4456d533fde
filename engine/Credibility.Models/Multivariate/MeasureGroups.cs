using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Vectors;

namespace Credibility.Models.Multivariate;

/// <summary>The results of the levels above the risks.</summary>
internal static unsafe class MeasureGroups
{
    /// <summary>For each level, the result columns with a row per node.</summary>
    public static double[][][] Rate(
        Hierarchy hierarchy, MeasureLayout layout, Census census, VectorSweep sweep, Reading?[] readings)
    {
        var levels = new double[hierarchy.Parents.Length][][];
        double[][] volumes = census.ParentVolumes;
        for (int level = levels.Length - 1; level >= 0; level--)
        {
            double[][] columns = sweep.ReadGroups(level, readings);
            levels[level] = columns;
            double[][] means = ((MemoryLevel)sweep.Levels[level].Nodes).Map(new MeanMap(layout.Size));
            columns[MeasureResults.Observations] = volumes[0];
            for (int j = 0; j < layout.Size; j++)
            {
                double[] weights = volumes[layout.SharesWeight ? 1 : 1 + j];
                columns[MeasureResults.Weight(j)] = weights;
                double origin = census.Mean(j);
                for (int node = 0; node < weights.Length; node++)
                {
                    columns[MeasureResults.Mean(j)][node] = weights[node] > 0 ? origin + means[j][node] : double.NaN;
                }
            }

            volumes = [.. volumes.Select(column => ByParent(column, hierarchy.Parents[level], hierarchy.CountAbove(level)))];
        }

        return levels;
    }

    private static double[] ByParent(double[] values, int[] parentOf, int parents)
    {
        double[] sums = new double[parents];
        for (int node = 0; node < values.Length; node++)
        {
            sums[parentOf[node]] += values[node];
        }

        return sums;
    }

    /// <summary>G⁻¹ h over the measures that a group has. The others' rows are 0, and the factor drops them.</summary>
    private sealed class MeanMap(int size) : NodeMap(size)
    {
        public override void Apply(Columns statistics, Columns parent, Columns output) =>
            LaneMatrix.ForRows(Outputs, statistics.Rows, statistics.Width, new Kernel(statistics, output));
    }

    private readonly struct Kernel(Columns evidence, Columns output) : IMatrixRows
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T, TSize>(LaneMatrix<T, TSize> matrix, int start, int end, T* scratch)
            where T : unmanaged, ILanes<T>
            where TSize : struct, IMatrixSize
        {
            Debug.Assert(evidence.Width == matrix.Triangle + matrix.Size);
            for (int row = start; row < end; row += T.Count)
            {
                matrix.Load(evidence, 0, row, evidence.Width, scratch);
                matrix.FactorRevealingRank(scratch, Symmetric.Rounding);
                matrix.Solve(scratch, scratch + matrix.Triangle);
                matrix.Store(scratch + matrix.Triangle, matrix.Size, output, 0, row);
            }
        }
    }
}
