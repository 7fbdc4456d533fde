using System.Globalization;
using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;
using Credibility.Core.Statistics;
using Credibility.Models.Hierarchical.FullError;

namespace Credibility.Models.Compound;

/// <summary>Frequency times severity, each by the hierarchical model (Jewell 1976).</summary>
internal sealed class CompoundModel : IModel
{
    /// <summary>How far the premiums' total may lie from the losses without a warning.</summary>
    private const double MaxImbalance = 0.05;

    /// <summary>With fewer degrees of freedom, a variance of skewed amounts is mostly chance.</summary>
    private const int FewestFreedom = 30;

    private readonly CompoundPart _frequency, _severity;
    private readonly double? _tariffPower;

    private CompoundModel(CompoundSettings settings)
    {
        (_frequency, _severity, _tariffPower) = (settings.Frequency, settings.Severity, settings.TariffPower);
        Rows = new RowShape(Weights: 1, Measures: 1) { Extras = [settings.Claims] };
    }

    public static ModelDefinition Definition { get; } = new(
        "compound",
        "Frequency times severity, each with its own credibility.",
        [.. CompoundOptions.All, FullErrorModel.Option],
        Create)
    {
        Explain = chain => new CompoundExplanation(chain),
        Price = run => new CompoundPricing(run),
        StatedMean = (parameters, _) => StatedMean(parameters, "frequency") * StatedMean(parameters, "severity"),
    };

    public RowShape Rows { get; }

    public IRiskStatistics Statistics { get; } = new MomentSet(Quantity.Frequency, Quantity.Severity);

    public ResultShape Results => CompoundMap.Shape;

    public Fit Estimate(Book book)
    {
        ClaimCount.RefuseDates(book, Rows);
        Estimate frequency = _frequency.Estimate(book), severity = _severity.Estimate(book);
        JsonObject parameters = [];
        _frequency.Write(parameters, frequency);
        _severity.Write(parameters, severity);
        Tariff.Write(parameters, _tariffPower);

        var fit = new Fit
        {
            Estimator = _frequency.Settings.EstimatorName,
            Parameters = parameters,
            Converged = frequency.Converged && severity.Converged,
            Iterations = frequency.Iterations + severity.Iterations,
            Warnings = [.. frequency.Warnings, .. severity.Warnings, .. ThinSeverity(severity.Risks)],
            Estimated = new(
                [.. frequency.Estimated(_frequency.Settings).Levels, .. severity.Estimated(_severity.Settings).Levels])
            {
                Cure = FullErrorModel.Cure,
            },
            Summary = [.. _frequency.Tables(frequency), .. _severity.Tables(severity)],
            Groups =
            [
                .. book.Hierarchy.Parents.Select((parentOf, level) => new MemoryLevel(
                    [.. frequency.Sweep.Groups[level], .. severity.Sweep.Groups[level]],
                    parentOf,
                    book.Hierarchy.CountAbove(level)).Map(new CompoundMap())),
            ],
            OfBook = new(FitKey.Book) { { _frequency.Name, frequency.OfBook() }, { _severity.Name, severity.OfBook() } },
            OfParents = new(FitKey.Parent)
            {
                { _frequency.Name, frequency.OfParents() },
                { _severity.Name, severity.OfParents() },
            },
        };
        return Imbalance(book, fit, severity.Risks) is { } warning
            ? fit with { Warnings = [.. fit.Warnings, warning] }
            : fit;
    }

    public NodeMap Rater(Fit fit) =>
        new ChainedMap(new PairedMap(_frequency.StepDown(fit), _severity.StepDown(fit)), new CompoundMap());

    private static IModel Create(ModelSettings job)
    {
        CompoundSettings settings = CompoundOptions.Read(job);
        return FullErrorModel.IfAsked(job, new CompoundModel(settings), settings.Frequency.Factor, settings.Severity.Factor);
    }

    /// <summary>Even a large book can have few risks with claims in two rows, if claims are rare.</summary>
    private IEnumerable<Finding> ThinSeverity(Tier claims)
    {
        if (_severity.Settings.EstimatesWithin && claims.Observations - claims.Observed is < FewestFreedom and double freedom)
        {
            yield return new Finding(
                ModelCodes.FewObservations,
                $"Severity's within variance rests on only {freedom:F0} degrees of freedom, from the risks with "
                + "claims in several rows. It then tends to be too small, and single claims get too much credibility. "
                + "Give --severity-within if known.");
        }
    }

    /// <summary>Each part balances by itself, but their product need not. One pass.</summary>
    private Finding? Imbalance(Book book, Fit fit, Tier claims)
    {
        if (_frequency.Settings.Prior is not null || _severity.Settings.Prior is not null)
        {
            return null;
        }

        var charged = new ChainedMap(Rater(fit), new ProductMap(CompoundMap.Weight, CompoundMap.Premium));
        double share = book.Risks.Sum(charged, totals: 1).Totals[0] / (claims.Mean * Runs.Sum(claims.Weights));
        return double.IsFinite(share) && Math.Abs(share - 1) > MaxImbalance
            ? new Finding(
                ModelCodes.ModelMisfit,
                string.Create(CultureInfo.InvariantCulture, $"The premiums add up to {share * 100:F1}% of the losses. ")
                + "The model takes frequency and severity to be independent, which this book may not bear out. "
                + "Compare with --model hierarchical, which balances.")
            : null;
    }

    private static double? StatedMean(JsonObject parameters, string part) =>
        StatedMeans.Number(parameters[$"{part}_collective"] ?? parameters[$"{part}_mean"]);
}
