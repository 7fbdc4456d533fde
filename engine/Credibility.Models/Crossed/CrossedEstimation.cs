using System.Globalization;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Models.Crossed.Exact;
using MathNet.Numerics.RootFinding;

namespace Credibility.Models.Crossed;

/// <summary>The variances of a book, and how they were found.</summary>
/// <param name="Variances">Their interaction includes the product.</param>
/// <param name="Known">For each factor and then the interaction, null if its variance was estimated.</param>
internal sealed record CrossedEstimate(Variances Variances, double?[] Known)
{
    /// <summary>The interaction variance that the multiplicative form implies.</summary>
    public double Product { get; init; }

    /// <summary>The shared interaction variance beyond the product.</summary>
    public double OwnInteraction => Known[^1] ?? Math.Max(0, Variances.Interaction - Product);

    public int Iterations { get; init; }

    public bool Converged { get; init; } = true;
}

/// <summary>Estimates whichever variances are not given.</summary>
internal sealed class CrossedEstimation
{
    private readonly Margins _margins;
    private readonly CrossedSettings _settings;
    private readonly List<Finding> _warnings;
    private readonly double?[] _known;
    private readonly double _within;
    private readonly double[]?[]? _byLevel;
    private MomentEquations? _moments;
    private double[] _raw = [];
    private int _iterations;
    private bool _converged = true;

    public CrossedEstimation(Book book, Margins margins, CrossedSettings settings, List<Finding> warnings)
    {
        (_margins, _settings, _warnings) = (margins, settings, warnings);
        RequireEnough();
        _known = Confounding.Settle(margins, settings, warnings);
        _within = StructuralParameters.Finite(Within());
        _byLevel = settings.ByLevel?.Given is null ? null : settings.ByLevel.Numbered(book, warnings);
        if (_byLevel is not null && !settings.Reml && _known.Contains(null))
        {
            throw CredibilityException.Usage("With interaction variances by level, give --between or use --estimator reml.");
        }
    }

    private Cells Cells => _margins.Cells;

    private bool EstimatesByLevel => _settings.ByLevel is { Given: null };

    private bool Searches => _settings.Reml && (_settings.EstimatesWithin || EstimatesByLevel || _known.Contains(null));

    /// <exception cref="CredibilityException">The data cannot support the model.</exception>
    public CrossedEstimate Run()
    {
        if (Searches && Cells.OtherLevels > ExactSolution.MaxOtherLevels)
        {
            throw CredibilityException.Model($"--estimator reml takes at most {ExactSolution.MaxOtherLevels:N0} levels "
                + $"outside the largest factor, and this book has {Cells.OtherLevels:N0}. Use --estimator moments.");
        }

        Variances variances = With(_known[^1]);
        if (_settings.Multiplicative && (_known[^1] is not null || variances.Interaction < Product(variances)))
        {
            variances = WithProduct(_known[^1] ?? 0, variances);
        }

        var estimate = new CrossedEstimate(variances, _known) { Product = _settings.Multiplicative ? Product(variances) : 0 };
        WarnOfZeros(variances);
        if (!_converged)
        {
            _warnings.Add(new Finding(
                ModelCodes.NotConverged,
                $"The {_settings.EstimatorName} estimator did not converge, and the premiums rest on its last values."
                + (Searches ? " Compare them with those of --estimator moments." : " Consider giving --within.")));
        }

        return estimate with { Iterations = _iterations, Converged = _converged };
    }

    private void RequireEnough()
    {
        if (Cells.Count == 0)
        {
            throw CredibilityException.Model(
                "No row has a weight above 0, so there is nothing to solve for. Check --weight and any window of periods.");
        }

        if (Cells.Count == 1 && _settings.Between.Contains(null))
        {
            throw CredibilityException.Model("Only one cell has observations, so the variances of the factors cannot be "
                + "estimated. Check --levels, or give the parameters with --mean, --within and --between.");
        }
    }

    private double Within()
    {
        if (!_settings.EstimatesWithin)
        {
            double within = _settings.Within ?? _settings.Mean ?? _margins.Mean;
            return within >= 0 ? within : throw CredibilityException.Model($"--within poisson cannot take a mean of "
                + $"{Show(within)} as the variance. Use it for claim counts only, or give --within a number.");
        }

        if (Cells.WithinDegrees > 0)
        {
            return Cells.WithinSquares / Cells.WithinDegrees;
        }

        if (_settings.HasInteraction || _settings.Multiplicative)
        {
            throw CredibilityException.Model("No cell has two observations, so an interaction cannot be told from the within "
                + "variance. Give that with --within, use --within poisson for claim counts, or fit the additive model.");
        }

        (double residual, _converged) = AdditiveFit.Within(_margins);
        return residual;
    }

