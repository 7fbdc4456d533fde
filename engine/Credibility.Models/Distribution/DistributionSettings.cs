using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Scalar;
using Credibility.Models.ClaimFunctions;
using Credibility.Models.Hierarchical;

namespace Credibility.Models.Distribution;

/// <summary>What a job asks of the distribution model.</summary>
/// <param name="Plain">For x itself, and for every indicator that is not frozen.</param>
/// <param name="Grid">The points of the distribution function.</param>
/// <param name="Frozen">Each point's indicator as the file of parameters gives it; null without a file.</param>
/// <param name="TariffPower">Null without a tariff.</param>
internal sealed record DistributionSettings(ScalarSettings Plain, GridChoice Grid, ScalarSettings[]? Frozen, double? TariffPower)
{
    public const string GridKey = "grid", IndicatorsKey = "indicators";

    private const int UsualPoints = 9, MaxPoints = 100;

    public static DistributionSettings Read(ModelSettings job, double? tariffPower)
    {
        ScalarSettings plain = HierarchicalOptions.Plain.Read(job);
        GridChoice grid = ReadGrid(job);
        if (job.Parameters is not { } file)
        {
            return new DistributionSettings(plain, grid, Frozen: null, tariffPower);
        }

        if (file[IndicatorsKey] is not JsonArray list || list.Count != grid.Points || list.Any(entry => entry is not JsonObject))
        {
            throw CredibilityException.Usage(
                $"{GivenParameter.InFile(IndicatorsKey)} needs a mean, within and between for each point.");
        }

        ScalarSettings[] frozen = [.. list.Select(entry => ReadIndicator(job with { Parameters = entry!.AsObject() }, plain))];
        return new DistributionSettings(plain, grid, frozen, tariffPower);
    }

    /// <summary>That of the file of parameters, if there is one.</summary>
    public static GridChoice ReadGrid(ModelSettings job)
    {
        GridChoice asked = FunctionSettings.ReadGrid(job, UsualPoints, MaxPoints);
        if (job.Parameters is not { } file)
        {
            return asked;
        }

        double[] grid = FunctionSettings.Numbers(file, GridKey);
        bool hasOtherSize = job.Options.Has(FunctionSettings.Points) && asked.Points != grid.Length;
        if (hasOtherSize || asked.Given?.SequenceEqual(grid) == false)
        {
            throw FunctionSettings.FittedElsewhere(grid);
        }

        FunctionSettings.RequireAscending(GivenParameter.InFile(GridKey), grid, MaxPoints, mayRepeat: true);
        return new GridChoice(grid, grid.Length);
    }

    private static ScalarSettings ReadIndicator(ModelSettings job, ScalarSettings plain)
    {
        ScalarSettings given = HierarchicalOptions.Plain.Read(job);
        if (given.Prior?.Mean is < -1e-9 or > 1 + 1e-9)
        {
            throw CredibilityException.Usage(
                $"Each mean of {GivenParameter.InFile(IndicatorsKey)} is a probability, so it must lie between 0 and 1.");
        }

        return given with { Estimator = plain.Estimator };
    }
}
