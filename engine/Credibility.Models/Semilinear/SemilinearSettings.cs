using System.Text.Json.Nodes;
using Credibility.Core.Contracts;
using Credibility.Models.ClaimFunctions;
using static Credibility.Core.Contracts.Refusals;

namespace Credibility.Models.Semilinear;

/// <summary>Predictors with their moments: all that rating needs.</summary>
internal sealed record SemilinearRule(Predictors Predictors, SemilinearStructure Structure)
{
    public static SemilinearRule Read(JsonObject file)
    {
        var predictors = Predictors.Read(file);
        return new(predictors, SemilinearStructure.Read(file, predictors.Points.Length));
    }
}

/// <summary>What a job asks of the semilinear model.</summary>
/// <param name="Trims">Whether claims are trimmed, and not put in bins.</param>
/// <param name="Grid">The trimming points to choose from, or the edges of the bins.</param>
/// <param name="Frozen">That of the file of parameters; null to fit one.</param>
/// <param name="TariffPower">Null without a tariff.</param>
internal sealed record SemilinearSettings(bool Trims, GridChoice Grid, SemilinearRule? Frozen, double? TariffPower)
{
    private const int UsualTrimmings = 12, MaxTrimmings = 100, UsualEdges = 9;

    private static readonly OptionSpec s_trim = new("trim", "M", "Trim claims at this point; by default the best of a grid.");

    private static readonly OptionSpec s_optimal =
        new("optimal", null, "Fit the best function of binned claims, with no trimming.");

    public static IReadOnlyList<OptionSpec> Options { get; } =
    [
        s_trim,
        s_optimal,
        FunctionSettings.Grid with { Help = "The trimming points to choose from, or the edges of the bins, ascending." },
        FunctionSettings.Points with { Help = "The size of a grid of the book's quantiles: 12, or 9 with --optimal." },
    ];

    public static SemilinearSettings Read(ModelSettings job, string model)
    {
        double? tariffPower = FunctionSettings.RequireUnitWeights(job, model);
        Refuse(
            job.Levels.Count != 1,
            $"The {model} model takes one column for --levels, not {job.Levels.Count}. "
            + "Name the risks' alone, or trim the claims of a hierarchy with --model hierarchical and --cap.");
        SemilinearRule? frozen = job.Parameters is { } file ? SemilinearRule.Read(file) : null;
        bool trims = frozen?.Predictors.Trims ?? !job.Options.Has(s_optimal);
        GridChoice grid = ReadGrid(job, trims);
        if (frozen?.Predictors.Points is { } fitted && grid.Given is { } given && fitted.Except(given).Any())
        {
            throw FunctionSettings.FittedElsewhere(fitted);
        }

        return new SemilinearSettings(trims, grid, frozen, tariffPower);
    }

    private static GridChoice ReadGrid(ModelSettings job, bool trims)
    {
        if (!trims)
        {
            FunctionSettings.Refuse(job, $"with {s_optimal}", s_trim);
            return FunctionSettings.ReadGrid(job, UsualEdges, Predictors.MaxEdges);
        }

        FunctionSettings.Refuse(job, "with the --parameters of trimmed claims", s_optimal);
        if (job.Options.Has(s_trim) && GivenParameter.Find(job, s_trim)?.Number() is { } point)
        {
            FunctionSettings.Refuse(job, $"with a given {s_trim}", FunctionSettings.Grid, FunctionSettings.Points);
            return new GridChoice([point], 1);
        }

        return FunctionSettings.ReadGrid(job, UsualTrimmings, MaxTrimmings);
    }
}
