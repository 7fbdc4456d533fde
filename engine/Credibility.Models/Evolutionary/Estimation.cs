using Credibility.Core;
using Credibility.Core.Passes;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Evolutionary;

/// <summary>Fills in the parameters that a job leaves open, by maximum likelihood.</summary>
internal sealed class Estimation
{
    /// <summary>A between variance of so many times the rows' own says nothing about where a risk starts.</summary>
    private const double Diffuse = 1e8;

    /// <summary>Up to so many rows, passes are cheap enough to seek a persistence from several starts.</summary>
    private const double SmallBook = 500_000;

    private const double Tolerance = 1e-8, MinPersistence = 1e-6, MinWithin = 1e-12, MaxShocks = 100_000;

    private readonly EvolutionarySettings _settings;
    private readonly Census _census;
    private readonly double?[] _known;

    public Estimation(Book book, EvolutionarySettings settings, Clock clock)
    {
        (_settings, _census, _known) = (settings, Census.Take(book.Risks, clock, book.Periods), [.. settings.Given]);
        Sources = [.. _known.Select(value => value is null ? "estimated" : "given")];
        RequireWholeGaps(book.Periods, clock);
        if (settings.Poisson)
        {
            Settle(Parameter.Within, _known[Parameter.Mean] ?? _census.Mean, "poisson");
        }

        if (_known.Contains(null) || !(_known[Parameter.Within] >= 0))
        {
            RequireData();
            Search(book.Risks, clock);
        }
    }

    /// <summary>By <see cref="Parameter"/>.</summary>
    public double[] Values => [.. _known.Select(value => value!.Value)];

    /// <summary>Where each value came from, in a word or two.</summary>
    public string[] Sources { get; }

    public Census Census => _census;

    public List<Finding> Warnings { get; } = [];

    public bool Converged { get; private set; } = true;

    public int Iterations { get; private set; }

    private int[] Open => [.. Enumerable.Range(0, Parameter.Count).Where(parameter => _known[parameter] is null)];

    private void Settle(int parameter, double value, string source) => (_known[parameter], Sources[parameter]) = (value, source);

    private string Options(IEnumerable<int> parameters) => string.Join(" and ", parameters.Select(open => _settings.Named[open]));

    private void RequireWholeGaps(Periods? periods, Clock clock)
    {
        if (_census.HasFractions && (_settings.HasShocks || _known[Parameter.Persistence] < 0))
        {
            throw CredibilityException.Model(
                $"Some rows lie a fraction of a period apart, and {(_settings.HasShocks ? "a shock" : "a negative persistence")} "
                + "has a meaning only for whole periods. Number the periods 1, 2, 3, or give them as dates.");
        }

        if (_settings.HasShocks && (clock.Next - periods?.First) / clock.Step > MaxShocks)
        {
            throw CredibilityException.Model(
                "Shocks are applied period by period, and this book spans more than 100,000. Count time in longer periods.");
        }
    }

    private void RequireData()
    {
        int[] ofMotion = [.. Open.Where(parameter => parameter >= Parameter.Drift)];
        string? lack = _census switch
        {
            { Rows: 0 } => "The book has no observations, so nothing can be estimated. Give every parameter.",
            _ when _settings.Poisson && !(_known[Parameter.Within] > 0) =>
                "--within poisson takes the mean as the variance, and this book's mean is not above 0. Give --mean or --within.",
            { Moves: 0 } when ofMotion.Length > 0 =>
                $"No risk is observed in two periods, so the book does not show how risks move. Give {Options(ofMotion)}.",
            _ when _census.Rows == _census.Risks && _known[Parameter.Within] is null =>
                "No risk has two observations, so the within variance cannot be estimated. Give --within.",
            _ => null,
        };
        if (lack is not null)
        {
            throw CredibilityException.Model(lack);
        }
    }

