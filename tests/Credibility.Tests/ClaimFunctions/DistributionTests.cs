using System.Text.Json.Nodes;
using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;
using MathNet.Numerics.Distributions;
using static Credibility.Tests.ClaimFunctions.ClaimBook;

namespace Credibility.Tests.ClaimFunctions;

public sealed class DistributionTests
{
    [Fact]
    public void EachRiskAndGroupGetsTheIsotonicFitOfItsBestLinearPredictions()
    {
        double[] grid = [20, 40, 42, 44, 46, 150];
        using ClaimBook book = Ragged(60);
        book.Rate($"{Distribution} --grid 20,40,42,44,46,150").Succeeded();
        double[][] raw = [.. grid.Select((point, k) => Predictions(book, point, book.Parameters()["indicators"]![k]!))];
        double[][] found = [.. grid.Select((_, k) =>
            book.Column($"cdf_{k + 1}").Concat(book.Column($"cdf_{k + 1}", table: "groups")).ToArray())];
        int crossed = 0;
        for (int node = 0; node < raw[0].Length; node++)
        {
            double[] own = [.. raw.Select(column => column[node])], proper = [.. found.Select(column => column[node])];
            crossed += own.SequenceEqual(own.Order()) ? 0 : 1;
            Close.To([.. own.Select((_, k) => MaxMin(own, k))], proper, 1e-9, floor: 1);
            Assert.Equal(proper.Order(), proper);
            Assert.All(proper, probability => Assert.InRange(probability, 0, 1));
        }

        Assert.True(crossed > 0);

        static double MaxMin(double[] values, int k) => Enumerable.Range(0, k + 1)
            .Max(from => Enumerable.Range(k, values.Length - k).Min(to => values[from..(to + 1)].Average()));
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(1e9, false)]
    [InlineData(0, true)]
    public void TheUsualGridIsTheBooksDeciles(double offset, bool heaped)
    {
        using ClaimBook source = Ragged(200);
        using var book = new ClaimBook(
            [.. source.Claims.Select(own => own.Select(x => offset + (heaped ? Math.Max(0, x - 50) : x - 50)).ToArray())]);
        book.Rate(Distribution).Succeeded();
        double[] sorted = [.. book.Rows.Select(row => row.Value).Where(x => !heaped || x > 0).Order()];
        int parts = heaped ? 9 : 10;
        IEnumerable<double> expected = Enumerable.Range(1, parts - 1).Select(k => sorted[((sorted.Length * k) - 1) / parts]);
        Assert.Equal(heaped ? expected.Prepend(0) : expected, Numbers(book.Parameters()["grid"]));
    }

