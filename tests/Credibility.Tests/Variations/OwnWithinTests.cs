using Credibility.Tests.Hierarchical;
using Credibility.Tests.Support;
using MathNet.Numerics.Distributions;

namespace Credibility.Tests.Variations;

public sealed class OwnWithinTests : IDisposable
{
    private const string Finding = "[within-follows-mean]";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(1, "")]
    [InlineData(3, "")]
    [InlineData(2, "--within 7")]
    [InlineData(2, "--estimator reml")]
    [InlineData(2, "--between-per-group --max-k 20")]
    public void Each_variance_is_Jewells_and_the_premiums_meet_the_oracle(int depth, string options)
    {
        TreeBook book = Uneven(depth);
        VariedRun run = _scratch.Rate(book, $"--within-per-risk {options}");
        Dictionary<int, (double F, double S)> own = book.Rows.GroupBy(row => row.Path[^1]).Where(risk => risk.Count() > 1)
            .ToDictionary(risk => risk.Key, risk => (
                risk.Count() - 1.0,
                risk.Sum(row => row.Weight * Math.Pow(row.Ratio - risk.Mean(), 2)) / (risk.Count() - 1)));
        double freedom = own.Values.Sum(risk => risk.F), pooled = own.Values.Sum(risk => risk.F * risk.S) / freedom;
        double q = own.Values.Sum(risk => risk.F * risk.S * risk.S * risk.F / (risk.F + 2)) / freedom;
        double within = options == "--within 7" ? 7 : pooled;
        double Variance(int risk)
        {
            (double f, double s) = own.GetValueOrDefault(risk);
            double c = f / (f + (2 * q / (q - (pooled * pooled))));
            return (c * s) + ((1 - c) * within);
        }

        Assert.True(q > pooled * pooled);
        Close.To([.. book.Parents[^1].Select((_, risk) => Variance(risk))], run.Column("within"));
        run.AssertOracle(
            book,
            path => path.Length == depth
                ? run.Risks[path[^1]].GetValueOrDefault("between", run.Between[^1])
                : run.Between[path.Length - 1],
            row => Variance(row.Path[^1]) / row.Weight);
    }

    [Fact]
    public void The_between_variance_uses_each_risks_own_error()
    {
        VariedRun run = _scratch.Rate(Uneven(1), "--within-per-risk");
        (double P, double M)[] risks =
        [
            .. run.Risks.Values.Where(risk => risk["weight"] > 0).Select(risk => (risk["weight"] / risk["within"], risk["mean"])),
        ];
        double total = risks.Sum(risk => risk.P), mean = risks.Sum(risk => risk.P * risk.M) / total;
        double b = risks.Sum(risk => risk.P * Math.Pow(risk.M - mean, 2)) - (risks.Length - 1);
        Close.To(b / (total - (risks.Sum(risk => risk.P * risk.P) / total)), run.Between[0]);
    }

    [Theory]
    [InlineData("")]
    [InlineData("--transform 0.5")]
    public void A_frozen_premium_is_the_same_without_the_other_risks(string options)
    {
        TreeBook book = Uneven(1).With(row => row with { Ratio = row.Ratio + 50 });
        double premium = _scratch.Rate(book, $"--within-per-risk {options}").Risks[0]["premium"];
        string frozen = _scratch.Write("frozen.json", File.ReadAllText(_scratch["out/parameters.json"]));
        TreeBook alone = new([[0]], [.. book.Rows.Where(row => row.Path[0] == 0)]);
        Close.To(premium, _scratch.Rate(alone, $"--parameters {frozen}").Risks[0]["premium"]);
    }

    [Fact]
    public void Equal_variances_give_the_ordinary_premiums()
    {
        var book = TreeBook.Flat([1, 2, 3], [4, 5, 6], [9, 8, 7], [2]);
        Close.To(_scratch.Rate(book, "").Column("premium"), _scratch.Rate(book, "--within-per-risk").Column("premium"));
    }

    [Fact]
    public void On_normal_noise_the_error_falls_and_nothing_is_reported()
    {
        var random = new Random(2);
        double[] means = [.. Enumerable.Range(0, 1500).Select(_ => Normal.Sample(random, 10, 1))];
        var book = TreeBook.Flat(
        [
            .. means.Select(mean =>
                Normal.Samples(random, mean, 2 * Math.Exp(Normal.Sample(random, 0, 0.5))).Take(8).ToArray()),
        ]);
        double Error(VariedRun run) => run.Column("premium").Zip(means).Sum(risk => Math.Pow(risk.First - risk.Second, 2));
        VariedRun own = _scratch.Rate(book, "--within-per-risk");
        Assert.InRange(Error(own) / Error(_scratch.Rate(book, "")), 0.75, 0.95);
        Assert.DoesNotContain(Finding, own.Tool.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void Means_of_both_signs_are_not_taken_for_skewed_losses()
    {
        var random = new Random(5);
        for (int draw = 0; draw < 20; draw++)
        {
            var book = TreeBook.Flat(
            [
                .. Enumerable.Range(0, 20).Select(_ => Normal.Samples(
                    random, Normal.Sample(random, 0.3, 0.5), Math.Exp(Normal.Sample(random, 0, 0.7))).Take(4).ToArray()),
            ]);
            Assert.DoesNotContain(Finding, _scratch.Try(book, "--within-per-risk").Succeeded().Error, StringComparison.Ordinal);
        }
    }

    [Fact]
    public void One_large_claim_in_a_small_book_is_reported()
    {
        var book = TreeBook.Flat([1, 2, 3], [2, 3, 1], [3, 5, 4], [2, 1, 2], [4, 2, 3], [1, 90, 2]);
        Assert.Contains(Finding, _scratch.Try(book, "--within-per-risk").Succeeded().Error, StringComparison.Ordinal);
    }

    [Fact]
    public void On_skewed_losses_the_run_states_the_shortfall()
    {
        var random = new Random(3);
        var book = TreeBook.Flat(
        [
            .. Enumerable.Range(0, 400).Select(_ => Gamma.Samples(random, 1, 1 / Gamma.Sample(random, 5, 5)).Take(6).ToArray()),
        ]);
        VariedRun run = _scratch.Rate(book, "--within-per-risk");
        double shortfall = 1 - (run.Column("premium").Average() / book.Rows.Mean());
        Assert.Contains(FormattableString.Invariant($"by {100 * shortfall:F1}%"), run.Tool.Error, StringComparison.Ordinal);
        Assert.Contains(Finding, run.Tool.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("--within poisson", 2)]
    [InlineData("--stein", 2)]
    [InlineData("--full-mse", 2)]
    [InlineData("--variance-floor 1", 2)]
    [InlineData("--window-z 0.5 --period year", 2)]
    [InlineData("--within 0", 4)]
    public void What_needs_one_variance_is_refused(string options, int exitCode)
    {
        ToolRun run = _scratch.Try(Uneven(1), $"--within-per-risk {options}");
        Assert.Equal(exitCode, run.ExitCode);
        Assert.Contains("--within-per-risk", run.Error, StringComparison.Ordinal);
    }

    /// <summary>Every third risk has its rows spread three times as widely.</summary>
    private static TreeBook Uneven(int depth)
    {
        var book = TreeBook.Ragged(50 + depth, depth, top: depth == 1 ? 40 : 12);
        ILookup<int, TreeRow> risks = book.Rows.ToLookup(row => row.Path[^1]);
        return book.With(row => row with
        {
            Ratio = row.Ratio + (row.Path[^1] % 3 == 0 ? 2 * (row.Ratio - risks[row.Path[^1]].Mean()) : 0) + (row.Path[^1] % 4),
        });
    }
}
