using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Core.Scalar;

/// <summary>
/// Heckman's estimator for the levels above the risks, from their means by exposure. If a node's mean x has the error variance v,
/// and its parent the weight P and the mean p, then E Σ W (x − p)² = Σ W (1 − W / P) (λ + v).
/// </summary>
internal sealed class HeckmanMoments
{
    private readonly Hierarchy _hierarchy;
    private Node[] _nodes;
    private int _level;

    /// <summary>One pass over the risks, whose variances are settled.</summary>
    public HeckmanMoments(Hierarchy hierarchy, Tier risks, LevelVariances variances)
    {
        _hierarchy = hierarchy;
        _level = hierarchy.Parents.Length - 1;
        double[][] sums = risks.Nodes.Sum(new Terms(risks.Layout, variances, risks.Centres, risks.Weights)).ByParent;
        _nodes = new Node[risks.Centres.Length];
        for (int node = 0; node < _nodes.Length; node++)
        {
            _nodes[node] = new(risks.Weights[node], risks.Centres[node] + sums[Terms.Gap][node], sums[Terms.Error][node]);
        }
    }

    /// <summary>Not floored. Levels are asked for from the finest up, and <paramref name="between"/> has those below.</summary>
    public double Estimate(int level, IReadOnlyList<double> between)
    {
        Debug.Assert(level <= _level);
        for (; _level > level; _level--)
        {
            double settled = between[_level];
            _nodes = Array.ConvertAll(Families(), family => family.AsNode(settled));
        }

        double excess = 0, perUnit = 0;
        foreach (Family family in Families().Where(family => family.Weight > 0))
        {
            excess += family.Squares - (family.PairedErrors / family.Weight);
            perUnit += family.Pairs / family.Weight;
        }

        return excess / perUnit;
    }

    private Family[] Families()
    {
        var families = new Family[_hierarchy.CountAbove(_level)];
        int[] parentOf = _hierarchy.Parents[_level];
        for (int node = 0; node < _nodes.Length; node++)
        {
            if (_nodes[node].Weight > 0)
            {
                families[parentOf[node]].Add(_nodes[node]);
            }
        }

        return families;
    }

    private readonly record struct Node(double Weight, double Mean, double Error);

    /// <summary>One parent's children. Sums over pairs stand for W (P − W), which loses its digits if one dominates.</summary>
    private struct Family
    {
        public double Weight, Squares, Pairs, PairedErrors;

        private double _mean, _errors, _squaredWeights, _errorsBySquaredWeight;

        public void Add(Node child)
        {
            double gap = child.Mean - _mean, share = child.Weight / (Weight + child.Weight);
            Squares += Weight * share * gap * gap;
            Pairs += 2 * Weight * child.Weight;
            PairedErrors += child.Weight * (_errors + (Weight * child.Error));
            Weight += child.Weight;
            _mean += share * gap;
            _errors += child.Weight * child.Error;
            _squaredWeights += child.Weight * child.Weight;
            _errorsBySquaredWeight += child.Weight * child.Weight * child.Error;
        }

        public readonly Node AsNode(double between) =>
            Weight > 0 ? new(Weight, _mean, ((between * _squaredWeights) + _errorsBySquaredWeight) / Weight / Weight) : default;
    }

    /// <summary>A risk's share of its parent's mean by exposure, and of that mean's error variance.</summary>
    private sealed unsafe class Terms(NodeLayout layout, LevelVariances variances, double[] centres, double[] weights)
        : NodeMap(2, centres, weights)
    {
        public const int Gap = 0, Error = 1;

        private const int ParentCentre = 0, ParentWeight = 1;

        [MethodImpl(Simd.Hot)]
        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            Debug.Assert(this.CanApply(statistics, parent, output, reads: layout.Width));
            var risks = new NodeColumns(statistics, layout);
            for (int row = 0; row < statistics.Rows; row++)
            {
                bool isObserved = risks.Volume[row] > 0;
                double share = risks.Weight[row] / parent.Start(ParentWeight)[row];
                double variance = variances.Between + (variances.Noise / risks.Volume[row]);
                output.Start(Gap)[row] = isObserved ? share * (risks.Mean[row] - parent.Start(ParentCentre)[row]) : 0;
                output.Start(Error)[row] = isObserved ? share * share * variance : 0;
            }
        }
    }
}
