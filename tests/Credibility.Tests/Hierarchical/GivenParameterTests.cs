using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Tests.Support;

namespace Credibility.Tests.Hierarchical;

public class GivenParameterTests
{
    private static readonly TreeBook s_book = TreeBook.Ragged(7, depth: 2, top: 8);

    [Theory]
    [InlineData("")]
    [InlineData("estimator=reml")]
    [InlineData("within=poisson")]
    [InlineData("mean=9 mean-variance=0.5")]
    public void Frozen_parameters_reproduce_the_premiums(string options)
    {
        Rated fitted = s_book.Rate(options);
        Assert.Equal(fitted.Premiums, s_book.Rate(file: fitted.Fit.Parameters.ToJsonString()).Premiums);
    }

    [Fact]
    public void Options_override_the_file_entry_by_entry()
    {
        const string File = """{ "mean": 8, "within": 2, "between": [3, 4] }""";
        Rated rated = s_book.Rate("within=5 between=,6", File);
        Assert.Equal([8, 5, 3, 6], [rated.Mean, rated.Within, .. rated.Between]);
        Assert.Equal(
            s_book.Rate().Premiums, s_book.Rate("mean=estimate within=estimate between=estimate,estimate", File).Premiums);
    }

    [Theory]
    [InlineData("ohlsson")]
    [InlineData("iterative")]
    [InlineData("reml")]
    public void Giving_one_variance_its_estimate_leaves_the_other_where_it_was(string estimator)
    {
        double[] free = s_book.Rate($"estimator={estimator}").Between;
        double[] partly = s_book.Rate($"estimator={estimator}", $$"""{ "between": [null, {{free[1]:R}}] }""").Between;
        Close.To(free[0], partly[0], 1e-7);
        Assert.Equal(free[1], partly[1]);
    }

    [Fact]
    public void The_summary_shows_K_and_what_was_given()
    {
        IReadOnlyList<SummaryTable> summary = s_book.Rate("within=6 between=0.5,2").Fit.Summary;
        Assert.Equal("estimated", summary[0].Rows[0][2].Text);
        Assert.Equal<SummaryCell>(["level0", 0.5, 4, "given"], summary[1].Rows[0]);
        Assert.Equal<SummaryCell>(["level1", 2, 3, "given"], summary[1].Rows[1]);
    }

    [Theory]
    [InlineData("between=1", null, "level0, level1")]
    [InlineData("between=1,-2", null, "negative")]
    [InlineData("within=lots", null, "--within")]
    [InlineData("mean=NaN", null, "--mean")]
    [InlineData("mean-variance=1", null, "add --mean")]
    [InlineData("mean=-1 within=poisson", null, "above 0")]
    [InlineData("estimator=best", null, "buhlmann-gisler")]
    [InlineData("", """{ "between": [1, 2, 3] }""", "--parameters")]
    [InlineData("", """{ "betwen": [1, 2] }""", "gives no parameter")]
    [InlineData("", """{ "mean": [1, 2] }""", "\"mean\"")]
    [InlineData("", """{ "mean": 1, "tariff_power": 1 }""", "--prior")]
    public void Wrong_parameters_are_refused(string options, string? file, string says)
    {
        CredibilityException error = Assert.Throws<CredibilityException>(() => s_book.Rate(options, file));
        Assert.Equal(Failure.Usage, error.Failure);
        Assert.Contains(says, error.Message);
    }

    [Fact]
    public void Poisson_needs_a_tariff_of_power_one()
    {
        ModelSettings settings = s_book.Settings("within=poisson") with { TariffPower = 2 };
        Assert.Contains("--power 1", Assert.Throws<CredibilityException>(() => s_book.Rate(settings)).Message);
    }
}
