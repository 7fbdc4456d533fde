using Credibility.Core;
using Credibility.Core.Scalar;
using Credibility.Tests.Support;

namespace Credibility.Tests.Hierarchical;

public class EdgeRuleTests
{
    public static TheoryData<string> Estimators => ["ohlsson", "buhlmann-gisler", "iterative", "reml"];

    [Theory]
    [MemberData(nameof(Estimators))]
    public void Without_within_variance_each_risk_pays_its_own_mean(string estimator)
    {
        Rated rated = TreeBook.Flat([1, 1], [5, 5], []).Rate($"estimator={estimator}");
        Assert.Equal([1, 1, 0], rated.Z);
        Close.To([1, 5, 3], rated.Premiums);
        Close.To(8, rated.Between[0], 1e-7);
    }

    [Theory]
    [MemberData(nameof(Estimators))]
    public void Without_any_variance_below_it_a_group_is_known_exactly(string estimator)
    {
        TreeBook book = TreeBook.Ragged(3, depth: 3, top: 2).With(row => row with { Ratio = row.Path[0] == 0 ? 0.1 : 0.7 });
        Rated rated = book.Rate($"estimator={estimator}");
        Close.To([0.18, 0, 0], rated.Between, 1e-7);
        Assert.All(book.Rows, row => Assert.Equal(row.Ratio, rated.Premiums[row.Path[^1]]));
        Assert.All(rated.Levels[^1][PremiumMap.Mse], mse => Assert.Equal(0, mse));
    }

    [Theory]
    [MemberData(nameof(Estimators))]
    public void A_book_without_claims_pays_nothing(string estimator) =>
        Assert.Equal([0, 0], TreeBook.Flat([0, 0], [0]).Rate($"estimator={estimator} within=poisson").Premiums);

    [Theory]
    [InlineData("ohlsson", "-24.5")]
    [InlineData("buhlmann-gisler", "-24.5")]
    [InlineData("iterative", "-24.5")]
    [InlineData("reml", "most likely at 0")]
    public void A_floored_estimate_is_reported(string estimator, string says)
    {
        Rated rated = TreeBook.Flat([0, 10], [1, 11]).Rate($"estimator={estimator}");
        Assert.Equal([0], rated.Between);
        Close.To([5.5, 5.5], rated.Premiums);
        Assert.Contains(says, Assert.Single(rated.Fit.Warnings).Message);
    }

    [Theory]
    [MemberData(nameof(Estimators))]
    public void A_level_of_only_children_is_merged_with_its_parents(string estimator)
    {
        TreeBook flat = TreeBook.Flat([1, 3], [5, 7], [9, 11]);
        var doubled = new TreeBook(
            [[0, 0, 0], [0, 1, 2]], flat.With(row => row with { Path = [row.Path[0], row.Path[0]] }).Rows);
        Rated rated = doubled.Rate($"estimator={estimator}");
        Close.To([15, 0], rated.Between, 1e-7);
        Close.To([2.25, 6, 9.75], rated.Premiums, 1e-7);
        Assert.Contains("'level1' is set to 0", Assert.Single(rated.Fit.Warnings).Message);
    }

    [Fact]
    public void Books_that_cannot_support_the_model_name_the_cure()
    {
        Refused(TreeBook.Flat([1], [2]), "", "--within");
        Refused(TreeBook.Flat([1, 2], []), "", "--between");
        Refused(TreeBook.Flat([], []), "within=1 between=1", "No row has a weight");
        Refused(TreeBook.Flat([-1], [-2]), "within=poisson", "-1.5");
        Refused(TreeBook.Flat([1e200, -1e200], [1, 2]), "", "too large");
    }

    [Fact]
    public void Given_parameters_rate_a_book_without_observations()
    {
        Rated rated = TreeBook.Flat([], []).Rate("mean=3 mean-variance=2 within=1 between=5 estimator=reml");
        Assert.Equal([3, 3], rated.Premiums);
        Assert.Equal([7, 7], rated.Levels[0][PremiumMap.Mse]);
    }

    [Fact]
    public void Poisson_gives_the_bonus_malus_factor()
    {
        var fleet = new TreeBook([[0]], [new([0], 20, 15 / 20.0)]);
        Close.To(8 / 9.0, fleet.Rate("mean=1 within=poisson between=0.04").Premiums[0]);
        Close.To(4, TreeBook.Flat([1], [2], [9]).Rate("within=poisson").Within);
    }

    private static void Refused(TreeBook book, string options, string says)
    {
        CredibilityException error = Assert.Throws<CredibilityException>(() => book.Rate(options));
        Assert.Equal(Failure.Model, error.Failure);
        Assert.Contains(says, error.Message);
    }
}
