using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Models.Shared;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Multivariate;

/// <summary>What a job asks of the multivariate model.</summary>
/// <param name="Given">The levels, the measures, the estimator and the given parameters.</param>
/// <param name="Layout">The form of the model.</param>
/// <param name="Combination">The coefficients of a sum of the measures to rate as well.</param>
/// <param name="Matrices">Whether the results hold the entries of Z and MSE.</param>
internal sealed record MultivariateSettings(VectorSettings Given, MeasureLayout Layout, double[]? Combination, bool Matrices)
{
    public const string MeasuresKey = "measures";

    private static readonly OptionSpec s_combine = new(
        "combine", "A,B,...", "Also rate this sum of the measures: a coefficient for each.", IsList: true);

    private static readonly OptionSpec s_matrices = new("matrices", null, "Add the entries of Z and MSE to the results.");

    public static IReadOnlyList<OptionSpec> Options { get; } =
    [
        .. VectorOptions.Options(
            estimatorHelp: "ohlsson (one level only, and there the default) or reml.",
            withinHelp: "The within matrix, if it is known: its diagonal, or all of it row by row."),
        s_combine,
        s_matrices,
    ];

    public double? TariffPower { get; init; }

    /// <summary>Each measure's column of <c>--prior</c>; empty unless they have one each.</summary>
    public IReadOnlyList<string> Tariffs { get; init; } = [];

    public IReadOnlyList<string> Names => Given.Names;

    /// <exception cref="CredibilityException">The options contradict the model or each other.</exception>
    public static MultivariateSettings Read(ModelSettings settings)
    {
        double? tariffPower = Tariff.PowerOf(settings);
        string[] names = [.. settings.Measures.Select(name => name.Trim())];
        if (names.Length > LaneMatrix.MaxSize)
        {
            throw CredibilityException.Usage($"The multivariate model takes at most {LaneMatrix.MaxSize} measures, not "
                + $"{names.Length}. Add some of them up, or rate them in several runs.");
        }

        VectorOptions.RequireFittedOn(settings, MeasuresKey, names);
        VectorEstimator[] estimators = settings.Levels.Count == 1
            ? [VectorEstimator.Ohlsson, VectorEstimator.Reml]
            : [VectorEstimator.Reml, VectorEstimator.Ohlsson];
        VectorSettings given = VectorOptions.Read(settings, names, estimators);
        if (given.Estimator == VectorEstimator.Ohlsson && given.Levels.Count > 1 && given.Between.Contains(null))
        {
            throw CredibilityException.Usage(
                "For several measures, ohlsson estimates one level only. Use --estimator reml, or give --between in full.");
        }

        bool hasOneWeight = settings.Weights.Count <= 1, hasTariffs = settings.Tariffs.Count > 1;
        if (hasTariffs && settings.Options.Has(s_combine))
        {
            throw CredibilityException.Usage($"With a tariff for each measure, {s_combine} would add up factors on different "
                + "tariffs. Leave it out, and add up the premiums that predict gives.");
        }

        if (hasTariffs)
        {
            RequireTariffsInOrder(settings, names);
        }

        var layout = new MeasureLayout(names.Length, hasOneWeight && !hasTariffs) { IsPaired = hasOneWeight && hasTariffs };
        if (given.Within is { } within)
        {
            RequireUsable(within, layout, names);
        }

        return new(given, layout, ReadCombination(settings.Options, names), settings.Options.Has(s_matrices))
        {
            TariffPower = tariffPower,
            Tariffs = hasTariffs ? settings.Tariffs : [],
        };
    }

    /// <summary>Another year's tariffs may have other names, but a name that moves to another measure is a slip.</summary>
    private static void RequireTariffsInOrder(ModelSettings settings, string[] names)
    {
        if (settings.Parameters?[Tariff.ColumnsKey] is not { } entry)
        {
            return;
        }

        string[] fitted = [.. GivenParameter.Texts(Tariff.ColumnsKey, entry)];
        foreach ((int measure, string tariff) in settings.Tariffs.Index())
        {
            bool IsIt(string? name) => string.Equals(name?.Trim(), tariff.Trim(), StringComparison.OrdinalIgnoreCase);
            Refusals.Refuse(
                fitted.Any(IsIt) && !IsIt(fitted.ElementAtOrDefault(measure)),
                $"--prior gives '{names[measure]}' the tariff '{tariff}', but the file of --parameters was fitted with --prior "
                + $"{string.Join(',', fitted)}. Name the tariffs in the order of the measures, or change the file too.");
        }
    }

    private static double[]? ReadCombination(OptionValues options, string[] names) => options.List(s_combine) switch
    {
        [] => null,
        var texts when texts.Count == names.Length => [.. texts.Select(text => OptionValues.ParseNumber(s_combine, text))],
        var texts => throw CredibilityException.Usage(
            $"{s_combine} needs a number for each of {string.Join(", ", names)}, but has {texts.Count}."),
    };

    private static void RequireUsable(Matrix<double> within, MeasureLayout layout, string[] names)
    {
        if (within.Diagonal().Find(variance => variance == 0) is { } constant)
        {
            throw CredibilityException.Usage(
                $"The given within matrix gives '{names[constant.Item1]}' no variance. Give it one above 0, or leave it out.");
        }

        if (!layout.SharesNoise && within.StrictlyLowerTriangle().Exists(entry => entry != 0))
        {
            throw CredibilityException.Usage("With a weight for each measure the within matrix is diagonal, but the given one "
                + "has covariances. Name one column in --weight, or give --within only the variances.");
        }

        if (Collinearity.Find(within, names) is { } finding)
        {
            throw CredibilityException.Usage(
                $"The given within matrix is singular: by it, {finding}. Correct it, or leave one of them out.");
        }
    }
}
