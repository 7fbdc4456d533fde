using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;
using Credibility.Core.Statistics;

namespace Credibility.Models.Hierarchical.Variations;

/// <summary>
/// Estimates in steps, each on what the last one left: the floor or each risk's within variance, the ordinary fit, the risks'
/// variances under a ceiling or per group with the upper levels afresh, and last the window, which changes no variance.
/// </summary>
internal sealed class VariedEstimation
{
    /// <summary>A volume that misses the window's level only by rounding has reached it.</summary>
    private const double NearlyAll = 1 - 1e-12;

    private readonly Book _book;
    private readonly ScalarSettings _plain;
    private readonly VariationSettings _variations;
    private readonly History? _history;
    private readonly List<Finding> _warnings = [];

    /// <summary>Without a <paramref name="history"/>, the book's risks hold their moments.</summary>
    public VariedEstimation(Book book, ScalarSettings plain, VariationSettings variations, History? history)
    {
        if (variations.Stein || variations.PerGroup)
        {
            plain = plain with { Remedies = plain.Remedies with { Reml = false } };
        }

        (_book, _plain, _variations, _history) = (book, plain, variations, history);
        Risks = Moments();
        if (variations.HasFloor)
        {
            Floor = SplitWithin();
            bool exact = Floor.Variance == default;
            Rows = exact ? RowVariance.ByWeight : Floor.Variance;
            Risks = Moments();
            plain = plain with { Within = exact ? 0 : 1, Poisson = false };
        }

        if (variations.PerRisk)
        {
            Estimate ordinary = OnlyWithin(NodeLayout.Risks(0));
            _warnings.AddRange(ordinary.Warnings);
            Own = new OwnWithin(ordinary.Within, WithinSpread(ordinary));
            Risks = new DerivedLevel(Risks, Own);
            plain = plain with { Within = ordinary.Within };
        }

        Estimate estimate = Estimation.Run(book with { Risks = Risks }, plain, Layout);
        Tier all = estimate.Risks;
        (Noise, FreeBetween, Observations) = (estimate.Within, estimate.Between[^1], all.Observations);
        Stein = variations.Stein ? Correction(all) : default;
        if (Stein.Between < 0 && plain.Between[0] is null)
        {
            // The ordinary fit's warning would say that no risk gets credibility.
            estimate = estimate with { Warnings = [.. estimate.Warnings.Where(each => each.Code != ModelCodes.BetweenZero)] };
            _warnings.Add(new Finding(
                ModelCodes.BetweenZero,
                $"The between variance of '{plain.Levels[0]}' was estimated at {Stein.Between:G6}: the differences are "
                + "no more than chance would give. Stein's z uses that value, and everything else uses 0."
                + plain.Remedies.ForRisks));
        }

        double within = Floor?.Variance.Within ?? Noise, min = within / variations.MaxK ?? 0;
        double pooled = Math.Max(FreeBetween, min);
        Between = RisksVariances(all, pooled, min);
        if (variations.PerGroup || pooled > FreeBetween)
        {
            estimate = Refit(estimate, pooled, plain.Between, keepsWarnings: !estimate.Converged || all.Freedom == 0);
        }

        if (variations.WindowZ is { } z)
        {
            Enough = Array.ConvertAll(Between, between => between > 0
                ? Math.Max(double.Epsilon, NearlyAll * z / (1 - z) * Noise / between)
                : double.MaxValue);
            Risks = Moments();
            estimate = Refit(estimate, pooled, [.. estimate.Between.Cast<double?>()], keepsWarnings: true);
        }

        Estimate = estimate with
        {
            Within = within,
            Warnings = [.. _warnings.Concat(estimate.Warnings).Distinct()],
            Iterations = estimate.Iterations + (Floor?.Passes ?? 0),
            Converged = estimate.Converged && Floor?.Converged != false,
        };
    }

    /// <summary>With the variances in the user's terms; the risks' is the pooled one.</summary>
    public Estimate Estimate { get; }

    /// <summary>The moments of the rows that are rated on.</summary>
    public ILevel Risks { get; }

    public FloorRegression? Floor { get; }

    public OwnWithin? Own { get; }

    public RowVariance Rows { get; } = RowVariance.ByWeight;

    /// <summary>The error variance of a mean of volume 1.</summary>
    public double Noise { get; }

    public SteinCorrection Stein { get; }

    /// <summary>The risks' pooled between variance before any ceiling on K.</summary>
    public double FreeBetween { get; }

    /// <summary>Per parent, its risks' between variance.</summary>
    public double[] Between { get; }

    /// <summary>Per parent, the volume that fills a risk's window.</summary>
    public double[]? Enough { get; }

    /// <summary>The number of rows with weight, before any window.</summary>
    public double Observations { get; }

    private NodeLayout Layout => LayoutOf(_variations, _history);

    public static NodeLayout LayoutOf(VariationSettings variations, History? history)
    {
        if (variations.PerRisk)
        {
            return OwnWithin.Layout;
        }

        return history is null ? NodeLayout.Risks(0) : HistoryMoments.Layout;
    }

    private ILevel Moments() => _history is null
        ? _book.Risks
        : new DerivedLevel(_book.Risks, new HistoryMoments(_history, _variations.Transform ?? Transform.Identity, Rows, Enough));