    private void Search(ILevel risks, Clock clock)
    {
        double centre = _known[Parameter.Mean] ?? _census.Mean;
        var moments = new Moments(risks, clock, _census, centre);
        if (!moments.AnyChange && _known[Parameter.Within] is null)
        {
            throw CredibilityException.Model(
                "No risk's ratio ever changes, so the likelihood has no maximum. Give --within, or use --model hierarchical.");
        }

        (double within, double between, double drift) = moments.Variances(_known[Parameter.Within]);
        double spread = moments.Spread + (within / _census.PeriodWeight);
        if (_census.Risks == 1 && _known[Parameter.Between] is null)
        {
            StartDiffusely(spread + (_known[Parameter.Drift] ?? 0));
        }

        int[] open = Open;
        if (open.Length == 0)
        {
            return;
        }

        double[] guess = [centre, within, between, drift, 1, 0, 0];
        Score Evaluate(Vector<double> point)
        {
            double[] values = [.. _known.Select((value, parameter) => value ?? point[Array.IndexOf(open, parameter)])];
            return new LikelihoodMap(values, _settings.HasShocks, open, clock, spread * _census.PeriodWeight).Sum(risks);
        }

        // Rows of one period that agree exactly let the likelihood grow without end as the within variance falls.
        double minWithin = _census.Repeats > 0 ? MinWithin * within : 0;
        var scoring = new Scoring(
            Evaluate, [.. open.Select(parameter => Range(parameter, Math.Sqrt(spread), minWithin))], _census.Rows);
        Optimum? best = null;
        foreach (double persistence in Persistences(moments))
        {
            guess[Parameter.Persistence] = persistence;
            Optimum found = scoring.Minimise(CreateVector.Dense(open.Length, i => guess[open[i]]));
            best = best is { Score.IsFinite: true } && !(found.Score.Deviance < best.Score.Deviance - 1e-4) ? best : found;
        }

        Accept(best!, open);
        if (minWithin > 0 && open.Contains(Parameter.Within) && _known[Parameter.Within] <= minWithin)
        {
            throw CredibilityException.Model("A risk's rows of one period have the same ratio, so the within variance cannot be "
                + "estimated. Look for rows that were loaded twice, add them up with --sum-periods, or give --within.");
        }
    }

    /// <summary>One risk shows nothing of the variance between risks, so its own rows alone say where it started.</summary>
    private void StartDiffusely(double spread)
    {
        Settle(Parameter.Between, Diffuse * spread, "diffuse: one risk");
        if (_known[Parameter.Mean] is null && (_known[Parameter.Persistence] == 1 || _settings.HasShocks))
        {
            Settle(Parameter.Mean, _census.Mean, "the risk's own");
        }

        if (_known[Parameter.ScaleVariance] != 0)
        {
            throw CredibilityException.Model(
                "With a single risk, a random scale needs the variance at its start. Give --between.");
        }
    }

    /// <summary>The likelihood can have a peak on either side of 0, and another near 1.</summary>
    private IEnumerable<double> Persistences(Moments moments)
    {
        if (_known[Parameter.Persistence] is not null || _settings.HasShocks)
        {
            return [1];
        }

        double[] starts = (_census.HasFractions, moments.Alternates) switch
        {
            (true, _) => [0.8, 0.3, 1],
            (false, true) => [-0.5, 0.3, 1],
            (false, false) => [0.8, 0.3, 1, -0.5],
        };
        return _census.Rows <= SmallBook ? starts : starts.Take(1);
    }

    private Bounds Range(int parameter, double deviation, double minWithin) => parameter switch
    {
        Parameter.Persistence when !_settings.HasShocks => new(_census.HasFractions ? MinPersistence : -1, 1, _ => Tolerance),
        Parameter.Persistence => new(double.NegativeInfinity, double.PositiveInfinity, _ => Tolerance),
        Parameter.Mean or Parameter.ShiftMean => new(
            double.NegativeInfinity, double.PositiveInfinity, value => (Tolerance * deviation) + (1e-15 * Math.Abs(value))),
        _ => new(parameter == Parameter.Within ? minWithin : 0, double.PositiveInfinity, value => Tolerance * value),
    };

    private void Accept(Optimum optimum, int[] open)
    {
        if (!optimum.Score.IsFinite)
        {
            throw CredibilityException.Model("The likelihood cannot be computed: the given variances leave some rows no room "
                + "to differ, or the numbers are out of range. Give --within above 0, and look for absurd ratios or weights.");
        }

        (Converged, Iterations) = (optimum.Converged, optimum.Iterations);
        for (int i = 0; i < open.Length; i++)
        {
            _known[open[i]] = optimum.Point[i];
        }

        if (!Converged)
        {
            Warnings.Add(SearchFindings.NotConverged("parameters", Iterations));
        }

        Warnings.AddRange(SearchFindings.NotDetermined(optimum.Score, open, Options));
        Warnings.AddRange(open.Where(parameter => _known[parameter] == 0).Select(AtZero).OfType<Finding>());
    }

    private Finding? AtZero(int parameter) => parameter switch
    {
        Parameter.Within => new Finding(
            ModelCodes.WithinZero,
            "The within variance is estimated at 0, so a risk's latest period gets full credibility."),
        Parameter.Between => new Finding(
            ModelCodes.BetweenZero,
            "The between variance is estimated at 0, so a risk's first period gets no credibility."
            + _settings.Remedies.ForRisks),
        Parameter.Drift when !_settings.HasShocks => new Finding(
            ModelCodes.DriftZero,
            "The drift is estimated at 0: the book shows no random movement of risks."),
        _ => null,
    };
}
