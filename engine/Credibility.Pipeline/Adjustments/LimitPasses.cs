using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Results;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Adjustments;

/// <summary>Passes over all the risks, to find each group's factor and to count what the limits then do.</summary>
/// <param name="adjustment">Gets the factors.</param>
/// <param name="risks">The risks, as the adjustment shows them.</param>
/// <param name="model">The model.</param>
/// <param name="fit">What it estimated.</param>
/// <param name="groups">Null unless the job rebalances.</param>
/// <param name="workers">The threads.</param>
internal sealed class LimitPasses(
    Adjustment adjustment, IRiskPages risks, IModel model, Fit fit, BalanceGroups? groups, Workers workers)
{
    private const int MaxPasses = 100;
    private const double Balanced = 1e-9;

    private readonly NodeMap _rater = model.Rater(fit);
    private readonly GroupSums[] _sums = new GroupSums[groups?.Count ?? 0];

    public LimitReport Run()
    {
        var searches = new FactorSearch[_sums.Length];
        Array.Fill(searches, new FactorSearch());
        for (int passes = 1; ; passes++)
        {
            adjustment.Factors = groups is null ? [] : Array.ConvertAll(groups.OfParent, group => searches[group].Factor);
            Tally tally = Pass();
            if (passes < MaxPasses)
            {
                for (int group = 0; group < searches.Length; group++)
                {
                    searches[group].Step(_sums[group]);
                }
            }

            if (passes == MaxPasses || Array.TrueForAll(searches, search => search.Done))
            {
                return new LimitReport
                {
                    Adjusts = adjustment.Shape.Indicated is not null,
                    Counts = tally.Counts,
                    Indicated = tally.Indicated,
                    Loaded = adjustment.Loads.Length > 0 ? tally.Loaded : null,
                    Final = tally.Final,
                    Matched = adjustment.Shape.Previous is null ? null : tally.Matched,
                    Rebalanced = groups is null ? null : Describe(groups, searches, passes),
                };
            }
        }
    }

    private Rebalanced Describe(BalanceGroups named, FactorSearch[] searches, int passes)
    {
        int[] missed =
        [
            .. Enumerable.Range(0, _sums.Length).Where(group => Gap(group) > Balanced * _sums[group].Size).OrderByDescending(Gap),
        ];
        return new Rebalanced(
            named.Level,
            named.Count,
            passes,
            searches.Min(search => search.Factor),
            searches.Max(search => search.Factor),
            missed.Length,
            [
                .. missed.Take(Rebalanced.MaxListed)
                    .Select(group => new MissedTotal(named.Name(group), _sums[group].Target, _sums[group].Total)),
            ]);

        double Gap(int group) => Math.Abs(_sums[group].Total - _sums[group].Target);
    }

    private Tally Pass()
    {
        var all = new Tally();
        Array.Fill(_sums, new GroupSums());
        workers.InOrder(
            risks.Numbers.Count,
            item =>
            {
                var part = new Tally();
                using var experience = new RiskExperience(model);
                risks.Map(risks.Numbers.First + item, _rater, null, (_, block, results) =>
                {
                    experience.Read(block, results);
                    part.Add(adjustment, block, experience.Weights(), results);
                    if (groups is not null)
                    {
                        AddGroups(part.Groups, block, experience.Weights(), results);
                    }
                });
                return part;
            },
            part =>
            {
                all.Merge(part);
                foreach ((int group, GroupSums sums) in part.Groups)
                {
                    _sums[group].Merge(sums);
                }
            });
        return all;
    }

    [MethodImpl(Simd.Hot)]
    private void AddGroups(List<(int Group, GroupSums Sums)> found, Block block, Span<double> weights, Columns results)
    {
        LimitedShape shape = adjustment.Shape;
        Bounds bounds = adjustment.Rules.Bounds;
        Span<double> indicated = results[shape.Indicated!.Value];
        Span<double> previous = shape.Previous is { } column ? results[column] : [];
        for (int run = 0, row = 0; run < block.RunEnds.Length; run++)
        {
            int parent = block.RunParents[run], group = groups!.OfParent[parent];
            if (found.Count == 0 || found[^1].Group != group)
            {
                found.Add((group, new GroupSums()));
            }

            ref GroupSums sums = ref CollectionsMarshal.AsSpan(found)[^1].Sums;
            for (double load = adjustment.LoadOf(parent), factor = adjustment.Factors[parent]; row < block.RunEnds[run]; row++)
            {
                if (weights[row] > 0)
                {
                    double before = previous.IsEmpty ? double.NaN : previous[row];
                    double least = bounds.Apply(double.NegativeInfinity, before, out _);
                    double most = bounds.Apply(double.PositiveInfinity, before, out _);
                    sums.Add(weights[row], indicated[row] * load, factor, least, most);
                }
            }
        }
    }

    private sealed class Tally
    {
        public double Indicated, Loaded, Final;
        public long Matched;

        public long[] Counts { get; } = new long[Bounds.Names.Count];

        public List<(int Group, GroupSums Sums)> Groups { get; } = [];

        [MethodImpl(Simd.Hot)]
        public void Add(Adjustment adjustment, Block block, Span<double> weights, Columns results)
        {
            LimitedShape shape = adjustment.Shape;
            Span<double> final = results[shape.Premium];
            Span<double> indicated = results[shape.Indicated ?? shape.Premium];
            Span<double> limits = shape.Limit is { } limit ? results[limit] : [];
            Span<double> previous = shape.Previous is { } column ? results[column] : [];
            for (int run = 0, row = 0; run < block.RunEnds.Length; run++)
            {
                for (double load = adjustment.LoadOf(block.RunParents[run]); row < block.RunEnds[run]; row++)
                {
                    Indicated += weights[row] * indicated[row];
                    Loaded += weights[row] * (indicated[row] * load);
                    Final += weights[row] * final[row];
                    Matched += previous.IsEmpty || double.IsNaN(previous[row]) ? 0 : 1;
                    if (!limits.IsEmpty && limits[row] >= 0)
                    {
                        Counts[(int)limits[row]]++;
                    }
                }
            }
        }

        public void Merge(Tally other)
        {
            (Indicated, Loaded, Final) = (Indicated + other.Indicated, Loaded + other.Loaded, Final + other.Final);
            Matched += other.Matched;
            for (int limit = 0; limit < Counts.Length; limit++)
            {
                Counts[limit] += other.Counts[limit];
            }
        }
    }
}