    private Estimate OnlyWithin(NodeLayout layout) => WithinAlone.Estimate(_book with { Risks = Risks }, _plain, layout);

    private double WithinSpread(Estimate ordinary)
    {
        Tier risks = ordinary.Risks;
        if (_variations.WithinSpread is null && risks.Observations == risks.Observed)
        {
            throw CredibilityException.Model("No risk has two observations, so none has a within variance of its own. "
                + $"Leave {VariationSettings.PerRiskOption} out.");
        }

        double spread = _variations.WithinSpread ?? StructuralParameters.Finite(OwnWithin.EstimateSpread(risks));
        if (spread > 0 && ordinary.Within == 0)
        {
            throw CredibilityException.Model($"{VariationSettings.PerRiskOption} cannot blend a risk's variance with a within "
                + "variance of 0. Leave it out, or add --within estimate.");
        }

        return spread;
    }

    private FloorRegression SplitWithin()
    {
        if (_variations.Floor is { } floor && _plain.Within is { } given)
        {
            return new(new(floor, given), 0, true, true);
        }

        Estimate ordinary = OnlyWithin(Layout);
        double? within = _plain.EstimatesWithin ? null : ordinary.Within;
        if (_variations.Floor is not null && within is not null)
        {
            // An estimated floor takes up what Poisson leaves of the variance, and a given one does not.
            Tier counts = ordinary.Risks;
            if (_plain.Poisson && PoissonCheck.Of(counts, PoissonCheck.WithinOption, _variations.Floor.Value) is { } doubt)
            {
                _warnings.Add(doubt);
            }

            return new(new(_variations.Floor.Value, within.Value), 0, true, true);
        }

        Tier risks = ordinary.Risks;
        FloorRegression found = risks.Observations > risks.Observed
            ? FloorRegression.Solve(Risks, _variations.Floor, within)
            : throw CredibilityException.Model("No risk has two observations, so the variance floor cannot be estimated. "
                + $"Give {VariationSettings.FloorOption} a number.");
        if (found.Variance == default)
        {
            _warnings.AddRange(ordinary.Warnings);
        }

        Warn(
            !found.Separable,
            ModelCodes.NotDetermined,
            "The weights are too nearly equal to tell the variance floor from the within variance, so the "
            + $"floor is set to 0. If it is known, give it with {VariationSettings.FloorOption}.");
        Warn(
            !found.Converged,
            ModelCodes.NotConverged,
            $"The variance floor did not converge in {found.Passes} iterations, and the premiums rest on its "
            + $"last value. Compare them with those without {VariationSettings.FloorOption}.");
        return found;
    }

    private SteinCorrection Correction(Tier risks)
    {
        double count = _variations.SteinRisks ?? risks.Observed;
        return count > 3
            ? new(count, _variations.SteinBetween ?? _plain.Between[0] ?? BetweenMoments.Of(risks, Noise).Pooled)
            : throw CredibilityException.Model($"Stein's correction needs more than 3 risks with observations, and the book has "
                + $"{count}. Leave {VariationSettings.SteinOption} out.");
    }

    private double[] RisksVariances(Tier risks, double pooled, double min)
    {
        double[] between = new double[risks.Nodes.Parents];
        Array.Fill(between, pooled);
        if (!_variations.PerGroup)
        {
            return between;
        }

        if (Noise == 0)
        {
            throw CredibilityException.Model("The within variance is 0, so each risk's mean is exact and a variance per group "
                + $"has nothing to weigh. Leave {VariationSettings.PerGroupOption} out, or give --within.");
        }

        BetweenMoments.Of(risks, Noise, between);
        int zeros = 0;
        for (int parent = 0; parent < between.Length; parent++)
        {
            between[parent] = Math.Max(between[parent], min);
            zeros += between[parent] == 0 && risks.ObservedChildren[parent] > 0 ? 1 : 0;
        }

        Warn(
            zeros > 0,
            ModelCodes.BetweenZero,
            $"In {zeros:N0} of the groups the between variance of '{_plain.Levels[^1]}' comes to 0, so their risks "
            + $"get no credibility. {VariationSettings.MaxKOption} keeps some for them.");
        return between;
    }

    /// <summary>Fits again with the risks' variances fixed. Of <paramref name="given"/>, the upper levels' count.</summary>
    private Estimate Refit(Estimate before, double pooled, IReadOnlyList<double?> given, bool keepsWarnings)
    {
        bool perGroup = _variations.PerGroup;
        ScalarSettings settings = _plain with
        {
            Within = perGroup ? 1 : Noise,
            Poisson = false,
            Between = [.. given.SkipLast(1), perGroup ? 0 : pooled],
        };
        ILevel risks = perGroup ? new DerivedLevel(Risks, new GroupPrecisionMap(Layout, Noise, Between)) : Risks;
        Estimate after = Estimation.Run(_book with { Risks = risks }, settings, perGroup ? NodeLayout.Groups : Layout);
        return after with
        {
            Between = [.. after.Between.SkipLast(1), pooled],
            Warnings = [.. before.Warnings.Where(each => keepsWarnings || each.Code == ModelCodes.Dispersion), .. after.Warnings],
            Iterations = before.Iterations + after.Iterations,
            Converged = before.Converged && after.Converged,
        };
    }

    private void Warn(bool applies, string code, string message)
    {
        if (applies)
        {
            _warnings.Add(new Finding(code, message));
        }
    }
}
