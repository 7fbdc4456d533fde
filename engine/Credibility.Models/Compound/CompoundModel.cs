using System.Globalization;
using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;
using Credibility.Models.Hierarchical;

namespace Credibility.Models.Compound;

/// <summary>Frequency times severity, each by the hierarchical model (Jewell 1976).</summary>
internal sealed class CompoundModel : IModel
{
    private const int FrequencyOffset = 0, SeverityOffset = WeightedMoments.Size;

    /// <summary>How far the premiums' total may lie from the losses without a warning.</summary>
    private const double MaxImbalance = 0.05;

    /// <summary>With fewer degrees of freedom, a variance of skewed amounts is mostly chance.</summary>
    private const int FewestFreedom = 30;

    private readonly CompoundPart _frequency, _severity;
    private readonly double? _tariffPower;

    private CompoundModel(ModelSettings settings)
    {
        if (settings.Measures.Count != 1)
        {
            throw CredibilityException.Usage("The compound model takes one column for --loss, and the count in --claims.");
        }

        Rows = new RowShape(Weights: 1, Measures: 1)
        {
            Extras =
            [
                ClaimCount.Column(settings) ?? throw CredibilityException.Usage(
                    $"The compound model needs each row's number of claims: add {ClaimCount.Option} COL."),
            ],
        };
        _tariffPower = Tariff.PowerOf(settings);
        if (_tariffPower is not (null or 1))
        {
            throw CredibilityException.Usage(
                "The compound model counts claims against the loss that the tariff expects, so it needs --power 1.");
        }

        GivenParameter.RequireAnyInFile(settings, [.. Definition.Options.Where(option => option != ClaimCount.Option)]);
        _frequency = new CompoundPart(CompoundPart.Frequency, settings);
        _severity = new CompoundPart(CompoundPart.Severity, settings);
        if (_severity.Settings.Poisson)
        {
            throw CredibilityException.Usage("--severity-within takes a number: poisson is for --frequency-within.");
        }

        if (_frequency.Settings.Prior?.Mean < 0)
        {
            throw CredibilityException.Usage("--frequency-mean counts claims, so it cannot be negative.");
        }
    }

    public static ModelDefinition Definition { get; } = new(
        "compound",
        "Frequency times severity, each with its own credibility.",
        [
            ClaimCount.Option,
            CompoundPart.Estimator,
            .. CompoundPart.Options(CompoundPart.Frequency),
            .. CompoundPart.Options(CompoundPart.Severity),
        ],
        settings => new CompoundModel(settings));

    public RowShape Rows { get; }

    public IRiskStatistics Statistics { get; } = new MomentSet(Quantity.Frequency, Quantity.Severity);

    public ResultShape Results => CompoundMap.Shape;

    public Fit Estimate(Book book)
    {
        ClaimCount.RefuseDates(book, Rows);
        Estimate frequency = _frequency.Estimate(book, FrequencyOffset), severity = _severity.Estimate(book, SeverityOffset);
        JsonObject parameters = [];
        _frequency.Write(parameters, frequency);
        _severity.Write(parameters, severity);
        Tariff.Write(parameters, _tariffPower);

        Premiums frequencies = frequency.Sweep.Parents[^1], severities = severity.Sweep.Parents[^1];
        var fit = new Fit
        {
            Estimator = _frequency.Settings.EstimatorName,
            Parameters = parameters,
            Converged = frequency.Converged && severity.Converged,
            Iterations = frequency.Iterations + severity.Iterations,
            Warnings = [.. frequency.Warnings, .. severity.Warnings, .. ThinSeverity(severity.Sweep.Pools[^1].Tier)],
            Summary = [.. _frequency.Tables(frequency), .. _severity.Tables(severity)],
            Groups =
            [
                .. book.Hierarchy.Parents.Select((parentOf, level) => new MemoryLevel(
                    [.. frequency.Sweep.Groups[level], .. severity.Sweep.Groups[level]],
                    parentOf,
                    book.Hierarchy.CountAbove(level)).Map(new CompoundMap())),
            ],
            Constants = [frequency.Between[^1], frequency.Within, severity.Between[^1], severity.Within],
            ParentValues = [frequencies.Premium, frequencies.Mse, severities.Premium, severities.Mse],
        };
        return Imbalance(book, fit, severity.Sweep.Pools[^1].Tier) is { } warning
            ? fit with { Warnings = [.. fit.Warnings, warning] }
            : fit;
    }

    public NodeMap Rater(Fit fit) =>
        new ChainedMap(new PairedMap(StepDown(fit, FrequencyOffset, 0), StepDown(fit, SeverityOffset, 2)), new CompoundMap());

    private static PremiumMap StepDown(Fit fit, int offset, int first) => new(
        NodeLayout.Risks(offset),
        new LevelVariances(Between: fit.Constants[first], Noise: fit.Constants[first + 1]),
        new Premiums(fit.ParentValues[first], fit.ParentValues[first + 1]));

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
}
