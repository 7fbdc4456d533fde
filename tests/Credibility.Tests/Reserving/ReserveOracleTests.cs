using Credibility.Tests.Support;

namespace Credibility.Tests.Reserving;

public sealed class ReserveOracleTests : IDisposable
{
    private const string Book = "--levels line,company,year --loss paid --premium premium --lag lag";
    private const double Within = 3, Mean = 0.7;

    private static readonly double[] s_between = [0.02, 0.01, 0.005];

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    /// <summary>The oracle works on amounts, and predicts the sum of any set of origins' future payments.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ReservesAndTheirErrorsAreTheBestLinearOnes(bool meanIsGiven)
    {
        double[] shares = [0.4, 0.25, 0.2, 0.1];
        var random = new Random(3);
        List<Cell> past = [], future = [];
        List<string> rows = ["line,company,year,lag,paid,premium"];
        for (int origin = 0; origin < 20; origin++)
        {
            int[] path = [origin / 12, origin / 4, origin];
            int premium = random.Next(100, 3000), seen = 4 - (origin % 4), paid = 0;
            for (int lag = 0; lag < seen; lag++)
            {
                int payment = (int)(premium * shares[lag] * (random.NextDouble() * 1.6 - 0.1));
                past.Add(new(path, premium * shares[lag], payment));
                rows.Add($"{string.Join(',', path)},{lag},{paid += payment},{premium}");
            }

            future.Add(new(path, premium * (1 - shares[..seen].Sum()), 0));
        }

        Reserved run = Reserved.Of(
            _scratch,
            _scratch.Write("book.csv", string.Join('\n', rows)),
            $"{Book} --pattern 0.4,0.25,0.2,0.1 --within 3 --between 0.02,0.01,0.005{(meanIsGiven ? " --mean 0.7" : "")}");

        double known = meanIsGiven ? Mean : 0;
        var oracle = new DenseOracle(
            [.. past.Select(cell => cell.Paid)],
            (i, j) => Covariance(past[i], past[j]),
            i => known * past[i].Volume,
            meanIsGiven ? null : i => [past[i].Volume]);
        (double Reserve, double Mse)[] origins = [.. future.Select(cell => Predict([cell]))];
        (double Reserve, double Mse)[] groups =
        [
            .. future.GroupBy(cell => cell.Path[0]).SelectMany(line =>
                line.GroupBy(cell => cell.Path[1]).Select(company => Predict([.. company])).Prepend(Predict([.. line]))),
        ];
        Close.To([.. origins.Select(each => each.Reserve)], run.Numbers("reserve"), 1e-9);
        Close.To([.. origins.Select(each => each.Mse)], run.Numbers("reserve_mse"), 1e-9);
        Close.To([.. groups.Select(each => each.Reserve)], run.Numbers("reserve", "groups"), 1e-9);
        Close.To([.. groups.Select(each => each.Mse)], run.Numbers("reserve_mse", "groups"), 1e-9);
        Close.To(Predict([.. future]).Mse, run.Total("reserve_mse"), 1e-9);
        Assert.True(groups[1].Mse > origins[..4].Sum(each => each.Mse));

        (double Reserve, double Mse) Predict(Cell[] cells) => oracle.Predict(
            known * cells.Sum(cell => cell.Volume),
            cells.Sum(one => cells.Sum(other => Covariance(one, other))),
            i => cells.Sum(cell => Covariance(cell, past[i])),
            [cells.Sum(cell => cell.Volume)]);
    }

    /// <summary>The shares 0.5, 0.1, 0.2, −0.25 and 0.45 merge into 0.5, 0.05 and 0.45.</summary>
    [Fact]
    public void SharesThatAreNotPositiveMergeIntoThoseBefore()
    {
        string input = Triangle([40, 55, 70, 50, 90], [60, 70, 95, 62], [45, 50, 81], [52, 66], [30]);
        Reserved run = Reserved.Of(
            _scratch, input, "--levels year --loss paid --lag lag --premium 100 --pattern 0.5,0.1,0.2,-0.25,0.45");

        (double Weight, double Paid)[][] merged =
            [[(50, 40), (5, 10), (45, 40)], [(50, 60), (5, 2)], [(50, 45), (30, 36)], [(50, 52), (10, 14)], [(50, 30)]];
        Assert.Equal([3, 2, 2, 2, 1], run.Numbers("observations"));
        Close.To([100, 55, 80, 60, 50], run.Numbers("weight"));
        Close.To(merged.Sum(Squares) / 5, (double)run.Parameters["within"]!);
        Close.To([0, (62 / 0.55) - 62, (81 / 0.8) - 81, 44, 30], run.Numbers("chain_ladder"));
    }

    [Fact]
    public void APartOfASpanWithoutAShareIsLeftOut()
    {
        Reserved run = Reserved.Of(
            _scratch,
            Triangle([3, 50, 90], [0, 70], [5]),
            "--levels year --loss paid --lag lag --premium 100 --pattern 0,0.6,0.4 --between 0.01");

        Assert.Equal([2, 1, 0], run.Numbers("observations"));
        Close.To(Squares([(60, 50), (40, 40)]), (double)run.Parameters["within"]!);
        Close.To(100 * run.Numbers("complement")[2], run.Numbers("reserve")[2]);
        Assert.Equal("", run.Texts("chain_ladder")[2]);
        Assert.Contains("nothing paid: 1.", run.Run.Error, StringComparison.Ordinal);
    }

    /// <summary>The factors are 2 and 1.25, so the shares are 0.4, 0.4 and 0.2. Of 3 degrees of freedom they take 2.</summary>
    [Theory]
    [InlineData("ohlsson")]
    [InlineData("reml")]
    public void AFittedPatternCostsDegreesOfFreedom(string estimator)
    {
        Reserved run = Reserved.Of(
            _scratch,
            Triangle([30, 80, 100], [70, 120], [50]),
            $"--levels year --loss paid --lag lag --premium 100 --between 1e9 --estimator {estimator}");

        double squares = Squares([(40, 30), (40, 50), (20, 20)]) + Squares([(40, 70), (40, 50)]);
        Close.To(squares / 1, (double)run.Parameters["within"]!, 1e-4);
        Close.To([0, 30, 75], run.Numbers("chain_ladder"));
        Close.To([0, 20 * 270 / 220.0, 60 * 270 / 220.0], run.Numbers("cape_cod"));
    }

    private static double Squares((double Weight, double Paid)[] cells) =>
        cells.Sum(cell => cell.Paid * cell.Paid / cell.Weight)
        - (Math.Pow(cells.Sum(cell => cell.Paid), 2) / cells.Sum(cell => cell.Weight));

    private static double Covariance(Cell one, Cell other) =>
        (one.Volume * other.Volume * s_between.Where((_, level) => one.Path[level] == other.Path[level]).Sum())
        + (ReferenceEquals(one, other) ? Within * one.Volume : 0);

    private string Triangle(params int[][] origins) => _scratch.Write(
        "triangle.csv",
        "year,lag,paid\n"
            + string.Concat(origins.SelectMany((row, year) => row.Select((paid, lag) => $"{year},{lag},{paid}\n"))));

    private sealed record Cell(int[] Path, double Volume, double Paid);
}
