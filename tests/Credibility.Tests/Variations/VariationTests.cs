using Credibility.Tests.Hierarchical;
using Credibility.Tests.Support;

namespace Credibility.Tests.Variations;

/// <summary>Each variation against the dense oracle, or against plain loops over the rows.</summary>
public sealed class VariationTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(2, 0.0)]
    [InlineData(3, 0.0)]
    [InlineData(3, 0.5)]
    public void A_variance_per_group_is_B_over_C_and_meets_the_oracle(int depth, double least)
    {
        var book = TreeBook.Ragged(depth, depth, top: 6, maxChildren: 4);
        VariedRun run = _scratch.Rate(book, "--within 4 --between-per-group" + (least > 0 ? " --max-k 8" : ""));
        double Own(int parent)
        {
            (double P, double M)[] risks = [.. book.Rows.Where(row => row.Path[^2] == parent).GroupBy(row => row.Path[^1])
                .Select(risk => (risk.Sum(row => row.Weight) / 4, risk.Mean()))];
            double total = risks.Sum(risk => risk.P), mean = risks.Sum(risk => risk.P * risk.M) / total;
            double b = risks.Sum(risk => risk.P * Math.Pow(risk.M - mean, 2)) - (risks.Length - 1);
            return Math.Max(
                least, risks.Length < 2 ? run.Between[^1] : b / (total - (risks.Sum(risk => risk.P * risk.P) / total)));
        }

        double[] own = [.. book.Parents[^2].Select((_, parent) => Own(parent))];
        Close.To([.. book.Parents[^1].Select(parent => own[parent])], run.Column("between"), 1e-9);
        run.AssertOracle(
            book, path => path.Length == depth ? own[path[^2]] : run.Between[path.Length - 1], row => 4 / row.Weight);
    }

    [Theory]
    [InlineData(1, "0.7")]
    [InlineData(2, "estimate --estimator reml")]
    [InlineData(3, "estimate")]
    [InlineData(3, "0.7 --within 0")]
    public void The_floor_meets_the_oracle(int depth, string floor)
    {
        var book = TreeBook.Ragged(depth + 10, depth, top: 6);
        VariedRun run = _scratch.Rate(book, $"--variance-floor {floor}");
        run.AssertOracle(book, path => run.Between[path.Length - 1], row => run["variance_floor"] + (run["within"] / row.Weight));
        Assert.All(book.Rows.GroupBy(row => row.Path[0]), top => Close.To(top.Mean(), run.Levels[0][top.Key]["experience"]));
    }

    [Fact]
    public void The_floor_solves_its_weighted_regression_and_recovers_the_truth()
    {
        TreeBook book = VariedBook.Draw(1, [1], 4000, 6, floor: 0.5, within: 4);
        VariedRun run = _scratch.Rate(book, "--variance-floor estimate");
        double[] slopes = [0, 0];
        foreach (IGrouping<int, TreeRow> risk in book.Rows.GroupBy(row => row.Path[0]))
        {
            double weight = risk.Sum(row => row.Weight), mean = risk.Mean();
            double spread = weight - (risk.Sum(row => row.Weight * row.Weight) / weight);
            double fitted = (5 * run["within"]) + (spread * run["variance_floor"]);
            double residual = (risk.Sum(row => row.Weight * Math.Pow(row.Ratio - mean, 2)) - fitted) / (fitted * fitted);
            slopes = [slopes[0] + (5 * residual), slopes[1] + (spread * residual)];
        }

        Close.To([0, 0], slopes, 1e-8, floor: 4000);
        Close.To([0.5, 4, 1], [run["variance_floor"], run["within"], run.Between[0]], 0.08);
    }

    [Fact]
    public void Variances_per_group_are_recovered()
    {
        VariedRun run = _scratch.Rate(VariedBook.Draw(2, [0.5, 2, 8], 3000, 3, floor: 0, within: 4), "--between-per-group");
        Close.To([0.5, 2, 8], [.. run.Column("between").Distinct()], 0.12);
    }

    [Theory]
    [InlineData(1, 1, 0.0)]
    [InlineData(2, 2, 0.0)]
    [InlineData(3, 1, 0.1)]
    public void The_window_rates_the_latest_periods_on_the_whole_books_variances(int depth, int rowsPerPeriod, double floor)
    {
        var book = TreeBook.Ragged(depth + 20, depth, top: 9);
        string options = floor > 0 ? "--variance-floor 0.1" : "";
        VariedRun whole = _scratch.Rate(book, options);
        VariedRun run = _scratch.Rate(book, $"{options} --period year --window-z 0.6", rowsPerPeriod);
        Close.To([whole["within"], .. whole.Between], [run["within"], .. run.Between]);

        double Error(TreeRow row) => floor + (run["within"] / row.Weight);
        List<TreeRow> kept = [];
        foreach (IGrouping<int, TreeRow> risk in book.Rows.GroupBy(row => row.Path[^1]))
        {
            double signal = 0;
            foreach (TreeRow[] period in risk.Chunk(rowsPerPeriod).Reverse().TakeWhile(_ => signal / (signal + 1) < 0.6))
            {
                kept.AddRange(period);
                signal += period.Sum(row => run.Between[^1] / Error(row));
            }
        }

        Assert.InRange(kept.Count, 1, book.Rows.Length - 1);
        Assert.Contains($"keeps {kept.Count} of {book.Rows.Length} observations", run.Tool.Out, StringComparison.Ordinal);
        run.AssertOracle(book with { Rows = [.. kept] }, path => run.Between[path.Length - 1], Error);
    }

    [Theory]
    [InlineData("ohlsson")]
    [InlineData("reml")]
    public void The_ceiling_raises_the_between_variance_only_where_K_is_beyond_it(string estimator)
    {
        var book = TreeBook.Ragged(5, 2, top: 8);
        VariedRun free = _scratch.Rate(book, $"--estimator {estimator}");
        Close.To(free.Column("premium"), _scratch.Rate(book, $"--estimator {estimator} --max-k 1000").Column("premium"));
        VariedRun run = _scratch.Rate(book, $"--estimator {estimator} --max-k 0.5");
        Close.To(free["within"] / 0.5, run.Between[1]);
        run.AssertOracle(book, path => run.Between[path.Length - 1], row => run["within"] / row.Weight);
    }

    [Theory]
    [InlineData("log", 0, "")]
    [InlineData("0.5", 0.5, "")]
    [InlineData("-1.5", -1.5, "")]
    [InlineData("log", 0, "--variance-floor 0")]
    [InlineData("0.3", 0.3, "--variance-floor 0")]
    public void A_transform_is_the_plain_fit_of_transformed_rows_turned_back_and_balanced(string name, double power, string more)
    {
        var book = TreeBook.Ragged(7, 3);
        double Back(double fitted) => power == 0 ? Math.Exp(fitted) : Math.Pow(fitted, 1 / power);
        VariedRun plain = _scratch.Rate(
            book.With(row => row with { Ratio = power == 0 ? Math.Log(row.Ratio) : Math.Pow(row.Ratio, power) }), "");
        VariedRun run = _scratch.Rate(book, $"--transform {name} {more}");
        double factor = book.Rows.Sum(row => row.Weight * row.Ratio)
            / plain.Risks.Values.Sum(risk => risk["weight"] * Back(risk["premium"]));
        Close.To(factor, run["balance_factor"]);
        foreach ((int level, int node) in plain.Levels.SelectMany((nodes, level) => nodes.Keys.Select(node => (level, node))))
        {
            Dictionary<string, double> fitted = plain.Levels[level][node], result = run.Levels[level][node];
            double premium = fitted["premium"], slope =
                (Back(premium * (1 + 1e-5)) - Back(premium * (1 - 1e-5))) / (2e-5 * premium);
            Close.To(
                [fitted["z"], factor * Back(premium), factor * Back(fitted["complement"])],
                [result["z"], result["premium"], result["complement"]]);
            Close.To(fitted["mse"] * Math.Pow(factor * slope, 2), result["mse"], 1e-7);
            if (fitted["weight"] > 0)
            {
                Close.To(Back(fitted["mean"]), result["mean"]);
                Close.To(book.Rows.Where(row => row.Path[level] == node).Mean(), result["experience"]);
            }
        }
    }

    [Theory]
    [InlineData(4, 1)]
    [InlineData(60, -1)]
    public void Steins_factor_uses_the_unfloored_variance_and_its_error_is_exact(double within, int sign)
    {
        TreeBook book = VariedBook.Draw(3, [1], 12, 3, floor: 0, within: 4);
        VariedRun plain = _scratch.Rate(book, $"--within {within}"), run = _scratch.Rate(book, $"--within {within} --stein");
        double[] means = plain.Column("mean"), errors = [.. plain.Column("weight").Select(weight => within / weight)];
        double total = errors.Sum(v => 1 / v), between = plain.Between[0];
        double raw = (means.Zip(errors, (m, v) => Math.Pow(m - book.Rows.Mean(), 2) / v).Sum() - 11)
            / (total - (errors.Sum(v => 1 / (v * v)) / total));
        Assert.Equal(sign, Math.Sign(raw));
        double[] shares = [.. errors.Select(v => 1 / (between + v) / errors.Sum(other => 1 / (between + other)))];
        for (int i = 0; i < 12; i++)
        {
            double z = raw + errors[i] <= 0 ? 0 : 1 - Math.Min(1, 9.0 / 11 * errors[i] / (raw + errors[i]));
            double[] factors = [.. shares.Select((share, j) => ((1 - z) * share) + (i == j ? z : 0))];
            double mse = factors.Select((f, j) => (f * f * errors[j]) + (Math.Pow(f - (i == j ? 1 : 0), 2) * between)).Sum();
            Close.To(
                [z, factors.Zip(means, (f, m) => f * m).Sum(), mse],
                [run.Risks[i]["z"], run.Risks[i]["premium"], run.Risks[i]["mse"]],
                floor: 1);
        }
    }

    /// <summary>On 4,000 books of 10 risks with 5 rows each, whose true 1 − z is 1/6 or 5/6.</summary>
    [Theory]
    [InlineData(1.0)]
    [InlineData(0.04)]
    public void Steins_correction_removes_the_bias_of_z_but_hardly_any_error(double between)
    {
        var random = new Random(4);
        double[] errors = [0, 0], rests = [0, 0];
        double Draw(double variance) => MathNet.Numerics.Distributions.Normal.Sample(random, 0, Math.Sqrt(variance));
        for (int trial = 0; trial < 4000; trial++)
        {
            double[] truth = [.. Enumerable.Range(0, 10).Select(_ => Draw(between))];
            var book = TreeBook.Flat([.. truth.Select(mean => Enumerable.Range(0, 5).Select(_ => mean + Draw(1)).ToArray())]);
            for (int stein = 0; stein < 2; stein++)
            {
                Rated rated = book.Rate(stein == 1 ? "stein=true" : "");
                errors[stein] += rated.Premiums.Zip(truth, (premium, mean) => Math.Pow(premium - mean, 2)).Average() / 4000;
                rests[stein] += (1 - rated.Z[0]) / 4000;
            }
        }

        if (between == 1)
        {
            Close.To(1.0 / 6, rests[1], 0.03);
            Assert.True(rests[0] > 1.2 / 6);
            Close.To(errors[0], errors[1], 0.02);
        }
        else
        {
            Assert.True(errors[1] > 1.1 * errors[0]);
        }
    }
}
