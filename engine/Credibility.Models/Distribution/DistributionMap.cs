using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;

namespace Credibility.Models.Distribution;

/// <summary>The hierarchical model's results for x, and after them a distribution function.</summary>
/// <param name="steps">The step down for each point's indicator, and last for x. Each takes two values of the parent.</param>
internal sealed class DistributionMap(NodeMap[] steps)
    : NodeMap(FirstPoint + steps.Length - 1, [.. steps.SelectMany(step => step.ParentValues)])
{
    private const int FirstPoint = PremiumMap.Mse + 1;

    public static string ColumnName(int point) => $"cdf_{point + 1}";

    public static ResultShape Shape(int points) => PremiumMap.Shape with
    {
        Columns = [.. PremiumMap.Shape.Columns, .. Enumerable.Range(0, points).Select(k => new ResultColumn(ColumnName(k)))],
    };

    /// <summary>The same columns for a level above the risks.</summary>
    public static double[][] Groups(Hierarchy hierarchy, int level, Estimate plain, IEnumerable<Estimate> indicators)
    {
        double[][] raw = [.. indicators.Select(indicator => indicator.Sweep.Groups[level][PremiumMap.Premium])];
        var groups = new MemoryLevel(raw, hierarchy.Parents[level], hierarchy.CountAbove(level));
        return [.. plain.Sweep.Groups[level], .. groups.Map(new ProperMap(raw.Length))];
    }

    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        // The columns of x serve each indicator first.
        Columns points = output.SliceColumns(FirstPoint, steps.Length - 1);
        for (int k = 0; k < steps.Length; k++)
        {
            steps[k].Apply(statistics, parent.SliceColumns(2 * k, 2), output.SliceColumns(0, FirstPoint));
            if (k < points.Width)
            {
                output[PremiumMap.Premium].CopyTo(points[k]);
            }
        }

        Isotonic.MakeProper(points);
    }

    private sealed class ProperMap(int points) : NodeMap(points)
    {
        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            for (int k = 0; k < output.Width; k++)
            {
                statistics[k].CopyTo(output[k]);
            }

            Isotonic.MakeProper(output);
        }
    }
}
