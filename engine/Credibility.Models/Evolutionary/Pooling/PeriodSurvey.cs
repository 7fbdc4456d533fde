using System.Runtime.CompilerServices;
using Credibility.Core;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;

namespace Credibility.Models.Evolutionary.Pooling;

/// <summary>Which periods and which groups have rows, and how far the rows of one risk and period differ.</summary>
internal sealed class PeriodSurvey(History history) : IAccumulator
{
    /// <summary>The work for each group grows with the cube of the periods.</summary>
    public const int MaxPeriods = 400;

    private const int Weight = 0, Ratio = 1, Time = 2;

    private readonly HashSet<double> _times = [];
    private readonly HashSet<int> _parents = [];

    public double[] Times => [.. _times.Order()];

    /// <summary>The weighted squares of the rows about the mean of their risk and period.</summary>
    public double Squares { get; private set; }

    private bool HasRepeats { get; init; }

    public static PeriodSurvey Take(ILevel risks, History history, bool hasRepeats)
    {
        var all = new PeriodSurvey(history);
        risks.Reduce(NodeMap.Nothing, _ => new PeriodSurvey(history) { HasRepeats = hasRepeats }, part =>
        {
            all._times.UnionWith(part._times);
            all._parents.UnionWith(part._parents);
            all.Squares += part.Squares;
            all.RequireFewPeriods();
        });
        return all;
    }

    /// <summary>For each level of groups, the number that have rows.</summary>
    public int[] ObservedGroups(Hierarchy hierarchy)
    {
        int[] counts = new int[hierarchy.Parents.Length];
        HashSet<int> nodes = _parents;
        for (int level = counts.Length - 1; level >= 0; level--)
        {
            counts[level] = nodes.Count;
            nodes = [.. nodes.Select(node => hierarchy.Parents[level][node])];
        }

        return counts;
    }

    [MethodImpl(Simd.Hot)]
    public void Add(Block block, Columns outputs)
    {
        Columns statistics = block.Statistics;
        for (int run = 0, start = 0; run < block.RunEnds.Length; start = block.RunEnds[run++])
        {
            if (statistics[History.Count][start..block.RunEnds[run]].ContainsAnyExcept(0))
            {
                _parents.Add(block.RunParents[run]);
            }
        }

        for (int seen = 0; seen < history.Depth(statistics) && _times.Count <= MaxPeriods; seen++)
        {
            AddTimes(statistics[history.Column(seen, Weight)], statistics[history.Column(seen, Time)]);
        }

        for (int risk = 0; HasRepeats && risk < statistics.Rows; risk++)
        {
            AddSquares(statistics, risk);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void AddTimes(ReadOnlySpan<double> weights, ReadOnlySpan<double> times)
    {
        double last = double.NaN;
        for (int risk = 0; risk < times.Length; risk++)
        {
            if (times[risk] != last && weights[risk] > 0)
            {
                last = times[risk];
                _times.Add(last);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void AddSquares(Columns statistics, int risk)
    {
        double period = double.NaN, total = 0, mean = 0;
        for (int seen = 0; seen < statistics[History.Count][risk]; seen++)
        {
            double weight = statistics[history.Column(seen, Weight)][risk], ratio = statistics[history.Column(seen, Ratio)][risk];
            double time = statistics[history.Column(seen, Time)][risk];
            if (time != period)
            {
                (period, total, mean) = (time, 0, ratio);
            }

            double share = weight / (total + weight), miss = ratio - mean;
            Squares += total * share * miss * miss;
            mean += share * miss;
            total += weight;
        }
    }

    private void RequireFewPeriods()
    {
        if (_times.Count > MaxPeriods)
        {
            throw CredibilityException.Model(
                $"--pool follows the book through at most {MaxPeriods} periods, and this one has rows "
                + "in more. Count in longer periods with --period-unit, or leave the oldest out with --from.");
        }
    }
}
