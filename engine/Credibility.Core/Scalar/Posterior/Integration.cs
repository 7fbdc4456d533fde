using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Core.Scalar.Posterior;

/// <summary>One point of the grid over the risks' K, with all the other variances integrated out.</summary>
/// <param name="Variances">The risks', up to a common factor.</param>
/// <param name="Belief">Of all nodes above the risks.</param>
internal sealed record Slice(LevelVariances Variances, Belief Belief) : IWeighted
{
    public double LogMass
    {
        get => Belief.LogMass;
        set => Belief.LogMass = value;
    }
}

/// <summary>
/// The means and variances of all true means, when the estimated variances are weighed by their restricted likelihood
/// (Norberg; Jewell 1990). The prior is flat in log σ, and <see cref="RootAxis"/> has those of the λ. What a risk tells its
/// parent depends only on K = σ²/λ, but for a common factor, so only the grid over K takes passes over the risks: one a point.
/// </summary>
internal sealed class Integration
{
    /// <summary>The grids are nested, so each further level multiplies the work above the risks by ten or more.</summary>
    private const int MostLevels = 5;

    private readonly Estimate _estimate;
    private readonly RootAxis?[] _axes;
    private readonly UpperLevels _upper;
    private readonly double _withinFreedom;

    /// <summary>Over the logarithm of σ, as a multiple of its estimate. Null if it is held.</summary>
    private readonly AdaptiveGrid? _scale;

    private Integration(Hierarchy hierarchy, ScalarSettings settings, Estimate estimate)
    {
        _estimate = estimate;
        _axes = Axes(settings, estimate);
        _upper = new UpperLevels(hierarchy, settings.Prior, estimate.Between, _axes);
        _withinFreedom = Risks.Observations - Risks.Observed - settings.SpentFreedom;
        if (settings.EstimatesWithin && estimate.Within > 0)
        {
            _scale = new AdaptiveGrid(0, 1 / Math.Sqrt(2 * _withinFreedom), isEven: false);
        }
    }

    private Tier Risks => _estimate.Risks;

    /// <param name="book">Its hierarchy and its budget.</param>
    /// <param name="settings">Given variances are held.</param>
    /// <param name="estimate">Where the search for the likelihood's mass starts.</param>
    /// <returns>The slices, and each level's <see cref="RootAxis.Bound"/>.</returns>
    /// <exception cref="CredibilityException">The book has too few observations for the result to be finite.</exception>
    public static (Slice[] Slices, double?[] Bounds) Run(Book book, ScalarSettings settings, Estimate estimate)
    {
        var integration = new Integration(book.Hierarchy, settings, estimate);
        if (integration._scale is not null && estimate.Risks.Observations < Fewest(settings))
        {
            throw CredibilityException.Model(
                $"--full-mse needs {Fewest(settings)} or more observations: fewer put no bound on the within variance, or on "
                + $"the error. Give that variance with {settings.Wording.Within}, or leave --full-mse out.");
        }

        // A slice holds two numbers for each group, and the fit's tables copy them.
        long groups = book.Hierarchy.Parents.Sum(level => (long)level.Length);
        List<Slice> slices = [];
        try
        {
            foreach (Slice slice in integration.Slices(book.FreeGarbage))
            {
                slices.Add(slice);
                book.RequireMemory((slices.Count + 8) * groups * 4 * sizeof(double), $"--full-mse on {groups:N0} groups");
            }
        }
        catch (ArithmeticException error)
        {
            throw new CredibilityException(
                Failure.Model,
                "--full-mse cannot find where the likelihood of the variances has its mass. Look for placeholder values, "
                + $"give variances with {settings.Wording.Between} and {settings.Wording.Within}, or leave --full-mse out.",
                error);
        }

        return ([.. slices], Array.ConvertAll(integration._axes, axis => axis?.Bound));
    }

    /// <summary>With neither error nor spread, or with no two siblings, the estimate of 0 stands.</summary>
    private static bool IsFree(ScalarSettings settings, Pool pool, int level) =>
        settings.Between[level] is null && pool.Tier.Freedom > 0 && !pool.Variances.IsExact;

    /// <summary>The error of the collective mean has no bound with fewer observations, and a given mean spares one.</summary>
    private static int Fewest(ScalarSettings settings) => settings.Prior is null ? 4 : 3;

    /// <summary>
    /// With n nodes the likelihood falls as √λ to the power 1 − n, or −n if the mean is given. Each flat prior from the top down
    /// to that level takes one power back, and the mean of λ two more.
    /// </summary>
    private static RootAxis?[] Axes(ScalarSettings settings, Estimate estimate)
    {
        var axes = new RootAxis?[settings.Levels.Count];
        int free = 0;
        foreach ((int level, Pool pool) in estimate.Sweep.Pools.Index())
        {
            if (IsFree(settings, pool, level))
            {
                free++;
                axes[level] = new RootAxis(pool, needed: Fewest(settings) + free);
            }
        }

        if (free > MostLevels)
        {
            throw CredibilityException.Model($"--full-mse counts the estimation of at most {MostLevels} between variances, not "
                + $"{free}. Give those of the levels with the most nodes in {settings.Wording.Between}.");
        }

        return axes;
    }

    private IEnumerable<Slice> Slices(Action freeGarbage)
    {
        double within = _estimate.Within, between = _estimate.Between[^1];
        if (_axes[^1] is { } axis)
        {
            return axis.Points(within, Runs.Sum(Risks.Volumes), tried => At(new(tried, within), _scale, freeGarbage));
        }

        return _scale is null
            ? [At(new(between, within), scale: null, freeGarbage)]
            : _scale.Points(logScale => At(new(between, within * Math.Exp(2 * logScale)), scale: null, freeGarbage));
    }

    /// <summary>One pass. With a <paramref name="scale"/>, a common factor on both variances is integrated out.</summary>
    private Slice At(LevelVariances variances, AdaptiveGrid? scale, Action freeGarbage)
    {
        Pool pool = Risks.Pool(variances, PoolingDetail.Likelihood);
        double[] means = pool.Means();
        double logDeterminant = pool.LogDeterminant(), squares = pool.Spread().ByPrecision;
        if (_scale is not null)
        {
            logDeterminant += _withinFreedom * Math.Log(variances.Noise / _estimate.Within);
            squares += Risks.Squares / variances.Noise;
        }

        // The prior is flat in √λ, which the factor stretches.
        return new(variances, scale is null ? Scaled(0) : Belief.Mix(scale.Points(log => Scaled(log).Weighted(log))));

        Belief Scaled(double logScale)
        {
            freeGarbage();
            double factor = Math.Exp(2 * logScale);
            Belief belief = _upper.From(new LevelMeans(means, pool.Volumes, factor * variances.ParentNoise));
            belief.Between[^1] = factor * variances.Between;
            belief.LogMass += _axes[^1]?.LogPrior(belief.Between[^1]) ?? 0;
            return belief.Weighted(-((logDeterminant + (squares / factor)) / 2) - ((_withinFreedom + Risks.Freedom) * logScale));
        }
    }
}
