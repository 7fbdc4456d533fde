using Credibility.Core.Contracts;

namespace Credibility.Core.Scalar;

/// <summary>The variances of a book, and the sweep that they give.</summary>
internal sealed record Estimate(double Within, Sweep Sweep, IReadOnlyList<Finding> Warnings, int Iterations, bool Converged)
{
    /// <summary>Coarsest first.</summary>
    public IReadOnlyList<double> Between { get; init; } = [.. Sweep.Pools.Select(pool => pool.Variances.Between)];

    public Tier Risks => Sweep.Pools[^1].Tier;

    /// <summary>For <see cref="Fit.Estimated"/>.</summary>
    public EstimatedVariances Estimated(ScalarSettings settings, string? cure = null)
    {
        double[] nodes = [.. Sweep.Pools.Select(pool => pool.Tier.Observed)];
        return EstimatedVariances.Nested(settings.Levels, nodes, level => settings.Between[level] is null) with { Cure = cure };
    }

    /// <summary>The variances of the risks, which <see cref="LevelVariances.From"/> reads back.</summary>
    public FitTable OfBook() => new LevelVariances(Between[^1], Within).ToTable();

    /// <summary>The premiums of the risks' parents, which <see cref="Premiums.From"/> reads back.</summary>
    public FitTable OfParents() => Sweep.Parents[^1].ToTable();
}
