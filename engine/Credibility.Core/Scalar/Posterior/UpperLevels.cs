using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Core.Scalar.Posterior;

/// <summary>A level's means, each with the error variance <paramref name="Noise"/> / volume.</summary>
internal readonly record struct LevelMeans(double[] Means, double[] Volumes, double Noise);

/// <summary>
/// The recursion of a <see cref="Sweep"/> above the risks, with each estimated variance integrated out. The step down is linear
/// in the parent's mean, so a level takes it once for each of its own variances, whatever was integrated above it. The top
/// levels are small and are visited thousands of times, so these are plain loops and not passes.
/// </summary>
/// <param name="hierarchy">The levels above the risks.</param>
/// <param name="prior">Null if the collective mean is estimated.</param>
/// <param name="held">Each level's between variance, the risks' included.</param>
/// <param name="axes">Null at each level whose variance is held.</param>
internal sealed class UpperLevels(Hierarchy hierarchy, MeanPrior? prior, IReadOnlyList<double> held, RootAxis?[] axes)
{
    /// <summary>From what the risks tell their parents.</summary>
    public Belief From(LevelMeans parents) => From(hierarchy.Parents.Length - 1, parents);

    private Belief From(int level, LevelMeans nodes)
    {
        if (level < 0)
        {
            return OfCollective(nodes);
        }

        return axes[level] is { } axis ? Integrate(axis, level, nodes) : Given(level, nodes, held[level]);
    }

    private Belief Integrate(RootAxis axis, int level, LevelMeans nodes) => Belief.Mix(axis.Points(
        nodes.Noise, Runs.Sum(nodes.Volumes), between => Given(level, nodes, between).Weighted(axis.LogPrior(between))));

    private Belief Given(int level, LevelMeans nodes, double between)
    {
        var variances = new LevelVariances(between, nodes.Noise);
        LevelMeans parents = StepUp(level, nodes, variances, out double deviance);
        Belief belief = StepDown(level, nodes, variances, From(level - 1, parents));
        belief.Between[level] = between;
        return belief.Weighted(-deviance / 2);
    }

    [MethodImpl(Simd.Hot)]
    private LevelMeans StepUp(int level, LevelMeans nodes, LevelVariances variances, out double deviance)
    {
        int[] parentOf = hierarchy.Parents[level];
        double[] means = new double[hierarchy.CountAbove(level)], volumes = new double[means.Length];
        deviance = 0;
        for (int node = 0; node < parentOf.Length; node++)
        {
            double volume = nodes.Volumes[node];
            if (volume > 0)
            {
                // Each node after a parent's first is compared with the mean of its siblings so far.
                int parent = parentOf[node];
                double precision = volume / ((variances.Between * volume) + variances.WorkingNoise);
                double before = volumes[parent], share = precision / (before + precision);
                double gap = nodes.Means[node] - means[parent];
                deviance += before > 0 ? (before * share * gap * gap) - Math.Log(before * share) : 0;
                means[parent] += share * gap;
                volumes[parent] += precision;
            }
        }

        return new(means, volumes, variances.ParentNoise);
    }

    [MethodImpl(Simd.Hot)]
    private Belief StepDown(int level, LevelMeans nodes, LevelVariances variances, Belief above)
    {
        int[] parentOf = hierarchy.Parents[level];
        Belief belief = above.Extended(parentOf.Length);
        int first = above.Means.Length, firstParent = first - hierarchy.CountAbove(level);
        for (int node = 0; node < parentOf.Length; node++)
        {
            int parent = firstParent + parentOf[node];
            double volume = nodes.Volumes[node], noise = variances.WorkingNoise;
            double rest = volume > 0 ? noise / ((variances.Between * volume) + noise) : 1;
            belief.Means[first + node] = ((1 - rest) * nodes.Means[node]) + (rest * above.Means[parent]);
            belief.Variances[first + node] = rest * (variances.Between + (rest * above.Variances[parent]));
        }

        return belief;
    }

    private Belief OfCollective(LevelMeans root)
    {
        var belief = new Belief(1, held.Count);
        double mean = root.Means[0], variance = root.Noise / root.Volumes[0];
        if (prior is { } known)
        {
            double total = known.Variance + variance, gap = mean - known.Mean;
            bool informs = total > 0 && double.IsFinite(total);
            belief.LogMass = informs ? -(Math.Log(total) + (gap * gap / total)) / 2 : 0;
            mean = known.Mean + (informs ? known.Variance / total * gap : 0);
            variance = known.Variance * (informs ? variance / total : 1);
        }

        (belief.Means[0], belief.Variances[0]) = (mean, variance);
        return belief;
    }
}
