using System.Text;
using Credibility.Models.Multivariate;
using Credibility.Tests.Support;
using Credibility.Tests.Vectors;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using static Credibility.Tests.Vectors.LinearBook;

namespace Credibility.Tests.Multivariate;

/// <summary>A column of <c>--prior</c> for each measure.</summary>
public sealed class MeasureTariffTests : IDisposable
{
    private const string Job = "--model multivariate --ratio a,b,c --prior ta,tb,tc";
    private const string Small = "--model multivariate --levels risk --loss a,b --within 1,2 --between 0.1,0.2 --mean 1,1";

    private static readonly string[] s_measures = ["a", "b", "c"];
    private static readonly Matrix<double> s_within =
        CreateMatrix.DenseOfRowArrays([0.5, 0.2, -0.1], [0.2, 0.4, 0], [-0.1, 0, 0.3]);

    private static readonly Matrix<double> s_between =
        CreateMatrix.DenseOfRowArrays([0.09, -0.03, 0.02], [-0.03, 0.08, 0], [0.02, 0, 0.06]);

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void The_statistics_merge() => MergeLaw.Check(
        new PairedMoments(3), random => [.. Enumerable.Range(0, 6).Select(_ => 0.5 + random.NextDouble())]);

    [Theory]
    [InlineData(0, "w", "region,risk")]
    [InlineData(1, "w", "risk")]
    [InlineData(2, "w", "risk")]
    [InlineData(1.4, "w", "region,risk")]
    [InlineData(0.5, "wa,wb,wc", "region,risk")]
    public void Premiums_and_the_likelihood_equal_the_dense_oracle(double power, string weights, string levels)
    {
        bool isNested = levels != "risk";
        var book = new LinearBook(Draw(risks: 10, power, sharesWeight: weights == "w", isNested));
        CsvRun run = Rate(_scratch, FormattableString.Invariant($"{Job} --weight {weights} --levels {levels} --power {power}"));
        run.Run.Succeeded();
        if (isNested)
        {
            book.AssertMostLikely(run, hasMean: false, withinIsDiagonal: weights != "w");
        }

        var predict = book.Predictor(run, hasMean: false);
        foreach (string table in isNested ? ["premiums", "groups"] : new[] { "premiums" })
        {
            string[][] keys = [.. levels.Split(',').Select(level => run.Texts(level, table))];
            foreach ((int j, string measure) in s_measures.Index())
            {
                (double Premium, double Mse)[] expected = [.. keys[0].Select((_, row) => predict(
                    [.. keys.Select(level => level[row].Length > 0 ? level[row] : null)],
                    CreateVector.Dense(3, k => k == j ? 1.0 : 0)))];
                Close.To([.. expected.Select(each => each.Premium)], Numbers(run, "premium_" + measure, table), 1e-9, floor: 1);
                Close.To([.. expected.Select(each => each.Mse)], Numbers(run, "mse_" + measure, table), 1e-8);
            }
        }
    }

    [Theory]
    [InlineData("ohlsson")]
    [InlineData("reml")]
    public void The_estimators_recover_the_matrices(string estimator)
    {
        Draw(risks: 6000, power: 1, sharesWeight: true, isNested: false);
        CsvRun run = Rate(_scratch, $"{Job} --weight w --levels risk --estimator {estimator}");
        run.Run.Succeeded().WarnedOnlyOf("Premiums below 0");

        // About four standard errors of the largest entry: 0.5 √(2 / 12,000) within, and 0.13 √(2 / 6,000) between.
        Matrix<double>[] found = VariancesOf(run);
        Close.To(s_within.ToRowMajorArray(), found[0].ToRowMajorArray(), 0.026, floor: 1);
        Close.To(s_between.ToRowMajorArray(), found[1].ToRowMajorArray(), 0.01, floor: 1);
    }

    [Theory]
    [InlineData("w", "ohlsson")]
    [InlineData("w", "reml")]
    [InlineData("wa,wb,wc", "ohlsson")]
    public void The_same_tariff_for_each_measure_is_one_tariff(string weights, string estimator)
    {
        Draw(risks: 60, power: 1, sharesWeight: weights == "w", isNested: false);
        string job = $"--model multivariate --ratio a,b,c --levels risk --weight {weights} --estimator {estimator} --prior";
        CsvRun one = Rate(_scratch, $"{job} ta", "one");
        Close.To(Numbers(one, "premium_b"), Numbers(Rate(_scratch, $"{job} ta,ta,ta"), "premium_b"), 1e-6);
    }

