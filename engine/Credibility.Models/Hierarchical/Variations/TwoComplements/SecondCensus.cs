using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Models.Hierarchical.Variations.TwoComplements;

/// <summary>The second estimates of the groups, each the plain mean of its children's, and how those of siblings vary.</summary>
internal sealed class SecondCensus
{
    /// <summary>Two passes over <paramref name="risks"/>, which are <see cref="SecondNodes"/>.</summary>
    public SecondCensus(Hierarchy hierarchy, ILevel risks)
    {
        int last = hierarchy.Parents.Length;
        OfParents = new double[last + 1][];
        Spread = new double[last + 1];
        for (int level = last; level >= 0; level--)
        {
            ILevel nodes = level == last
                ? risks
                : new MemoryLevel([OfParents[level + 1]], hierarchy.Parents[level], hierarchy.CountAbove(level));
            int column = level == last ? SecondNodes.Estimate : 0;
            double[][] sums = nodes.Sum(new Terms(column, new double[nodes.Parents])).ByParent;
            double[] known = sums[Terms.Known];
            OfParents[level] = [.. sums[Terms.Gap].Zip(known, (total, count) => total / count)];

            double squares = nodes.Sum(new Terms(column, OfParents[level]), totals: 1).Totals[0];
            double freedom = known.Sum(count => Math.Max(0, count - 1));
            Spread[level] = freedom > 0 ? squares / freedom : 0;
            if (level == last)
            {
                KnownRisks = Runs.Sum(known);
            }
        }
    }

    /// <summary>For each level, the estimates of the level above it; NaN where no risk has one.</summary>
    public double[][] OfParents { get; }

    public double[] Spread { get; }

    public double KnownRisks { get; }

    public double OfBook => OfParents[0][0];

    private sealed unsafe class Terms(int column, double[] centres) : NodeMap(Squares + 1, centres)
    {
        public const int Known = 0, Gap = 1, Squares = 2;

        [MethodImpl(Simd.Hot)]
        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            Debug.Assert(this.CanApply(statistics, parent, output, reads: column + 1));
            for (int row = 0; row < statistics.Rows; row++)
            {
                double estimate = statistics.Start(column)[row];
                double gap = double.IsNaN(estimate) ? 0 : estimate - parent.Start(0)[row];
                output.Start(Known)[row] = double.IsNaN(estimate) ? 0 : 1;
                output.Start(Gap)[row] = gap;
                output.Start(Squares)[row] = gap * gap;
            }
        }
    }
}
