using Credibility.Core.Passes;

namespace Credibility.Core.Scalar;

/// <summary>A collective mean known beforehand: exactly, or with a variance as in Jewell's universal prior.</summary>
internal readonly record struct MeanPrior(double Mean, double Variance);

/// <summary>One level's between variance, chosen when the sweep gets there. Levels are numbered from the coarsest, 0.</summary>
internal delegate double ChooseBetween(int level, Tier tier, double noise);

/// <summary>The recursion: up from the risks to the collective, and down again to the risks' parents.</summary>
internal sealed class Sweep
{
    private readonly Pool[] _pools;
    private readonly Premiums[] _parents;

    /// <param name="hierarchy">The levels above the risks.</param>
    /// <param name="risks">They are passed over once, and as often again as <paramref name="between"/> does.</param>
    /// <param name="within">σ².</param>
    /// <param name="between">Called for each level, from the risks upwards.</param>
    /// <param name="prior">Null to estimate the collective mean.</param>
    /// <param name="detail">What to collect in <see cref="Pools"/>.</param>
    /// <param name="origin">Subtracted from every mean and premium above the risks, the prior's included.</param>
    public Sweep(
        Hierarchy hierarchy,
        Tier risks,
        double within,
        ChooseBetween between,
        MeanPrior? prior,
        PoolingDetail detail = PoolingDetail.Mean,
        double origin = 0)
    {
        int last = hierarchy.Parents.Length;
        var groups = new MemoryLevel[last];
        _pools = new Pool[last + 1];
        _pools[last] = risks.Pool(new LevelVariances(between(last, risks, within), within), detail);
        double[] means = _pools[last].Means(origin);
        for (int level = last - 1; level >= 0; level--)
        {
            Pool below = _pools[level + 1];
            groups[level] = new MemoryLevel(
                [below.Tier.Counts, below.Tier.Weights, means, below.Volumes],
                hierarchy.Parents[level],
                hierarchy.CountAbove(level));
            var tier = new Tier(groups[level], NodeLayout.Groups);
            double noise = below.Variances.ParentNoise;
            _pools[level] = tier.Pool(new LevelVariances(between(level, tier, noise), noise), detail);
            means = _pools[level].Means();
        }

        double volume = _pools[0].Volumes[0];
        RootMean = means[0];
        RootVariance = volume > 0 ? _pools[0].Variances.ParentNoise / volume : double.PositiveInfinity;
        _parents = new Premiums[last + 1];
        _parents[0] = prior is { } known ? Update(known with { Mean = known.Mean - origin }) : new([RootMean], [RootVariance]);

        Groups = new double[last][][];
        for (int level = 0; level < last; level++)
        {
            Groups[level] = groups[level].Map(new PremiumMap(NodeLayout.Groups, _pools[level].Variances, _parents[level]));
            _parents[level + 1] = new Premiums(Groups[level][PremiumMap.Premium], Groups[level][PremiumMap.Mse]);
        }
    }

    /// <summary>The step up from each level, coarsest first.</summary>
    public IReadOnlyList<Pool> Pools => _pools;

    /// <summary>For each level, the premiums of the level above it; for the first, the collective's.</summary>
    public IReadOnlyList<Premiums> Parents => _parents;

    /// <summary>For each level above the risks, the columns of <see cref="PremiumMap.Shape"/>.</summary>
    public double[][][] Groups { get; }

    /// <summary>The collective mean by the data alone.</summary>
    public double RootMean { get; }

    /// <summary>The error variance of <see cref="RootMean"/>; infinite without observations.</summary>
    public double RootVariance { get; }

    public double Collective => _parents[0].Premium[0];

    private Premiums Update(MeanPrior prior)
    {
        if (prior.Variance == 0 || double.IsPositiveInfinity(RootVariance))
        {
            return new([prior.Mean], [prior.Variance]);
        }

        double total = prior.Variance + RootVariance, z = prior.Variance / total, rest = RootVariance / total;
        return new([(z * RootMean) + (rest * prior.Mean)], [rest * prior.Variance]);
    }
}