    [Fact]
    public void A_column_with_a_comma_in_its_name_is_one_tariff()
    {
        _scratch.Write("book.csv", "risk,w,a,b,\"ta,tb\",ta,tb\nA,2,3,4,2,5,7\nB,1,2,2,4,5,7\n");
        CsvRun run = Rate(_scratch, $"{Small} --weight w --prior ta,tb");
        Assert.Equal([4.0, 4.0], Numbers(run, "weight_b"));
        Assert.Null(run.Parameters["tariffs"]);
    }

    [Theory]
    [InlineData("w", "A,1,3,3,3,5,4,2,4\nB,1,1,1,1,1,2,1,3\n", "A,1,1,1,1,5,0,4,2\nA,1,2,2,2,0,4,1,5\nB,1,1,1,1,1,2,1,3\n")]
    [InlineData("wa,wb", "A,1,0,3,2,5,4,2,5\nB,1,0,1,0,1,,1,\n", "A,1,0,1,0,5,,4,\nA,1,0,2,2,0,4,1,5\nB,1,0,1,0,1,,1,0\n")]
    public void Summed_periods_average_each_tariff_on_its_own_weight(string weights, string periods, string transactions)
    {
        const string Headings = "risk,year,w,wa,wb,a,b,ta,tb\n";
        string job = $"{Small} --weight {weights} --prior ta,tb --power 1.5 --period year";
        _scratch.Write("book.csv", Headings + periods);
        CsvRun whole = Rate(_scratch, job, "whole");
        _scratch.Write("book.csv", Headings + transactions);
        CsvRun summed = Rate(_scratch, job + " --sum-periods");
        summed.Run.Succeeded();
        Assert.All(["premium_a", "premium_b", "weight_b"], column => Close.To(Numbers(whole, column), Numbers(summed, column)));
    }

    [Fact]
    public void Predict_multiplies_each_measure_by_its_own_tariff()
    {
        _scratch.Write("book.csv", "risk,w,a,b,ta,tb\nA,2,3,4,2,5\nB,1,2,2,4,7\n");
        CsvRun run = Rate(_scratch, $"{Small} --weight w --prior ta,tb");
        string list = _scratch.Write("list.csv", "risk,ta,tb\nA,10,100\nnew,3,\n");
        string[] predict = ["predict", run.Folder, list, "--out", _scratch["priced/prices.csv"]];
        var priced = new CsvRun(Tool.Run(predict).Succeeded(), _scratch["priced"]);

        // A's b is 4 on an expected 10, with z = 10 / (10 + 2 / 0.2).
        Close.To(100 * 0.7, Numbers(priced, "premium_b", "prices")[0]);
        Close.To(100 * 100 * 0.1, Numbers(priced, "mse_b", "prices")[0]);
        Close.To(3, Numbers(priced, "premium_a", "prices")[1]);
        Assert.Equal("", priced.Texts("premium_b", "prices")[1]);
        Assert.Contains("[predict-no-tariff]", priced.Run.Error, StringComparison.Ordinal);

        _scratch.Write("list.csv", "risk,ta,tb\nA,10,-1\n");
        Tool.Run(predict).Failed(3, "tb", "a tariff above 0");
    }

    [Theory]
    [InlineData("0", false)]
    [InlineData("", false)]
    [InlineData("2", true)]
    public void Predict_misses_a_tariff_only_where_its_measure_has_weight(string weight, bool isMissed)
    {
        _scratch.Write("book.csv", "risk,wa,wb,a,b,ta,tb\nA,2,2,3,4,2,5\nB,1,1,2,2,4,7\n");
        CsvRun run = Rate(_scratch, $"{Small} --weight wa,wb --prior ta,tb");
        string list = _scratch.Write("list.csv", $"risk,wa,wb,ta,tb\nA,1,1,10,100\nB,1,{weight},3,0\n");
        string said = Tool.Run("predict", run.Folder, list, "--out", _scratch["prices.csv"]).Succeeded().Error;
        Assert.Equal(isMissed, said.Contains("'tb' is blank or 0 in 1 of 2 rows", StringComparison.Ordinal));
    }