    /// <summary>The estimate with the shared interaction variance held at a value, or with null left open.</summary>
    private Variances With(double? interaction)
    {
        double?[] known = [.. _known[..^1], interaction];
        _raw = known.Contains(null)
            ? (_moments ??= new MomentEquations(_margins, _within)).Solve(known)
            : [.. known.Select(variance => variance!.Value)];
        double[] floored = [.. _raw.Select(variance => Math.Max(0, StructuralParameters.Finite(variance)))];
        var start = new Variances(_within, floored[..^1], floored[^1])
        {
            InteractionByLevel = _byLevel,
            OfMean = _settings.MeanVariance,
        };
        if (!Searches || start is { Within: 0, Interaction: 0, InteractionByLevel: null } && !EstimatesByLevel)
        {
            return start;
        }

        if (EstimatesByLevel)
        {
            // The levels start alike, from the estimate of one shared variance.
            Variances shared = Search(start, interaction: true);
            bool[] varies = _settings.ByLevel!.Varies;
            double each = Math.Max(0, shared.Interaction - start.Interaction) / varies.Count(factor => factor);
            double[]?[] byLevel = [.. Cells.LevelCounts.Select((count, f) => varies[f] ? Filled(count, each) : null)];
            return Search(shared with { Interaction = start.Interaction, InteractionByLevel = byLevel }, interaction: true);
        }

        return Search(start, interaction is null);
    }

    private Variances Search(Variances start, bool interaction)
    {
        var unknowns = new Unknowns(
            _settings.EstimatesWithin && start.Within > 0, [.. _known[..^1].Select(known => known is null)], interaction);
        RemlEstimate found = CrossedReml.Estimate(Cells, start, unknowns, _settings.Mean);
        (_iterations, _converged) = (_iterations + found.Iterations, found.Converged);
        return found.Variances;
    }

    /// <summary>Finds the product that, added to the interaction, gives factors' variances with that very product.</summary>
    private Variances WithProduct(double own, Variances first)
    {
        double upper = Math.Max(Product(first), Product(With(own))), product = upper;
        if (upper > 0 && _known.SkipLast(1).Contains(null))
        {
            for (int doubling = 0; doubling < 20; doubling++)
            {
                if (!(Gap(1) < 0))
                {
                    break;
                }

                upper *= 2;
            }

            bool found = Brent.TryFindRoot(Gap, 0, 1, Searches ? 1e-6 : 1e-13, 100, out double share);
            product = share * upper;
            Variances variances = With(own + product);
            _converged &= found;
            return variances with { Interaction = own + Product(variances) };
        }

        return With(own + product);

        double Gap(double share) => share - (Product(With(own + (share * upper))) / upper);
    }

    private double Product(Variances variances)
    {
        double mean = _settings.ProductMean ?? _margins.Mean;
        return mean != 0
            ? StructuralParameters.Finite(variances.Between[0] / mean * (variances.Between[1] / mean))
            : throw CredibilityException.Model("--multiplicative needs a mean other than 0. Fit the additive model.");
    }

    private void WarnOfZeros(Variances variances)
    {
        double[] values = [.. variances.Between, variances.Interaction];
        for (int i = 0; i < values.Length; i++)
        {
            if (_known[i] is null && values[i] == 0 && (Searches || _raw[i] < 0))
            {
                string name = i < Cells.Factors ? $"'{_settings.Factors[i]}'" : "the interaction";
                string finding = Searches ? "is most likely at 0" : $"was estimated at {Show(_raw[i])} and is set to 0";
                _warnings.Add(new Finding(
                    ModelCodes.BetweenZero,
                    $"The variance of {name} {finding}: its differences are no more than chance would give, so "
                    + "they get no credibility." + Advice(i, variances)));
            }
        }
    }

    private string Advice(int factor, Variances variances)
    {
        if (factor == Cells.Factors)
        {
            return " The additive model is enough for this book.";
        }

        var remedies = new Remedies
        {
            Reml = !_settings.Reml && Cells.OtherLevels <= ExactSolution.MaxOtherLevels,
            Cap = !_settings.IsTamed,
        };
        bool othersCount = variances.Between.Any(between => between > 0);
        return othersCount ? remedies.ForGroups(_settings.Factors[factor]) : remedies.ForRisks;
    }

    private static double[] Filled(int count, double value) => [.. Enumerable.Repeat(value, count)];

    private static string Show(double value) => value.ToString("G6", CultureInfo.InvariantCulture);
}