    [Fact]
    public void PointsOutsideTheBookAreCertainAndWarnedOf()
    {
        using ClaimBook book = Ragged();
        ToolRun run = book.Rate($"{Distribution} --grid -1,50,1e9").Succeeded();
        Assert.All(book.Column("cdf_1"), probability => Assert.Equal(0, probability));
        Assert.All(book.Column("cdf_3"), probability => Close.To(1, probability));
        Assert.Contains("At -1 on the grid, no observation is that low", run.Error, StringComparison.Ordinal);
        Assert.Contains("At 1000000000 on the grid, no observation is higher", run.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void TheVarianceFollowsFromTheBestPredictionsOfBothMoments()
    {
        using ClaimBook book = Normals(50, 0, out _);
        book.Rate("--model distribution --levels risk --second-moments").Succeeded();
        JsonNode fit = book.Parameters();
        double origin = (double)fit["origin"]!;
        double[] means = Numbers(fit["mean"]), variances = book.Column("variance"), premiums = book.Column("premium");
        for (int risk = 0; risk < variances.Length; risk++)
        {
            var oracle = new DenseOracle(
                [.. book.Claims[risk].SelectMany(x => new[] { x, (x - origin) * (x - origin) })],
                (a, b) => Between(a, b) + (a / 2 == b / 2 ? (double)fit["within"]![a % 2]![b % 2]! : 0),
                a => means[a % 2]);
            double first = oracle.Predict(means[0], 0, a => Between(a, 0)).Premium;
            double second = oracle.Predict(means[1], 0, a => Between(a, 1)).Premium;
            Close.To([first, Math.Max(0, second - Math.Pow(first - origin, 2))], [premiums[risk], variances[risk]], floor: 1);
        }

        double Between(int a, int b) => (double)fit["between"]![0]![a % 2]![b % 2]!;
    }

    [Fact]
    public void TheVarianceBeatsOwnAndPooledOnesAndSurvivesAnOffset()
    {
        const string Options = "--model distribution --levels risk --second-moments";
        using ClaimBook book = Normals(2000, 0, out double[] truth), shifted = Normals(2000, 1e9, out _);
        book.Rate(Options).Succeeded();
        shifted.Rate(Options).Succeeded();
        Close.To(book.Column("variance"), shifted.Column("variance"), 1e-6, floor: 1);
        double[] own = [.. book.Claims.Select(MathNet.Numerics.Statistics.ArrayStatistics.Variance)];
        double pooled = own.Average();
        Assert.True(Error(book.Column("variance")) < 0.9 * Math.Min(Error(own), Error([.. own.Select(_ => pooled)])));

        double Error(double[] variances) => variances.Zip(truth, (found, real) => (found - real) * (found - real)).Average();
    }

    [Fact]
    public void NegativeVariancesAreFlooredAndCounted()
    {
        using var scratch = new Scratch();
        ToolRun run = Tool.Run(
            ["rate", Tool.Sample("distribution.csv"), .. Distribution.Split(' '), "--ratio", "amount", "--second-moments",
            "--out", scratch["out"]]).Succeeded();
        string floored = Books.Lines($"select count(*) from {Books.Table(scratch["out"], "premiums")} where variance = 0")[0];
        Assert.Contains($"Variances set to 0: {floored}.", run.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void TheSampleBalancesToTheBooksOwnShare()
    {
        using var scratch = new Scratch();
        Tool.Run("rate", "--job", Tool.Sample("distribution.toml"), "--out", scratch["out"]).Succeeded();
        Close.To(
            (double)Duck.Query($"select avg((amount <= 1000)::int) from {Duck.Quote(Tool.Sample("distribution.csv"))}")[0][0]!,
            (double)Duck.Query($"select avg(cdf_2) from {Books.Table(scratch["out"], "premiums")}")[0][0]!);
    }

    private static ClaimBook Normals(int risks, double offset, out double[] variances)
    {
        var random = new Random(11);
        variances = [.. Enumerable.Range(0, risks).Select(_ => Gamma.Sample(random, 4, 1))];
        return new([.. variances.Select(variance =>
        {
            double mean = offset + Normal.Sample(random, 10, 0.7);
            return Normal.Samples(random, mean, Math.Sqrt(variance)).Take(8).ToArray();
        })]);
    }

    /// <summary>For the risks, and then the regions.</summary>
    private static double[] Predictions(ClaimBook book, double point, JsonNode fit)
    {
        double[] between = Numbers(fit["between"]);
        var oracle = new DenseOracle(
            [.. book.Rows.Select(row => row.Value <= point ? 1.0 : 0)],
            (a, b) => Shared(book.Rows[a].Risk, b, between[1]) + (a == b ? (double)fit["within"]! : 0),
            _ => 0,
            _ => [1]);
        return
        [
            .. book.Claims.Select((_, risk) => oracle.Predict(0, 0, row => Shared(risk, row, between[1]), [1]).Premium),
            .. Enumerable.Range(0, Regions).Select(region => oracle.Predict(0, 0, row => Shared(region, row, 0), [1]).Premium),
        ];

        double Shared(int risk, int row, double own) =>
            (risk % Regions == book.Rows[row].Risk % Regions ? between[0] : 0) + (risk == book.Rows[row].Risk ? own : 0);
    }
}
