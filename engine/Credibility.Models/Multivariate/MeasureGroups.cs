using Credibility.Core.Passes;
using Credibility.Core.Vectors;

namespace Credibility.Models.Multivariate;

/// <summary>The results of the levels above the risks.</summary>
internal static class MeasureGroups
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
            double[][] means = ((MemoryLevel)sweep.Levels[level].Nodes).Map(new OwnFitMap(layout.Size));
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
}
