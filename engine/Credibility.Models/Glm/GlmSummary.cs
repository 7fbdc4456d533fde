using System.Text.Json.Nodes;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Models.Glm.Fitting;
using Credibility.Models.Glm.Reading;
using Credibility.Models.Glm.Tuning;

namespace Credibility.Models.Glm;

/// <summary>A fit's parameters as they are stored, and as people read them.</summary>
internal static class GlmSummary
{
    private const string Given = "given", Estimated = "estimated";

    public static JsonObject Parameters(Estimate estimate, FittedTariff tariff)
    {
        GlmSettings settings = estimate.Settings;
        bool ages = Ages(estimate);
        double[] anchors = Array.ConvertAll(estimate.Credibility.Anchors, anchor => anchor.Level);
        var parameters = new JsonObject
        {
            ["power"] = settings.Power,
            ["k"] = JsonList.Of(estimate.Credibility.K.SelectMany(levels => levels)),
            ["k_scale"] = ages ? estimate.Ageing.KScale : null,
            ["discount"] = ages ? estimate.Ageing.Discount : null,
            ["tilt"] = ages ? estimate.Ageing.Tilt : null,
            [GlmOptions.TiltCentreKey] = ages ? estimate.Ageing.TiltCentre : null,
            ["ridge"] = estimate.TariffStep?.Ridge ?? settings.Ridge,
            [GlmOptions.BalanceKey] = estimate.Balance,
            [GlmOptions.AnchorsKey] = anchors.Any(level => level != 1) ? JsonList.Of(anchors) : null,
            ["dispersion"] = double.IsNaN(estimate.Dispersion) ? null : estimate.Dispersion,
            ["between"] = Between(estimate.ChargedK),
            ["between_chains"] = new JsonArray([.. estimate.Credibility.K.Skip(1).Select(Between)]),
            [TariffJson.Key] = TariffJson.Write(tariff),
        };
        Tariff.Write(parameters, settings.PriorPower);
        return parameters;

        JsonNode Between(double[] k) => JsonList.Of(k.Select(ofLevel => estimate.Scale / ofLevel));
    }

    public static IReadOnlyList<SummaryTable> Tables(Estimate estimate, FittedTariff tariff)
    {
        SummaryTable[] tables = [OfBook(estimate, tariff), OfTerms(tariff), OfLevels(estimate)];
        return [.. tables.Where(table => table.Rows.Count > 0)];
    }

    /// <summary>The levels of every chain whose K was not given.</summary>
    public static EstimatedVariances Variances(Book book, Estimate estimate)
    {
        List<EstimatedLevel> levels = [];
        foreach ((int chain, string[] names) in estimate.Settings.LevelNames.Index())
        {
            double[] nodes = chain == 0
                ? [.. book.Hierarchy.Parents.Select(level => level.Length), book.Risks.Count]
                : [.. estimate.Credibility.Crosses[chain - 1].Parents.Select(level => level.Length)];
            KSource[] sources = estimate.KSources[chain];
            levels.AddRange(EstimatedVariances.Nested(names, nodes, level => sources[level] != KSource.Given).Levels);
        }

        return new(levels);
    }

    private static bool Ages(Estimate estimate) =>
        estimate.Settings.Columns.HasRisks && estimate.Coder.Clock.Count >= Ageing.FewestPeriods;

    private static string Source(object? given) => given is null ? Estimated : Given;

    private static SummaryTable OfBook(Estimate estimate, FittedTariff tariff)
    {
        GlmSettings settings = estimate.Settings;
        List<IReadOnlyList<SummaryCell>> rows = [["base rate", tariff.Base, Source(settings.Frozen)]];
        if (estimate.TariffStep is { } step)
        {
            rows.Add(["ridge", step.Ridge, Source(settings.Ridge)]);
        }

        if (!double.IsNaN(estimate.Dispersion))
        {
            rows.Add(["dispersion", estimate.Dispersion, Source(settings.Dispersion)]);
        }

        if (Ages(estimate))
        {
            rows.Add(["discount", estimate.Ageing.Discount, Source(settings.Discount)]);
            rows.Add(["scale of K", estimate.Ageing.KScale, Source(settings.KScale)]);
            rows.Add(["tilt", estimate.Ageing.Tilt, Source(settings.Tilt)]);
        }

        return new SummaryTable(["parameter", "value", "source"], rows);
    }

    private static SummaryTable OfTerms(FittedTariff tariff)
    {
        return new SummaryTable(
            ["rating factor", "levels", "lowest relativity", "highest"],
            [
                .. tariff.Factors.Select(factor => Row(factor.Column, $"{factor.Levels.Length:N0}", factor.Relativities)),
                .. tariff.Bands.Select(bands => Row(bands.Column, $"{bands.Relativities.Length} bands", bands.Relativities)),
                .. tariff.Covariates.Select(line => Row(line.Column, "a line", [At(line, line.Min), At(line, line.Max)])),
            ]);

        static SummaryCell[] Row(string column, string levels, double[] relativities) =>
            [column, levels, relativities.Min(), relativities.Max()];

        static double At(TariffCovariate line, double value) => Math.Exp(line.Slope * (value - line.Centre));
    }

    private static SummaryTable OfLevels(Estimate estimate)
    {
        var levels = estimate.Settings.LevelNames.SelectMany(chain => chain)
            .Zip(estimate.Credibility.K.SelectMany(chain => chain), estimate.KSources.SelectMany(chain => chain));
        return new SummaryTable(
            ["level", "K", "source"], [.. levels.Select(level => Row(level.First, level.Second, level.Third))]);

        static SummaryCell[] Row(string name, double k, KSource source) =>
        [
            name,
            k,
            source switch
            {
                KSource.Given => Given,
                KSource.Counts => "estimated from counts",
                KSource.NoEvidence => "not estimable",
                _ => Estimated,
            },
        ];
    }
}
