using System.Globalization;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;

namespace Credibility.Core.Scalar;

/// <summary>Estimates whichever parameters are not given, from the risks upwards.</summary>
internal sealed class Estimation
{
    private readonly ScalarSettings _settings;
    private readonly Hierarchy _hierarchy;
    private readonly Tier _risks;
    private readonly BetweenMoments?[] _moments;
    private readonly List<Finding> _warnings = [];
    private readonly double[] _between;
    private HeckmanMoments? _heckman;
    private int _iterations;
    private bool _converged = true;

    private Estimation(Book book, ScalarSettings settings, NodeLayout layout)
    {
        _settings = settings;
        _hierarchy = book.Hierarchy;
        _risks = new Tier(book.Risks, layout);
        _moments = new BetweenMoments?[settings.Levels.Count];
        _between = new double[settings.Levels.Count];
    }

    private ScalarWording Wording => _settings.Wording;

    /// <summary>The moment estimators take three passes over the risks; given variances take two.</summary>
    /// <param name="book">Its risks hold <see cref="Core.Statistics.WeightedMoments"/>, perhaps among other statistics.</param>
    /// <param name="settings">The estimator and the given parameters.</param>
    /// <param name="offset">The column at which those moments start.</param>
    /// <exception cref="CredibilityException">The data cannot support the model.</exception>
    public static Estimate Run(Book book, ScalarSettings settings, int offset = 0) =>
        Run(book, settings, NodeLayout.Risks(offset));

    /// <summary>The same for risks whose volume need not be their weight.</summary>
    public static Estimate Run(Book book, ScalarSettings settings, NodeLayout layout) =>
        new Estimation(book, settings, layout).Run();

    private Estimate Run()
    {
        RequireEnoughRisks();
        double within = StructuralParameters.Finite(Within());
        var sweep = new Sweep(_hierarchy, _risks, within, Settle, _settings.Prior);
        if (_settings.Estimator == Estimator.Reml && _risks.Observed > 0)
        {
            (within, sweep) = MaximiseLikelihood(within, sweep);
        }

        StructuralParameters.Finite(sweep.Collective);
        if (_settings.Poisson && PoissonCheck.Of(_risks, PoissonCheck.OfWithin(Wording.Within)) is { } doubt)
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
        string parameters = $"{Wording.Mean}, {Wording.Within} and {Wording.Between}";
        if (_risks.Observed == 0 && !(betweenIsGiven && _settings.Prior is not null && !_settings.EstimatesWithin))
        {
            throw CredibilityException.Model($"No row has {Wording.Observation}, so nothing can be estimated. "
                + $"Check {Wording.Weight} and any window of periods, or give {parameters}.");
        }

        if (_risks.Observed == 1 && !betweenIsGiven)
        {
            throw CredibilityException.Model("Only one risk has observations, so the variance between risks cannot be estimated. "
                + $"Check --levels, or give the parameters with {parameters}, or with --parameters.");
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
            if (mean < 0)
            {
                throw CredibilityException.Model($"{Wording.Within} poisson cannot take a mean of {Show(mean)} as the variance. "
                    + $"Use it for claim counts only, or give {Wording.Within} a number.");
            }

            return mean;
        }

        double freedom = _risks.Observations - _risks.Observed - _settings.SpentFreedom;
        if (freedom > 0)
        {
            return _risks.Squares / freedom;
        }

        if (_settings.SpentFreedom > 0)
        {
            throw CredibilityException.Model("What was fitted to the observations leaves none to estimate the within variance "
                + $"from. Give it with {Wording.Within}.");
        }

        string forCounts = Wording.MayBeCounts ? $" use {Wording.Within} poisson for claim counts," : "";
        throw CredibilityException.Model("No risk has two observations, so the within variance cannot be estimated. "
            + $"Give it with {Wording.Within},{forCounts} or leave the last column out of --levels.");
    }

    private double Settle(int level, Tier tier, double noise)
    {
        _between[level] = Between(level, tier, noise);
        if (_settings.Estimator == Estimator.Heckman && tier == _risks && _settings.Between.Take(level).Contains(null))
        {
            _heckman = new HeckmanMoments(_hierarchy, _risks, new LevelVariances(_between[level], noise));
        }

        return _between[level];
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

        var moments = BetweenMoments.Of(tier, noise);
        _moments[level] = moments;
        double pooled = _heckman?.Estimate(level, _between) ?? moments.Pooled;
        (double estimate, double raw) = _settings.Estimator == Estimator.BuhlmannGisler
            ? (moments.MeanOfFloored, moments.MeanOfRaw)
            : (Math.Max(0, pooled), pooled);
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
