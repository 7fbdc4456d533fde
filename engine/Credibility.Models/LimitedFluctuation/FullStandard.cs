using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Scalar;
using MathNet.Numerics.Distributions;

namespace Credibility.Models.LimitedFluctuation;

/// <summary>The volume that earns full credibility, and the steps that lead to it.</summary>
internal sealed class FullStandard
{
    public const string Key = "full_standard";

    /// <summary>A coefficient of variation below this is rounding.</summary>
    private const double MinCv = 1e-12;

    /// <summary>With fewer degrees of freedom, a variance of skewed amounts is mostly chance.</summary>
    private const int FewestFreedom = 30;

    /// <summary>A frequency standard on amounts is custom, and ordinary claim sizes stay below this 1 + cv².</summary>
    private const double MaxDispersion = 25;

    private readonly FluctuationSettings _settings;
    private readonly double? _base, _cv, _frequency;
    private readonly List<Finding> _warnings = [];

    /// <param name="settings">The form, and what is given.</param>
    /// <param name="ratios">The risks' ratios.</param>
    /// <param name="claims">Their severities, if the job counts claims.</param>
    public FullStandard(FluctuationSettings settings, Tier ratios, Tier? claims)
    {
        _settings = settings;
        if (settings.Kind > StandardKind.Mowbray)
        {
            Volume = settings.GivenStandard ?? double.MaxValue;
            return;
        }

        _base = Math.Pow(Normal.InvCDF(0, 1, (1 - settings.Probability) / 2) / settings.Tolerance, 2);
        _cv = settings.NeedsCv ? settings.Cv ?? EstimateCv(claims!) : null;
        _frequency = settings.NeedsFrequency ? settings.Frequency ?? EstimateFrequency(ratios, claims!) : null;
        double relativeVariance = (settings.Kind == StandardKind.Severity ? 0 : 1) + (_cv * _cv ?? 0);
        Volume = _base.Value * relativeVariance / (_frequency ?? 1);
        if (!double.IsFinite(Volume))
        {
            throw CredibilityException.Model("The standard for full credibility is beyond the range of numbers. "
                + "Check --tolerance, --severity-cv and --claim-frequency, and look for placeholder values.");
        }

        if (settings.Kind == StandardKind.Frequency)
        {
            CheckDispersion(ratios, _frequency ?? Runs.Sum(claims!.Weights) / Runs.Sum(ratios.Weights));
        }
    }

    /// <summary>In Mowbray's form, for a relative variance of 1.</summary>
    public double Volume { get; }

    public IReadOnlyList<Finding> Warnings => _warnings;

    private bool IsOneVolume => _settings.Kind is not (StandardKind.Mowbray or StandardKind.None);

    public void Write(JsonObject parameters)
    {
        parameters["standard"] = _settings.GivenStandard is { } given ? (JsonNode)given : _settings.StandardName;
        Add("probability", _base is null ? null : _settings.Probability);
        Add("tolerance", _base is null ? null : _settings.Tolerance);
        Add("severity_cv", _cv);
        parameters["volume"] = _settings.VolumeName;
        Add("claim_frequency", _frequency);
        Add(Key, IsOneVolume ? Volume : null);
        Add("whitney", _settings.Whitney);

        void Add(string key, double? value)
        {
            if (value is not null)
            {
                parameters[key] = value;
            }
        }
    }

    public IEnumerable<SummaryCell[]> Rows()
    {
        if (_base is double poisson)
        {
            yield return ["probability", _settings.Probability, ""];
            yield return ["tolerance", _settings.Tolerance, ""];
            if (_settings.Kind != StandardKind.Frequency || _frequency is not null)
            {
                yield return ["base standard", poisson, IsOneVolume ? "claims" : "times each risk's own relative variance"];
            }
        }

        if (_cv is double cv)
        {
            yield return ["cv of severity", cv, _settings.Cv is null ? "estimated" : "given"];
        }

        if (_frequency is double frequency)
        {
            yield return ["claims per unit of weight", frequency, _settings.Frequency is null ? "estimated" : "given"];
        }

        if (IsOneVolume)
        {
            yield return [$"full standard, in {_settings.VolumeName}", Volume, _settings.StandardName];
        }

        if (_settings.Whitney is double k)
        {
            yield return [$"Whitney's K, in {_settings.VolumeName}", k, "given"];
        }
    }

    private static double EstimateFrequency(Tier ratios, Tier claims) => claims.Observed > 0
        ? Runs.Sum(claims.Weights) / Runs.Sum(ratios.Weights)
        : throw CredibilityException.Model(
            "No row has a claim, so the standard cannot be put in weight. Give --claim-frequency.");

    /// <summary>The frequency standard takes the relative variance of a mean to be 1 over its number of claims.</summary>
    private void CheckDispersion(Tier ratios, double frequency)
    {
        double freedom = ratios.Observations - ratios.Observed, claims = frequency * Runs.Sum(ratios.Weights);
        double ratio = ratios.Squares / freedom * frequency / (ratios.Mean * ratios.Mean);
        if (freedom > 0 && ratios.Mean > 0 && ratio > MaxDispersion * (1 + PoissonCheck.Margin(freedom, claims)))
        {
            _warnings.Add(new Finding(
                ModelCodes.Dispersion,
                FormattableString.Invariant($"A risk's observations vary {ratio:N0} times as much as the frequency standard ")
                + "assumes, so z is too high. Check that --claims or --claim-frequency counts claims. For amounts, use "
                + "--standard pure-premium."));
        }
    }

    /// <summary>A row's mean claim has the variance σ² / count, so severity's within variance is one claim's.</summary>
    private double EstimateCv(Tier claims)
    {
        double freedom = claims.Observations - claims.Observed;
        if (freedom == 0)
        {
            throw CredibilityException.Model(
                "No risk has two rows with claims, so the variation of severity cannot be estimated. Give --severity-cv.");
        }

        double cv = Math.Sqrt(claims.Squares / freedom) / claims.Mean;
        if (!(cv > MinCv && claims.Mean > 0))
        {
            throw CredibilityException.Model("The claims' amounts do not vary within any risk, or their mean is not above 0, so "
                + "they give no coefficient of variation. Check --loss and --claims, or give --severity-cv.");
        }

        if (freedom < FewestFreedom)
        {
            _warnings.Add(new Finding(
                ModelCodes.FewObservations,
                $"The cv of severity rests on only {freedom:F0} degrees of freedom. Give --severity-cv if known."));
        }

        return cv;
    }
}
