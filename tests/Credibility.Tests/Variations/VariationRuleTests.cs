using Credibility.Tests.Hierarchical;
using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;

namespace Credibility.Tests.Variations;

/// <summary>Frozen parameters, the tariff, refusals and degenerate books.</summary>
public sealed class VariationRuleTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(1, "--stein --transform 0.5", "")]
    [InlineData(1, "--stein --within 900", "")]
    [InlineData(1, "--stein --variance-floor estimate", "")]
    [InlineData(3, "--transform log --max-k 0.5", "")]
    [InlineData(2, "--variance-floor estimate --within poisson", "")]
    [InlineData(3, "--variance-floor estimate --window-z 0.6 --transform log", "--period year --prior tariff")]
    [InlineData(2, "--window-z 0.6 --max-k 9 --transform -1", "--period year --between-per-group")]
    public void Frozen_parameters_reproduce_the_premiums(int depth, string fitted, string always)
    {
        var book = TreeBook.Ragged(31, depth, top: 8);
        VariedRun run = _scratch.Rate(book, $"{fitted} {always}");
        VariedRun frozen = _scratch.Rate(book, $"--parameters {Freeze()} {always}");
        Close.To(run.Column("premium"), frozen.Column("premium"));
        Close.To(run.Column("z"), frozen.Column("z"));
        Assert.DoesNotContain("was not used", frozen.Tool.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("--stein")]
    [InlineData("--transform log --variance-floor estimate")]
    public void A_frozen_premium_does_not_depend_on_the_other_risks(string options)
    {
        var book = TreeBook.Ragged(32, 1, top: 12);
        double premium = _scratch.Rate(book, options).Risks[0]["premium"];
        TreeBook alone = new([[0]], [.. book.Rows.Where(row => row.Path[0] == 0)]);
        Close.To(premium, _scratch.Rate(alone, $"--parameters {Freeze()}").Risks[0]["premium"]);
    }

    [Fact]
    public void The_tariff_applies_before_the_variations()
    {
        const string Options = "--transform log --variance-floor 0.001 --window-z 0.6 --period year --between-per-group";
        var book = TreeBook.Ragged(33, 2, top: 8);
        Close.To(
            _scratch.Rate(book.With(row => new(row.Path, row.Weight * 2, row.Ratio / 2)), Options).Column("premium"),
            _scratch.Rate(book, Options + " --prior tariff").Column("premium"));
    }

    [Theory]
    [InlineData("--between-per-group", "", "cannot be frozen")]
    [InlineData("--transform log", "--transform 0.5", "fitted on log x, not on x^0.5")]
    [InlineData("", "--transform log", "fitted on x itself")]
    public void Parameters_that_do_not_carry_over_are_refused(string fitted, string options, string message)
    {
        var book = TreeBook.Ragged(34, 2);
        _scratch.Rate(book, fitted);
        _scratch.Try(book, $"--parameters {Freeze()} {options}").Failed(2, message);
    }

    [Theory]
    [InlineData(1, "--between-per-group", 2, "two --levels")]
    [InlineData(2, "--between-per-group --estimator reml", 2, "moment estimates")]
    [InlineData(2, "--between-per-group --within 0", 4, "within variance is 0")]
    [InlineData(2, "--stein", 2, "one level")]
    [InlineData(1, "--stein", 4, "more than 3 risks")]
    [InlineData(1, "--stein --max-k 3", 2, "Choose one")]
    [InlineData(1, "--window-z 0.9", 2, "--period")]
    [InlineData(1, "--window-z 1 --period year", 2, "below 1")]
    [InlineData(1, "--max-k 0", 2, "above 0")]
    [InlineData(1, "--variance-floor -1", 2, "negative")]
    [InlineData(1, "--transform 0", 2, "takes log")]
    [InlineData(1, "--transform log --within poisson", 2, "transformed counts")]
    [InlineData(1, "--transform log --mean 5000", 4, "on that scale")]
    [InlineData(1, "--balance-factor 1", 2, "needs --transform")]
    public void What_makes_no_sense_is_refused(int depth, string options, int exitCode, string message) =>
        _scratch.Try(TreeBook.Ragged(35, depth, top: 3), options).Failed(exitCode, message);

    [Fact]
    public void Equal_weights_cannot_show_a_floor()
    {
        TreeBook book = VariedBook.Draw(5, [1], 30, 4, floor: 1, within: 1, equalWeights: true);
        VariedRun run = _scratch.Rate(book, "--variance-floor estimate");
        Assert.Contains("too nearly equal", run.Tool.Error, StringComparison.Ordinal);
        Assert.Equal(0, run["variance_floor"]);
        Close.To(_scratch.Rate(book, "").Column("premium"), run.Column("premium"));
    }

    [Theory]
    [InlineData("--variance-floor estimate")]
    [InlineData("--window-z 0.9 --period year")]
    [InlineData("--transform 2")]
    [InlineData("--stein")]
    public void Constant_histories_are_fully_credible(string options) => Close.To(
        [0, 2, 3, 5], _scratch.Rate(TreeBook.Flat([0, 0], [2, 2], [3, 3, 3], [5]), options).Column("premium"));

    [Fact]
    public void A_ratio_that_the_transform_cannot_take_is_invalid()
    {
        string input =
            _scratch.Write("rows.csv", "risk,year,weight,ratio\n1,1,1,2\n1,2,1,0\n1,3,1,4\n2,1,1,5\n2,1,1,-1\n2,2,1,9\n");
        ToolRun Run(string options) => Books.Run(input, _scratch["out"], options, "risk");
        Run("--transform log").Failed(3, "rows.csv, row 2", "ratio of 0", "--transform 0.5");
        Run("--transform 0.5").Failed(3, "rows.csv, row 5", "negative ratio");
        Run("--transform 0.5 --sum-periods --period year").Succeeded();
        Run("--transform log --sum-periods --period year").Failed(3, "period 2", "ratio of 0");
        Run("--transform log --on-invalid skip").Succeeded();
        Assert.Equal(["2", "5"], Books.Lines($"select \"row\" from {Books.Table(_scratch["out"], "rejected")}"));

        // A history holds raw rows, and those kept without the rule must not serve a job that has it.
        Run($"--variance-floor 1 --state {_scratch["state"]}").Succeeded();
        Run($"--variance-floor 1 --state {_scratch["state"]} --transform log").Failed(3, "row 2");
    }

    private string Freeze() => _scratch.Write("frozen.json", File.ReadAllText(_scratch["out/parameters.json"]));
}
