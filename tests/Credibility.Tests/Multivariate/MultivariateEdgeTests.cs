using System.Globalization;
using System.Text.Json.Nodes;
using Credibility.Tests.Support;

namespace Credibility.Tests.Multivariate;

public sealed class MultivariateEdgeTests : IDisposable
{
    /// <summary>Only risk 1 has weight in <c>few</c>, each risk has one row with weight in <c>once</c>.</summary>
    private const string Book = """
        risk,w,a,b,c,total,flat,scaled,none,few,once,a_b
        1,0.3,1,7,2,8,4,0.21,0,1,1,5
        1,1.7,2,3,9,5,4,1.19,0,2,0,1
        1,3.1,4,4,1,8,4,2.17,0,1,0,2
        2,0.9,9,1,3,10,6,0.63,0,0,1,7
        2,2.3,7,2,8,9,6,1.61,0,0,0,3
        3,1.1,3,9,4,12,5,0.77,0,0,1,3
        3,0.7,5,8,4,13,5,0.49,0,0,0,9
        4,1.3,12,15,1,27,2,0.91,0,0,1,4
        4,1.9,14,11,6,25,2,1.33,0,0,0,8
        5,1.3,6,20,7,26,2,0.91,0,0,1,1

        """;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("--ratio a,c,b,total --weight w", 4, "'total' is a linear function of 'a' and 'b'")]
    [InlineData("--ratio a,c,b,total --weight w --estimator reml", 4, "'total' is a linear function of 'a' and 'b'")]
    [InlineData("--ratio a,b,total --weight w,w,w", 4, "'total' is a linear function of 'a' and 'b'")]
    [InlineData("--ratio a,flat --weight w", 4, "'flat' does not vary within any risk")]
    [InlineData("--loss a,scaled --weight w,w", 4, "'scaled' does not vary within any risk")]
    [InlineData("--ratio a,b --weight w,none", 4, "'b' has no observations")]
    [InlineData("--ratio a,b --weight w,few", 4, "Only one risk has observations of 'b'")]
    [InlineData("--ratio a,b --weight w,once", 4, "No risk has two observations of 'b'")]
    [InlineData("--ratio a,b,c --weight few --between 1,1,1", 4, "too few")]
    [InlineData("--ratio a,b --within 1,2,2,4", 2, "'b' is a linear function of 'a'")]
    [InlineData("--ratio a,b --within 1,0", 2, "gives 'b' no variance")]
    [InlineData("--ratio a,b --weight w,w --within 1,0.5,0.5,4", 2, "diagonal")]
    [InlineData("--ratio a,b --combine 1", 2, "--combine needs a number for each of a, b")]
    [InlineData("--ratio a,b --combine 1,x", 2, "--combine needs a number")]
    [InlineData("--ratio a,b --estimator iterative", 2, "ohlsson, reml")]
    [InlineData("--ratio a,b,a_b --matrices", 2, "'mse_a_b'")]
    [InlineData("--ratio a,b,c,d,e,f,g,h,i,j,k,l,m,n,o,p,q", 2, "16")]
    public void What_cannot_be_fitted_is_refused_by_name(string options, int exitCode, string phrase) =>
        Run(options).Run.Failed(exitCode, phrase);

    [Fact]
    public void Ohlsson_is_refused_with_more_than_one_level() => Rated
        .Try(_scratch, Book, "--model", "multivariate", "--levels", "flat,risk", "--ratio", "a,b", "--estimator", "ohlsson")
        .Run.Failed(2, "one level", "reml");

    [Fact]
    public void A_file_fitted_on_other_measures_is_refused()
    {
        string file = Run("--ratio a,b").ParametersPath, onTariff = Run("--ratio a,b --prior w --power 2").ParametersPath;

        Run($"--ratio b,a --parameters {file}").Run.Failed(2, "fitted on the measures a,b");
        Run($"--ratio a,b --prior w --parameters {onTariff}").Run.Failed(2, "--power 2");
    }

    [Fact]
    public void With_every_parameter_given_a_measure_needs_no_observations()
    {
        Rated rated = Run("--ratio a,b --weight few,none --mean 1,10 --within 4,1 --between 1,0.5,0.5,2");

        // Risk 1 has a mean of 2.25 on a weight of 4, so z is 1/2 and b moves half as far as a.
        Close.To([1.625, 1, 1, 1, 1], rated.Column("premium_a"));
        Close.To([10.3125, 10, 10, 10, 10], rated.Column("premium_b"));
        Close.To([1.875, 2, 2, 2, 2], rated.Column("mse_b"));
    }

    [Theory]
    [InlineData("ohlsson")]
    [InlineData("reml")]
    public void Measures_that_no_risks_share_get_no_covariance_and_a_warning(string estimator)
    {
        Rated rated = Rated.Of(
            _scratch,
            "risk,v,a,w,b\n1,1,1,,\n1,1,2,,\n2,1,7,,\n2,1,9,,\n3,,,1,3\n3,,,1,4\n4,,,1,20\n4,,,1,23\n",
            "--model", "multivariate", "--levels", "risk", "--ratio", "a,b", "--weight", "v,w", "--estimator", estimator);

        Close.To([20.5, 0, 0, 160.75], rated.Variances.Between[0].ToRowMajorArray(), 1e-6, floor: 1);
        Assert.Contains("both 'a' and 'b'", rated.Run.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_level_that_cannot_be_told_from_its_parent_gets_no_variance()
    {
        string[] model = ["--model", "multivariate", "--ratio", "a,b", "--estimator", "reml"];

        Rated nested = Rated.Of(_scratch, Book, [.. model, "--levels", "none,risk"]);

        Assert.Contains("'none'", nested.Run.Error, StringComparison.Ordinal);
        Close.To([0, 0, 0, 0], nested.Variances.Between[0].ToRowMajorArray());
        Close.To(Rated.Of(_scratch, Book, [.. model, "--levels", "risk"]).Column("premium_a"), nested.Column("premium_a"), 1e-6);
    }

    [Fact]
    public void Reml_warns_of_a_singular_between_matrix_whatever_the_units()
    {
        // The means of two risks lie on a line; those of three do not.
        const string Pair = "risk,a,b\n1,1,2e9\n1,2,1e9\n1,3,4e9\n2,11,21e9\n2,14,22e9\n2,12,25e9\n";
        string[] model = ["--model", "multivariate", "--levels", "risk", "--ratio", "a,b", "--estimator", "reml"];

        Assert.Contains("singular, of rank 1 in 2", Rated.Of(_scratch, Pair, model).Run.Error, StringComparison.Ordinal);
        Assert.Empty(Rated.Of(_scratch, Pair + "3,1,30e9\n3,2,33e9\n", model).Run.Error);
        Assert.Empty(Rated.Of(_scratch, Pair, [.. model, "--between", "1,1e9,1e9,1e18"]).Run.Error);
    }

    [Fact]
    public void A_search_that_does_not_converge_says_so_everywhere()
    {
        // Four measures in step, with so little noise that the likelihood's slopes are mostly rounding.
        IEnumerable<string> rows =
            from risk in Enumerable.Range(0, 9)
            from t in Enumerable.Range(0, 3)
            let ratios = Enumerable.Range(0, 4).Select(j => (((risk % 3 * 2) + (risk / 3)) * (j + 1))
                + (((((risk * 7) + (t * t * (j + 3)) + (j * j * risk * t) + (j * t)) % 13) - 6) * 1e-5))
            let cells = ratios.Select(ratio => ratio.ToString(CultureInfo.InvariantCulture))
            select $"{risk % 3},{risk},{string.Join(',', cells)}\n";

        Rated rated = Rated.Of(
            _scratch,
            "group,risk,a,b,c,d\n" + string.Concat(rows),
            "--model", "multivariate", "--levels", "group,risk", "--ratio", "a,b,c,d");

        Assert.Contains("NOT converged", rated.Run.Out, StringComparison.Ordinal);
        Assert.Contains("did not converge", rated.Run.Error, StringComparison.Ordinal);
        Assert.False((bool)rated.Parameters["converged"]!);
        Assert.False((bool)JsonNode.Parse(File.ReadAllText(Path.Combine(rated.Folder, "run.json")))!["converged"]!);
    }

    [Fact]
    public void The_columns_and_parameters_have_their_published_names()
    {
        Rated rated = Run("--loss a,b --weight w --combine 1,1");

        Assert.Equal(
            "risk,observations,weight_a,mean_a,premium_a,mse_a,weight_b,mean_b,premium_b,mse_b,premium,mse",
            string.Join(',', rated.Premiums[0].Keys));
        Close.To(7 / 5.1, rated.Column("mean_a")[0]);
        Assert.Equal("ohlsson", (string)rated.Parameters["estimator"]!);
        Assert.True(JsonNode.DeepEquals(JsonNode.Parse("""["a", "b"]"""), rated.Parameters["measures"]));
    }

    [Fact]
    public void Sixteen_measures_are_rated()
    {
        MeasureBook book = MeasureBook.Draw(1, 16, sharesWeight: true, groups: 1, risks: 9);

        Rated rated = Rated.Of(_scratch, book, book.TrueVariances);

        (double premium, double mse) = book.Predict(book.Oracle(book.Truth, null), null, 0, 3, book.Unit(15));
        Dictionary<string, double> risk = rated.Premiums.Single(row => row["risk"] == 3);
        Close.To([premium, mse], [risk["premium_x15"], risk["mse_x15"]]);
    }

    private Rated Run(string options) =>
        Rated.Try(_scratch, Book, ["--model", "multivariate", "--levels", "risk", .. options.Split(' ')]);
}
