using System.Text.Json.Nodes;
using Credibility.Core.Contracts;
using Credibility.Core.Scalar;
using Credibility.Models.ClaimFunctions;
using Credibility.Models.Hierarchical;
using Credibility.Models.Shared;
using static Credibility.Core.Contracts.Refusals;

namespace Credibility.Models.Distribution;

/// <summary>What a job gives of a Dirichlet process. Null stands for a parameter to fit.</summary>
/// <param name="Plain">For x itself.</param>
/// <param name="Grid">The points of the distribution function.</param>
/// <param name="Alpha">The observations that the collective distribution is worth; infinite where risks do not differ.</param>
/// <param name="Collective">The collective distribution function at each point.</param>
/// <param name="TariffPower">Null without a tariff.</param>
internal sealed record DirichletSettings(
    ScalarSettings Plain, GridChoice Grid, double? Alpha, double[]? Collective, double? TariffPower)
{
    public const string CollectiveKey = "collective_cdf";

    public static OptionSpec Option { get; } = new(
        "dirichlet", "ALPHA", "One z = n / (n + ALPHA) at every point, by the Dirichlet process: a number, or 'estimate'.");

    /// <summary>The collective variance of x. Alpha alone says how much of it lies between risks.</summary>
    public double? Variance => Plain.Within + Plain.Between[0];

    public static bool IsAskedFor(ModelSettings job) => GivenParameter.Find(job, Option) is not null;

    public static DirichletSettings Read(ModelSettings job, double? tariffPower)
    {
        FunctionSettings.Refuse(job, $"with {Option}", SecondMomentsModel.Option, HierarchicalOptions.EstimatorOption);
        Refuse(
            job.Levels.Count > 1,
            $"{Option} takes one column for --levels, since all risks share one collective distribution. Name only the "
            + $"risks' column, or leave {Option} out to give each group a distribution of its own.");
        double[]? collective = job.Parameters is { } file ? ReadCollective(file) : null;
        GridChoice grid = DistributionSettings.ReadGrid(job);
        var read = new DirichletSettings(
            HierarchicalOptions.Plain.Read(job), grid, PriorWeight.Read(job, Option), collective, tariffPower);
        Refuse(read.Variance == 0, "In the file of --parameters, \"within\" and \"between\" cannot both be 0.");
        return read;
    }

    private static double[] ReadCollective(JsonObject file)
    {
        int points = FunctionSettings.Numbers(file, DistributionSettings.GridKey).Length;
        double[] collective = FunctionSettings.Numbers(file, CollectiveKey, points);
        Refuse(
            collective.Any(probability => probability is < 0 or > 1) || !collective.SequenceEqual(collective.Order()),
            $"{GivenParameter.InFile(CollectiveKey)} is a distribution function, so it must lie from 0 to 1 and never fall.");
        return collective;
    }
}
