using Credibility.Core.Contracts;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Core.Vectors;

/// <summary>The sweep at the estimated variances, and how the estimator fared.</summary>
internal sealed record VectorEstimate(VectorSweep Sweep, IReadOnlyList<Finding> Warnings, int Iterations, bool Converged);

/// <summary>Which between matrices to estimate, and what the warnings about them say.</summary>
/// <param name="Names">Of the levels, coarsest first.</param>
/// <param name="AreEstimated">For each level.</param>
/// <param name="Remedies">For a matrix that comes to 0.</param>
internal sealed record RemlLevels(IReadOnlyList<string> Names, IReadOnlyList<bool> AreEstimated, Remedies Remedies);

/// <summary>Restricted maximum likelihood for the vector models, at any depth.</summary>
internal sealed class VectorReml
{
    private const int MaxRounds = 8, MaxScoringSteps = 20;

    /// <summary>A start is near enough when scoring would move no credibility factor by more than this.</summary>
    private const double NearEnough = 0.2;

    private readonly VectorLikelihood _likelihood;
    private readonly bool[] _free;
    private int _iterations;

    private VectorReml(VectorLikelihood likelihood, bool[] free) => (_likelihood, _free) = (likelihood, free);

    /// <summary>Estimates whatever is not given. If all is given, that is one sweep.</summary>
    /// <param name="likelihood">The book, any given mean, and residuals if the within variance is to be estimated.</param>
    /// <param name="start">The given variances, and starts for the others. Λ may start at 0, at the cost of passes.</param>
    /// <param name="levels">Says which Λ are given.</param>
    /// <exception cref="CredibilityException">The data cannot support the model.</exception>
    public static VectorEstimate Run(VectorLikelihood likelihood, VectorVariances start, RemlLevels levels)
    {
        bool[] free = [.. levels.AreEstimated];
        if (likelihood.Residuals is null && !free.Contains(true))
        {
            return new VectorEstimate(likelihood.Sweep(start), [], 0, true);
        }

        List<Finding> warnings = [];
        VectorDeviance here = FixLevelsWithoutFreedom(likelihood, likelihood.At(start), free, levels.Names, warnings);
        var reml = new VectorReml(likelihood, free);
        (here, bool converged) = reml.Maximise(reml.Approach(here));
        VectorSweep sweep = reml.Clean(here);
        warnings.AddRange(levels.Names
            .Where((_, level) => free[level] && sweep.Variances.Between[level].Trace() == 0)
            .Select(name => new Finding(
                ModelCodes.BetweenZero,
                $"The between matrix of '{name}' is most likely at 0: the differences at that level are no more "
                + "than chance would give, so they get no credibility."
                + (name == levels.Names[^1] ? levels.Remedies.ForRisks : levels.Remedies.ForGroups(name)))));
        if (!converged)
        {
            warnings.Add(new Finding(
                ModelCodes.NotConverged,
                $"The reml estimator did not converge in {reml._iterations} iterations, and the premiums rest on its "
                + "last values. Try fewer levels, covariates or measures, or give the variances with --within and --between."));
        }

        return new VectorEstimate(sweep, warnings, reml._iterations, converged);
    }

    private static VectorDeviance FixLevelsWithoutFreedom(
        VectorLikelihood likelihood, VectorDeviance here, bool[] free, IReadOnlyList<string> names, List<Finding> warnings)
    {
        if (here.Sweep.Levels[^1].Observed < 2 && free.Contains(true))
        {
            throw CredibilityException.Model("Fewer than two risks have observations, so the variance between risks cannot be "
                + "estimated. Check --levels, or give the parameters with --mean, --within and --between, or with --parameters.");
        }

        Matrix<double>[] between = [.. here.Sweep.Variances.Between];
        for (int level = free.Length - 1; level >= 0; level--)
        {
            if (free[level] && here.Sweep.Levels[level].Freedom == 0)
            {
                string cause = level == 0
                    ? $"Only one '{names[level]}' has observations, so it cannot be told from the collective"
                    : $"No '{names[level - 1]}' has more than one observed '{names[level]}', so the levels cannot be told apart";
                warnings.Add(new Finding(
                    ModelCodes.LevelConfounded,
                    $"{cause}: the between matrix of '{names[level]}' is set to 0."));
                (free[level], between[level]) = (false, Symmetric.Zero(likelihood.Evidence.Size));
            }
        }

        return between.SequenceEqual(here.Sweep.Variances.Between)
            ? here
            : likelihood.At(here.Sweep.Variances with { Between = between });
    }

