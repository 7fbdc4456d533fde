using System.Text.Json.Nodes;
using Credibility.Batch.Generating;
using Credibility.Models.Catalog;
using Credibility.Tests.Support;

namespace Credibility.Tests.Generating;

/// <summary>Each model, fitted to a book that was drawn from it.</summary>
public sealed class RecoveryTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    // A risk's weight is about 480 in all, so its mean has an error variance near within / 480, and its slope an eighth of that.
    [Theory]
    [InlineData("hierarchical", 0.5)]
    [InlineData("regression", 3)]
    [InlineData("multivariate", 0.7)]
    [InlineData("crossed", 0.5)]
    public void The_hinted_command_recovers_the_true_parameters(string model, double riskNoise)
    {
        var plan = new BookPlan(60_000, 10);
        ToolRun made = Tool.Run("generate", "--model", model, "--risks", $"{plan.Risks}", "--out", _scratch["book.parquet"]);
        string[] hinted = made.Succeeded().Error.TrimEnd().Split("book.parquet")[1].Split(' ')[1..];

        Tool.Run(["rate", _scratch["book.parquet"], .. hinted, "--out", _scratch["out"]]).Succeeded();

        JsonNode fitted = Fitted();
        Assert.True((bool)fitted["converged"]!);
        Assert.InRange(SamplingError.Greatest(plan, JsonNode.Parse(made.Out)!, fitted, riskNoise), 0, SamplingError.Limit);
    }

    [Fact]
    public void A_slope_variance_that_is_a_fifth_too_large_would_be_noticed()
    {
        var plan = new BookPlan(60_000, 10) { Model = "regression" };
        JsonNode truth = new BookGenerator(BuiltInModels.Catalog).TrueParameters(plan), wrong = truth.DeepClone();

        // The level in 2020 keeps its variance.
        double[] change = [-2020, 1];
        foreach ((int j, int k) in new[] { (0, 0), (0, 1), (1, 0), (1, 1) })
        {
            wrong["between"]![2]![j]![k] = (double)truth["between"]![2]![j]![k]! + (0.00002 * change[j] * change[k]);
        }

        Assert.InRange(SamplingError.Greatest(plan, truth, wrong, riskNoise: 3), SamplingError.Limit, 10);
    }

    [Theory]
    [InlineData("trend", "regression")]
    [InlineData("perils", "multivariate")]
    public void A_sample_is_rated_on_its_own_estimates_and_on_its_true_parameters(string sample, string model)
    {
        string[] job = ["rate", "--job", Tool.Sample($"{sample}.toml"), "--out", _scratch["out"]];
        string truth = Tool.Sample($"{sample}.parameters.json");
        ToolRun made = Tool.Run("generate", "--model", model, "--risks", "1", "--out", _scratch["book.csv"]).Succeeded();
        Assert.Equal(File.ReadAllText(truth), made.Out);

        Tool.Run(job).Succeeded();
        Assert.True((bool)Fitted()["converged"]!);
        double[] estimated = Premiums();
        Assert.Equal("", Tool.Run([.. job, "--parameters", truth]).Succeeded().Error);

        // With 300 risks, estimating the parameters moves a premium by a few hundredths.
        Assert.Equal(300, estimated.Length);
        Assert.InRange(estimated.Zip(Premiums(), (one, other) => Math.Abs(one - other)).Average(), 1e-6, 0.05);
    }

    private JsonNode Fitted() => JsonNode.Parse(File.ReadAllText(_scratch["out/parameters.json"]))!;

    private double[] Premiums() =>
    [
        .. Duck.Query($"select premium from {Duck.Quote(_scratch["out/premiums/*.parquet"])} order by risk")
            .Select(row => (double)row[0]!),
    ];
}
