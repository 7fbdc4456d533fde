using System.Globalization;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;

namespace Credibility.Models.Hierarchical;

/// <summary>The variances of a book, and the sweep that they give.</summary>
internal sealed record Estimate(double Within, Sweep Sweep, IReadOnlyList<Finding> Warnings, int Iterations, bool Converged)
{
    /// <summary>Coarsest first.</summary>
    public IReadOnlyList<double> Between { get; init; } = [.. Sweep.Pools.Select(pool => pool.Variances.Between)];
}

/// <summary>Estimates whichever parameters are not given, from the risks upwards.</summary>
internal sealed class Estimation
{
    private readonly HierarchicalSettings _settings;
    private readonly Hierarchy _hierarchy;
    private readonly Tier _risks;
    private readonly BetweenMoments?[] _moments;
    private readonly List<Finding> _warnings = [];
    private int _iterations;
    private bool _converged = true;

    private Estimation(Book book, HierarchicalSettings settings, NodeLayout layout)
    {
        _settings = settings;
        _hierarchy = book.Hierarchy;
        _risks = new Tier(book.Risks, layout);
        _moments = new BetweenMoments?[settings.Levels.Count];
    }

    /// <summary>The moment estimators take three passes over the risks; given variances take two.</summary>
    /// <param name="book">Its risks hold <see cref="Core.Statistics.WeightedMoments"/>, perhaps among other statistics.</param>
    /// <param name="settings">The estimator and the given parameters.</param>
    /// <param name="offset">The column at which those moments start.</param>
    /// <exception cref="CredibilityException">The data cannot support the model.</exception>
    public static Estimate Run(Book book, HierarchicalSettings settings, int offset = 0) =>
        Run(book, settings, NodeLayout.Risks(offset));

    /// <summary>The same for risks whose volume need not be their weight.</summary>
    public static Estimate Run(Book book, HierarchicalSettings settings, NodeLayout layout) =>
        new Estimation(book, settings, layout).Run();

    private Estimate Run()
    {
        RequireEnoughRisks();
        double within = StructuralParameters.Finite(Within());
        var sweep = new Sweep(_hierarchy, _risks, within, Between, _settings.Prior);
        if (_settings.Estimator == Estimator.Reml && _risks.Observed > 0)
        {
            (within, sweep) = MaximiseLikelihood(within, sweep);
        }

        StructuralParameters.Finite(sweep.Collective);
        if (_settings.Poisson && PoissonCheck.Of(_risks, PoissonCheck.WithinOption) is { } doubt)
        {
            _warnings.Add(doubt);
        }

        if (within == 0 && _settings.Within is null)
        {
            _warnings.Add(new Finding(
                ModelCodes.WithinZero,
                "The within variance is 0, so each risk's own mean is taken to be free of error."));
        }

        if (!_converged)
        {
            _warnings.Add(new Finding(
                ModelCodes.NotConverged,
                $"The {_settings.EstimatorName} estimator did not converge in {_iterations} iterations, and the "
                + "premiums rest on its last values. Compare them with those of --estimator ohlsson."));
        }

        return new Estimate(within, sweep, _warnings, _iterations, _converged);
    }

    private void RequireEnoughRisks()
    {
        bool betweenIsGiven = _settings.Between.All(between => between is not null);
        if (_risks.Observed == 0 && !(betweenIsGiven && _settings.Prior is not null && !_settings.EstimatesWithin))
        {
            throw CredibilityException.Model("No row has a weight above 0, so nothing can be estimated. Check --weight and any "
                + "window of periods, or give --mean, --within and --between.");
        }

        if (_risks.Observed == 1 && !betweenIsGiven)
        {
            throw CredibilityException.Model("Only one risk has observations, so the variance between risks cannot be estimated. "
                + "Check --levels, or give the parameters with --mean, --within and --between, or with --parameters.");
        }
    }

    private double Within()
    {
        if (_settings.Within is { } given)
        {
            return given;
        }

        if (_settings.Poisson)
        {
            double mean = _settings.Prior?.Mean ?? _risks.Mean;
            return mean < 0
                ? throw CredibilityException.Model($"--within poisson cannot take a mean of {Show(mean)} as the variance. "
                    + "Use it for claim counts only, or give --within a number.")
                : mean;
        }

        double freedom = _risks.Observations - _risks.Observed - _settings.SpentFreedom;
        if (freedom <= 0 && _settings.SpentFreedom > 0)
        {
            throw CredibilityException.Model(
                "What was fitted to the observations leaves none to estimate the within variance from. Give it with --within.");
        }

        return freedom > 0
            ? _risks.Squares / freedom
            : throw CredibilityException.Model("No risk has two observations, so the within variance cannot be estimated. "
                + "Give it with --within, use --within poisson for claim counts, or leave the last column out of --levels.");
    }

    private double Between(int level, Tier tier, double noise)
    {
        if (_settings.Between[level] is { } given)
        {
            return given;
        }

        if (tier.Freedom == 0)
        {
            string name = _settings.Levels[level];
            string cause = level == 0
                ? $"Only one '{name}' has observations, so it cannot be told from the collective"
                : $"No '{_settings.Levels[level - 1]}' has more than one observed '{name}', so the levels cannot be told apart";
            _warnings.Add(new Finding(ModelCodes.LevelConfounded, $"{cause}: the between variance of '{name}' is set to 0."));
            return 0;
        }

        BetweenMoments moments = _moments[level] = BetweenMoments.Of(tier, noise);
        (double estimate, double raw) = _settings.Estimator == Estimator.BuhlmannGisler
            ? (moments.MeanOfFloored, moments.MeanOfRaw)
            : (Math.Max(0, moments.Pooled), moments.Pooled);
        StructuralParameters.Finite(raw);
        if (raw < 0 && estimate == 0 && _settings.Estimator != Estimator.Reml)
        {
            WarnOfZero(level, $"was estimated at {Show(raw)} and is set to 0");
        }

        if (estimate > 0 && _settings.Estimator == Estimator.Iterative)
        {
            (estimate, int passes, bool converged) = FixedPoint.Solve(tier, noise, moments);
            _iterations += passes;
            _converged &= converged;
        }

        return StructuralParameters.Finite(estimate);
    }

    private (double Within, Sweep Sweep) MaximiseLikelihood(double startWithin, Sweep start)
    {
        var reml = new Reml(
            new Likelihood(_hierarchy, _risks, _settings.Prior, _settings.SpentFreedom),
            startWithin,
            withinIsFree: _settings.EstimatesWithin && startWithin > 0,
            [.. start.Pools.Select(pool => pool.Variances.Between)],
            _moments);
        (double within, double[] between, _iterations, _converged) = reml.Maximise();
        for (int level = between.Length - 1; level >= 0; level--)
        {
            if (between[level] == 0 && _moments[level] is not null)
            {
                WarnOfZero(level, "is most likely at 0");
            }
        }

        return (within, new Sweep(_hierarchy, _risks, within, (level, _, _) => between[level], _settings.Prior));
    }

    private void WarnOfZero(int level, string finding) => _warnings.Add(new Finding(
        ModelCodes.BetweenZero,
        $"The between variance of '{_settings.Levels[level]}' {finding}: the differences at that level are no more than "
        + "chance would give, so they get no credibility."
        + (level == _settings.Levels.Count - 1
            ? _settings.Remedies.ForRisks
            : _settings.Remedies.ForGroups(_settings.Levels[level]))));

    private static string Show(double value) => value.ToString("G6", CultureInfo.InvariantCulture);
}