    /// <summary>Scoring finds the order of magnitude in a few steps from any start, where a local search crawls.</summary>
    private VectorDeviance Approach(VectorDeviance here)
    {
        for (int step = 0; step < MaxScoringSteps; step++)
        {
            // The levels above are cheap to search, so only the finest decides whether another step is worth its passes.
            LevelSpectrum?[] spectra = Spectra(here);
            if (!(spectra[^1]?.ScoringStep > NearEnough))
            {
                break;
            }

            VectorDeviance next = _likelihood.At(With(here, spectra, spectrum => spectrum.Scored));
            if (!(next.Value < here.Value))
            {
                break;
            }

            here = next;
            _iterations++;
        }

        return here;
    }

    private (VectorDeviance End, bool Converged) Maximise(VectorDeviance here)
    {
        if (_likelihood.Residuals is null && !_free.Contains(true))
        {
            return (here, true);
        }

        for (int round = 0; round < MaxRounds; round++)
        {
            RootChart?[] charts = Array.ConvertAll(Spectra(here), spectrum => spectrum?.Chart(lift: true));
            if (round == 0)
            {
                ChartGroups(here, charts);
            }

            int budget = (40 + (4 * charts.Sum(chart => chart?.Count ?? 0))) << (round / 2);
            (here, int iterations, bool converged) = new VarianceSearch(_likelihood, here.Sweep, charts).Run(budget);
            _iterations += iterations;
            if (converged && !Spectra(here).Any(spectrum => spectrum?.IsSaddle == true))
            {
                return (Straighten(here, budget), true);
            }
        }

        return (here, false);
    }

    /// <summary>Where needed, one more search along the optimum's own axes, in which the vanishing pivots come last.</summary>
    private VectorDeviance Straighten(VectorDeviance here, int budget)
    {
        LevelSpectrum?[] spectra = Spectra(here);
        if (!spectra.Any(spectrum => spectrum?.IsAskew == true))
        {
            return here;
        }

        RootChart?[] charts = Array.ConvertAll(spectra, spectrum => spectrum?.Chart(lift: false));
        (VectorDeviance end, int iterations, bool converged) = new VarianceSearch(_likelihood, here.Sweep, charts).Run(budget);
        _iterations += iterations;
        return converged ? end : here;
    }

    /// <summary>
    /// Few nodes make a likelihood far from quadratic, so the top levels need the most steps. They take them here, on the
    /// groups' pooled evidence, without a pass over the risks.
    /// </summary>
    private void ChartGroups(VectorDeviance here, RootChart?[] charts)
    {
        if (_free.AsSpan(..^1).Contains(true))
        {
            var groups = new VectorReml(_likelihood.OfGroups(here.Sweep), _free[..^1]);
            var start = new VectorVariances(Symmetric.Identity(1), [.. here.Sweep.Variances.Between.SkipLast(1)]);
            LevelSpectrum?[] spectra = groups.Spectra(groups.Maximise(groups.Approach(groups._likelihood.At(start))).End);
            Array.ConvertAll(spectra, spectrum => spectrum?.Chart(lift: false)).CopyTo(charts, 0);
        }
    }

    /// <summary>The sweep with a singular optimum made exactly so.</summary>
    private VectorSweep Clean(VectorDeviance here)
    {
        LevelSpectrum?[] singular = Array.ConvertAll(Spectra(here), spectrum => spectrum?.HasZeros == true ? spectrum : null);
        return Array.TrueForAll(singular, spectrum => spectrum is null)
            ? here.Sweep
            : _likelihood.Sweep(With(here, singular, spectrum => spectrum.Cleaned));
    }

    private LevelSpectrum?[] Spectra(VectorDeviance at) =>
        [.. _free.Select((free, level) => free ? new LevelSpectrum(at, level) : null)];

    private static VectorVariances With(VectorDeviance at, LevelSpectrum?[] spectra, Func<LevelSpectrum, Matrix<double>> pick) =>
        at.Sweep.Variances with
        {
            Between = [.. at.Sweep.Variances.Between.Zip(spectra, (held, spectrum) => spectrum is null ? held : pick(spectrum))],
        };
}
