using Credibility.Tests.Support;
using MathNet.Numerics.Distributions;
using static Credibility.Tests.ClaimFunctions.ClaimBook;

namespace Credibility.Tests.ClaimFunctions;

public sealed class DirichletTests
{
    private const string Risks = "--model distribution --levels risk";

    [Fact]
    public void EveryPointAndTheMeanHaveTheirBestLinearPrediction()
    {
        double[] grid = [20, 40, 42, 44, 150];
        using ClaimBook book = Ragged(30);
        book.Rate($"{Risks} --grid 20,40,42,44,150 --dirichlet 2.5").Succeeded();
        foreach ((int k, double point) in grid.Index())
        {
            Close.To(Predict(x => x <= point ? 1 : 0).Select(each => each.Premium).ToArray(), book.Column($"cdf_{k + 1}"), 1e-9);
        }

        double between = Numbers(book.Parameters()["between"])[0];
        Close.To(Predict(x => x).Select(each => each.Premium).ToArray(), book.Column("premium"), 1e-9);
        Close.To(Predict(x => x).Select(each => each.Mse * between).ToArray(), book.Column("mse"), 1e-9);
        Close.To([.. book.Claims.Select(own => own.Length / (own.Length + 2.5))], book.Column("z"));

        IEnumerable<(double Premium, double Mse)> Predict(Func<double, double> function)
        {
            var oracle = new DenseOracle(
                [.. book.Rows.Select(row => function(row.Value))],
                (a, b) => Shared(book.Rows[a].Risk, b) + (a == b ? 2.5 : 0),
                _ => 0,
                _ => [1]);
            return book.Claims.Select((_, risk) => oracle.Predict(0, 1, row => Shared(risk, row), [1]));
        }

        double Shared(int risk, int row) => book.Rows[row].Risk == risk ? 1 : 0;
    }

    [Fact]
    public void PolyasUrnGivesBackAlphaAndTheCollective()
    {
        var random = new Random(4);
        using var book = new ClaimBook([.. Enumerable.Range(0, 3000).Select(risk => Urn(1 + (risk % 8)))]);
        book.Rate($"{Risks} --grid -1,0,0.5,1.5 --dirichlet estimate").Succeeded();
        Close.To(4, (double)book.Parameters()["dirichlet"]!, 0.1);
        Close.To([0.8, 0.2], [(double)book.Parameters()["within"]!, Numbers(book.Parameters()["between"])[0]], 0.1);
        Close.To(
            [.. Numbers(book.Parameters()["grid"]).Select(point => Normal.CDF(0, 1, point))],
            Numbers(book.Parameters()["collective_cdf"]), 0.02, floor: 1);

        book.Rate($"{Risks} --parameters {book["out/parameters.json"]}", "again").Succeeded();
        foreach (string column in (string[])["z", "premium", "cdf_1", "cdf_4"])
        {
            Close.To(book.Column(column), book.Column(column, "again"), 1e-12, floor: 1);
        }

        double[] Urn(int draws)
        {
            double[] drawn = new double[draws];
            for (int i = 0; i < draws; i++)
            {
                drawn[i] = random.NextDouble() * (i + 4) < i ? drawn[random.Next(i)] : Normal.Sample(random, 0, 1);
            }

            return drawn;
        }
    }

    [Fact]
    public void AFrozenCollectiveOfOneStillLetsARiskExceedThePoint()
    {
        using var first = new ClaimBook([[1], [3]]);
        first.Rate($"{Risks} --grid 2,5 --dirichlet 2").Succeeded().WarnedOnlyOf("At 5 on the grid");
        using var later = new ClaimBook([[1, 9]]);
        later.Rate($"{Risks} --parameters {first["out/parameters.json"]}").Succeeded();
        Close.To([0.5, 0.75], [later.Column("cdf_1")[0], later.Column("cdf_2")[0]]);
        later.Rate($"{Risks} --parameters {first["out/parameters.json"]} --dirichlet 6").Succeeded();
        Close.To(0.875, later.Column("cdf_2")[0]);
    }

    [Fact]
    public void RisksThatDoNotDifferGetTheCollectiveWithAWarning()
    {
        using var book = new ClaimBook([[1, 2, 3], [3, 2, 1]]);
        book.Rate($"{Risks} --grid 1,2 --dirichlet estimate").Succeeded().WarnedOnlyOf("Over all points");
        book.Rate($"{Risks} --parameters {book["out/parameters.json"]}", "again").Succeeded();
        Close.To([0, 1 / 3.0], [book.Column("z", "again")[0], book.Column("cdf_1", "again")[0]]);
    }

    [Theory]
    [InlineData($"{Distribution} --dirichlet 2", "one column for --levels")]
    [InlineData($"{Risks} --dirichlet 2 --weight two", "no --weight")]
    [InlineData($"{Risks} --dirichlet 2 --second-moments", "--second-moments has no use")]
    [InlineData($"{Risks} --dirichlet 2 --estimator reml", "--estimator has no use")]
    [InlineData($"{Risks} --dirichlet 0", "above 0")]
    public void WhatTheProcessHasNoMeaningForIsRefused(string options, string phrase)
    {
        using ClaimBook book = Ragged(10);
        book.Rate(options).Failed(2, phrase);
    }
}
