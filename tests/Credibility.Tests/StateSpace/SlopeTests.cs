using System.Text.Json.Nodes;
using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;
using static Credibility.Tests.StateSpace.StateBook;

namespace Credibility.Tests.StateSpace;

public sealed class SlopeTests : IDisposable
{
    private const string Given = "--slope --mean 1,0.1 --between 0.5,0.05,0.05,0.04 --drift 0.06 --slope-drift 0.01 --within 0.8";

    private static readonly double[] s_true = [1, 0.1, 0.5, 0.05, 0.04, 0.06, 0.01, 0.8];

    private readonly Scratch _scratch = new();

    private string Out => _scratch["out"];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("year")]
    [InlineData("quarter")]
    public void GivenParametersEqualTheOracle(string period)
    {
        Row[] rows = Ragged(1);
        Run(_scratch, rows, $"{Given} --period {period}").Succeeded();
        AssertColumns(Out, Truth.Slope(s_true), rows, [1, 0], "premium", "mse");
        AssertColumns(Out, Truth.Slope(s_true), rows, [0, 1], "state_slope");
    }

    [Fact]
    public void ATariffMakesThePremiumAFactor()
    {
        Row[] rows = Ragged(2);
        Run(_scratch, rows, $"{Given} --prior tariff").Succeeded();
        Row[] factors =
            [.. rows.Select(row => row with { Weights = [row.Weights[0] * row.Tariff], Ratios = [row.Ratios[0] / row.Tariff] })];
        AssertColumns(Out, Truth.Slope(s_true), factors, [1, 0], "premium", "mse");
    }

    [Fact]
    public void WithoutDriftItIsTheRegressionOnTime()
    {
        const string Job = "--mean 1,0.1 --between 0.5,0.05,0.05,0.04 --within 0.8";
        Row[] rows = [.. Ragged(3, lateEntry: false).Select(row => row with { Year = row.Year - First })];
        Run(_scratch, rows, $"{Job} --slope --drift 0 --slope-drift 0").Succeeded();
        Run(_scratch, rows, $"{Job} --model regression", results: "lines").Succeeded();
        Close.To(Column(_scratch["lines"], "premium"), Column(Out, "premium"), floor: 1);
        Close.To(Column(_scratch["lines"], "mse"), Column(Out, "mse"));
    }

    [Fact]
    public void TheTrueParametersAreRecovered()
    {
        Run(_scratch, Draw(s_true, 40_000, seed: 4), "--slope").Succeeded();
        Close.To(s_true, Fitted(Out), tolerance: 0.1);
    }

    [Theory]
    [InlineData(5, 0.06, 0.01, "")]
    [InlineData(6, 0, 0, "")]
    [InlineData(8, 0.06, 0.01, "--mean 1,0.1 --slope-drift 0.01")]
    public void TheEstimateMaximisesTheDenseLikelihoodAtEveryWidth(int seed, double drift, double slopeDrift, string options)
    {
        Row[] rows = Draw([.. s_true[..5], drift, slopeDrift, s_true[7]], 101, seed);
        Run(_scratch, rows, $"--slope {options}").Succeeded();
        double[] fitted = Fitted(Out);
        double best = Truth.Slope(fitted).Deviance(rows);
        int[] free = options == "" ? [0, 1, 2, 3, 4, 5, 6, 7] : [2, 3, 4, 5, 7];
        foreach (int k in free)
        {
            double[] steps = fitted[k] == 0 ? [1e-4] : [-1e-4, 1e-4];
            foreach (double step in steps)
            {
                double[] moved = [.. fitted];
                moved[k] += step * s_true[k];
                Assert.True(Truth.Slope(moved).Deviance(rows) > best, $"parameter {k} of {string.Join(' ', fitted)}");
            }
        }

        Widths.ForEach(() =>
        {
            Run(_scratch, Enumerable.Reverse(rows), $"--slope --threads 1 {options}", results: "again").Succeeded();
            ModelJobs.AssertSameResults(Out, _scratch["again"], 1e-6);
        });
    }

    [Fact]
    public void VariancesThatTheBookDoesNotShowAreZero()
    {
        IEnumerable<Row> zigzags = Enumerable.Range(0, 240).Select(
            i => new Row(i / 8, First + (i % 8), [1, 1], [(i / 8 * 0.3) + ((i + (i / 8)) % 2 * 0.2), 0]));
        ToolRun run = Run(_scratch, zigzags, "--slope").Succeeded();
        Assert.Equal([0, 0], Fitted(Out)[5..7]);
        Assert.Contains("The drift of the slope is estimated as 0", run.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void FrozenParametersKeepTheirOriginAndTheirPeriod()
    {
        Row[] rows = Draw(s_true, 200, seed: 9), later = [.. rows.Where(row => row.Year > First + 1)];
        Run(_scratch, rows, "--slope").Succeeded();
        string frozen = File.ReadAllText(Path.Combine(Out, "parameters.json"));

        Run(_scratch, later, "", frozen, "later").Succeeded().WarnedOnlyOf("Premiums below 0");
        AssertColumns(_scratch["later"], Truth.Slope(Fitted(Out)), later, [1, 0], "premium", "mse");
        Run(_scratch, rows, "--period quarter", frozen).Failed(2, "fitted on periods of 1", "3 months");
    }

    [Fact]
    public void WhatCannotBeFittedIsRefused()
    {
        Row[] rows = Draw(s_true, 50, seed: 10);
        Run(_scratch, rows.Where(row => row.Year < First + 2), "--slope").Failed(4, "cannot tell the parameters");
        Run(_scratch, rows.Where(row => row.Risk == 0), "--slope").Failed(4, "single risk");
        Run(_scratch, rows.Select(row => row with { Ratios = [2, 2] }), "--slope").Failed(4, "do not vary");
        Run(_scratch, Ragged(1), "--slope --period size").Failed(4, "whole periods");
        Run(_scratch, rows, "--slope --persistence 0.9").Failed(2, "--persistence is not used with --slope");
        Run(_scratch, rows, "--slope-drift 0.1").Failed(2, "--slope-drift needs --slope");
        Run(_scratch, rows, "--slope --mean 1").Failed(2, "a number for each of level, slope");
    }

    private static double[] Fitted(string results)
    {
        JsonNode file = Books.Json(results, "parameters.json"), between = file["between"]![0]!;
        Assert.True((bool)file["converged"]!);
        JsonNode?[] entries =
        [
            file["mean"]![0], file["mean"]![1], between[0]![0], between[0]![1], between[1]![1],
            file["drift"], file["slope_drift"], file["within"],
        ];
        return [.. entries.Select(entry => (double)entry!)];
    }
}
