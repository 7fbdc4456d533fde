using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Models.Regression;
using Credibility.Models.Shared;

namespace Credibility.Models.Evolutionary.StateSpace;

/// <summary>What a job asks of the vector form of the evolutionary model.</summary>
internal sealed record StateSpaceSettings
{
    /// <summary>Those that the scalar form does not have.</summary>
    public static IReadOnlyList<OptionSpec> Options { get; } =
    [
        SlopeSettings.Option,
        SlopeSettings.DriftOption,
        Covariates.Option with { Help = "With given matrices: the columns whose coefficients drift, beside the intercept." },
        RatingPoint.Option,
    ];

    public required IReadOnlyList<string> Levels { get; init; }

    public required IReadOnlyList<string> Measures { get; init; }

    /// <summary>The number of weights in a row.</summary>
    public required int Weights { get; init; }

    /// <summary>The column of <c>--period</c>.</summary>
    public required string Period { get; init; }

    public required Covariates Covariates { get; init; }

    public required RatingPoint Point { get; init; }

    /// <summary>Null for a level and slope.</summary>
    public GivenSystem? System { get; init; }

    /// <summary>In the order of <see cref="SlopeSettings"/>; null for one to estimate. Empty with given matrices.</summary>
    public required double?[] Slope { get; init; }

    /// <summary>The period that the file's mean is for, if it names one.</summary>
    public GivenPoint? Origin { get; init; }

    /// <summary>The period that the file of parameters was fitted on.</summary>
    public PeriodLength? FrozenPeriod { get; init; }

    public double? TariffPower { get; init; }

    public static bool IsAskedFor(ModelSettings settings) =>
        SlopeSettings.IsAskedFor(settings) || Options.Any(settings.Options.Has) || HasMatrices(settings);

    /// <param name="settings">The job.</param>
    /// <param name="scalarOptions">Those of the scalar form, most of which this form refuses.</param>
    public static StateSpaceSettings Read(ModelSettings settings, IReadOnlyList<OptionSpec> scalarOptions)
    {
        string period = settings.Period
            ?? throw CredibilityException.Usage("The evolutionary model needs the column of the periods: add --period COL.");
        RefuseOtherForms(settings, scalarOptions);
        double? tariffPower = Tariff.PowerOf(settings);
        var covariates = new Covariates(settings.Options.Has(Covariates.Option) ? settings : settings with { Period = null });
        VectorOptions.RequireFittedOn(settings, Covariates.Key, covariates.Names);
        bool hasSlope = SlopeSettings.IsAskedFor(settings);
        return new StateSpaceSettings
        {
            Levels = settings.Levels,
            Measures = settings.Measures,
            Weights = Math.Max(settings.Weights.Count, 1),
            Period = period,
            Covariates = covariates,
            Point = new RatingPoint(settings, covariates),
            Slope = hasSlope ? SlopeSettings.Read(settings) : [],
            System = hasSlope ? null : new GivenSystemReader(settings, covariates).Read(),
            Origin = GivenPoint.FromFile(Calendar.OriginKey, settings.Parameters?[Calendar.OriginKey], settings),
            FrozenPeriod = PeriodLength.Read(settings),
            TariffPower = tariffPower,
        };
    }

    private static bool HasMatrices(ModelSettings settings) => settings.Measures.Count > 1
        || settings.Options.Has(Covariates.Option) || GivenSystemReader.Keys.Any(key => settings.Parameters?[key] is not null);

    private static void RefuseOtherForms(ModelSettings settings, IReadOnlyList<OptionSpec> scalarOptions)
    {
        bool slope = SlopeSettings.IsAskedFor(settings);
        if (slope && HasMatrices(settings))
        {
            throw CredibilityException.Usage(
                "--slope takes one measure, and neither --covariates nor given matrices. Leave out the one or the other.");
        }

        if (!slope && !HasMatrices(settings))
        {
            throw CredibilityException.Usage(settings.Options.Has(SlopeSettings.DriftOption)
                ? $"{SlopeSettings.DriftOption} needs {SlopeSettings.Option}."
                : $"{RatingPoint.Option} needs {Covariates.Option}.");
        }

        string[] own = slope ? ["slope", "drift", "slope-drift"] : ["covariates", "at"];
        foreach (OptionSpec option in scalarOptions.Concat(Options).Where(settings.Options.Has))
        {
            if (option.Name is not ("mean" or "within" or "between") && !own.Contains(option.Name))
            {
                throw CredibilityException.Usage(
                    $"{option} is not used with {(slope ? "--slope" : "given matrices")}. Leave it out.");
            }
        }

        if (slope && (settings.Parameters?["persistence"] ?? settings.Parameters?["scale_mean"]) is not null)
        {
            throw CredibilityException.Usage(
                "The file of --parameters was fitted without a slope. Leave --slope out, or fit afresh.");
        }
    }
}