    [Fact]
    public void Frozen_parameters_take_tariffs_of_other_names_but_not_in_another_order()
    {
        _scratch.Write("book.csv", "risk,w,a,b,ta,tb,next\nA,2,3,4,2,5,6\nB,1,2,2,4,7,8\n");
        CsvRun fitted = Rate(_scratch, $"{Small} --weight w --prior ta,tb", "fitted");
        string job = $"{Small} --weight w --parameters {Path.Combine(fitted.Folder, "parameters.json")} --prior";
        Rate(_scratch, $"{job} ta,next").Run.Succeeded();
        Rate(_scratch, $"{job} tb,ta").Run.Failed(2, "gives 'a' the tariff 'tb'");
    }

    [Fact]
    public void Explain_and_a_back_test_use_each_measures_own_tariff()
    {
        _scratch.Write(
            "book.csv",
            "risk,year,wa,wb,a,b,ta,tb\nA,1,2,2,3,4,2,5\nB,1,1,1,2,2,4,10\nA,2,,1,,5,,10\nB,2,1,1,2,3,4,5\n");
        string job = $"{Small} --weight wa,wb --prior ta,tb --period year";
        CsvRun run = Rate(_scratch, job);
        Assert.Equal([6.0, 8.0], Numbers(run, "loss_b", "periods"));
        string said = Tool.Run("explain", run.Folder, "A").Succeeded().Out;
        Assert.Matches(@"for b, on an exposure of 3\. The tariff expected\s20,", said);

        // After year 1 the factors on b are 0.7 and 0.6, and year 2 brings 0.5 on an expected 10, and 0.6 on 5.
        string[] backtest = ["backtest", _scratch["book.csv"], .. job.Split(' '), "--measure", "b", "--out", _scratch["scored"]];
        var scored = new CsvRun(Tool.Run(backtest).Succeeded(), _scratch["scored"]);
        Close.To(10 * 0.2 * 0.2 / 15, Numbers(scored, "squared_error", "scores")[0]);
    }

    [Theory]
    [InlineData("--prior ta,tb", 3, "'tb'")]
    [InlineData("--prior ta,tb,ta", 2, "--prior names 3 columns")]
    [InlineData("--prior ta,tb --combine 1,1", 2, "factors on different tariffs")]
    [InlineData("--prior ta,tb --floor 1", 2, "cannot be combined")]
    public void Faults_are_named(string options, int exitCode, string phrase)
    {
        _scratch.Write("book.csv", "risk,w,a,b,ta,tb\nA,2,3,4,2,5\nB,1,2,2,4,0\n");
        Rate(_scratch, $"{Small} --weight w {options}").Run.Failed(exitCode, phrase);
    }

    /// <summary>Writes a book whose tariffs differ from row to row. On their own weights, b and c may be absent.</summary>
    private LinearValue[] Draw(int risks, double power, bool sharesWeight, bool isNested)
    {
        var random = new Random(11);
        var text = new StringBuilder("region,risk,w,wa,a,ta,wb,b,tb,wc,c,tc\n");
        Vector<double>[] regions = [.. Enumerable.Range(0, 3).Select(_ => Sample(s_between) * (isNested ? 1 : 0))];
        List<LinearValue> values = [];
        for (int risk = 0, row = 0; risk < risks; risk++)
        {
            Vector<double> factors = 1 + regions[risk % 3] + Sample(s_between);
            string[] keys = [$"g{risk % 3}", $"r{risk}"];
            for (int end = row + 1 + (risk % 5); row < end; row++)
            {
                double shared = random.Next(2, 9);
                Vector<double> noise = Sample(s_within);
                List<object> cells = [.. keys, shared];
                for (int j = 0; j < 3; j++)
                {
                    double weight = sharesWeight ? shared : random.Next(j == 0 ? 1 : 0, 6);
                    double tariff = (j + 1) * Math.Exp(Normal.Sample(random, 0, 0.6));
                    double scale = Math.Sqrt(Math.Pow(tariff, power) / weight);
                    double value = (tariff * factors[j]) + (scale * noise[j]);
                    cells.AddRange(weight > 0 ? [weight, value, tariff] : ["", "", ""]);
                    Vector<double> design = CreateVector.Dense(3, k => k == j ? tariff : 0);
                    values.AddRange(weight > 0 ? [new(isNested ? keys : keys[1..], row, j, design, scale, value)] : []);
                }

                text.Append(Line([.. cells]));
            }
        }

        _scratch.Write("book.csv", text.ToString());
        return [.. values];

        Vector<double> Sample(Matrix<double> variance) =>
            variance.Cholesky().Factor * CreateVector.Dense(3, _ => Normal.Sample(random, 0, 1));
    }
}
