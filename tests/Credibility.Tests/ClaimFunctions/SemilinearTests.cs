using System.Text.Json.Nodes;
using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;
using static Credibility.Tests.ClaimFunctions.ClaimBook;

namespace Credibility.Tests.ClaimFunctions;

public sealed class SemilinearTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void OnHeavyTailsBothFormsBeatBuhlmann(int seed)
    {
        using ClaimBook book = HeavyTailed(seed, 4000, _ => 6, out double[] means);
        double plain = Error("--levels risk"), trimmed = Error(Semilinear), optimal = Error($"{Semilinear} --optimal");
        Assert.True(Math.Max(trimmed, optimal) < 0.85 * plain, $"Bühlmann {plain}, trimmed {trimmed}, optimal {optimal}");

        double Error(string options)
        {
            book.Rate(options).Succeeded();
            return book.Column("premium").Zip(means, (premium, mean) => (premium - mean) * (premium - mean)).Average();
        }
    }

    [Theory]
    [InlineData("--trim 120")]
    [InlineData("--optimal --grid 20,60,150")]
    public void PremiumsAreTheBestLinearPredictions(string form)
    {
        using ClaimBook book = Ragged();
        book.Rate($"{Semilinear} {form}").Succeeded();
        JsonNode fit = book.Parameters();
        double[] means = Numbers(fit["function_means"]), covariances = Numbers(fit["function_covariances"]);
        double[] premiums = book.Column("premium"), errors = book.Column("mse");
        int q = means.Length;
        Assert.All(covariances, covariance => Assert.NotEqual(0, covariance));
        for (int risk = 0; risk < 14; risk++)
        {
            var oracle = new DenseOracle(
                [.. book.Claims[risk].SelectMany(Functions)],
                (a, b) => (double)fit["function_between"]![a % q]![b % q]!
                    + (a / q == b / q ? (double)fit["function_within"]![a % q]![b % q]! : 0),
                a => means[a % q]);
            (double premium, double mse) =
                oracle.Predict((double)fit["mean"]!, (double)fit["variance_of_means"]!, a => covariances[a % q]);
            Close.To([premium, mse], [premiums[risk], errors[risk]], 1e-9);
        }

        Close.To(book.Rows.Sum(row => row.Value), book.Rows.Sum(row => premiums[row.Risk]));

        double[] Functions(double x) =>
            q == 1 ? [Math.Min(x, 120)] : [x is > 20 and <= 60 ? 1 : 0, x is > 60 and <= 150 ? 1 : 0, x > 150 ? 1 : 0];
    }

    [Fact]
    public void MomentsAreThoseOfTheAnalysisOfCovariance()
    {
        using ClaimBook book = HeavyTailed(5, 200, _ => 4, out _);
        book.Rate($"{Semilinear} --trim 120").Succeeded();
        object?[] expected = Duck.Query($"""
            select avg(s11), var_samp(f) - avg(s11) / 4, covar_samp(m, f) - avg(s01) / 4
            from (select avg(x) m, avg(least(x, 120)) f, var_samp(least(x, 120)) s11, covar_samp(x, least(x, 120)) s01
                  from {Duck.Quote(book["book.csv"])} group by risk)
            """)[0];
        JsonNode fit = book.Parameters();
        JsonNode?[] found = [fit["function_within"]![0]![0], fit["function_between"]![0]![0], fit["function_covariances"]![0]];
        Close.To([.. expected.Cast<double>()], [.. found.Select(node => (double)node!)]);
    }

    [Fact]
    public void WithoutTrimmingItIsBuhlmann()
    {
        using ClaimBook book = Ragged(700);
        book.Rate("--levels risk", "plain").Succeeded();
        book.Rate($"{Semilinear} --trim 1e9").Succeeded();
        Close.To(book.Column("premium", "plain"), book.Column("premium"));
        Close.To(book.Column("z", "plain"), book.Column("multiplier"));
    }

    [Fact]
    public void APremiumIsTheAverageOfTheWrittenFunctionAndEmptyBinsAreJoined()
    {
        using ClaimBook book = HeavyTailed(4, 300, _ => 5, out _);
        ToolRun run = book.Rate($"{Semilinear} --optimal --grid -5,30,30.0000001,100,1e9").Succeeded();
        Assert.Contains("drops -5, 30.0000001, 1000000000", run.Error, StringComparison.Ordinal);
        Assert.Equal([30, 100], Numbers(book.Parameters()["edges"]));
        double[] values = Numbers(book.Parameters()["function"]!["values"]);
        Close.To(
            [.. book.Claims.Select(own => own.Average(x => values[x switch { <= 30 => 0, <= 100 => 1, _ => 2 }]))],
            book.Column("premium"));
    }

    [Theory]
    [InlineData(" --grid 20,30,40")]
    [InlineData(" --trim 30")]
    public void APremiumNeverFallsAsClaimsRise(string form)
    {
        // The risk whose other claims are the least has the one large claim.
        using var book = new ClaimBook([.. Enumerable.Range(0, 40)
            .Select(risk => new double[] { 10 + risk, 11 + risk, 12 + risk, risk == 0 ? 1e5 : 13 + risk })]);
        ToolRun run = book.Rate(Semilinear + form).Succeeded();
        Assert.Contains("fall as its claims rise", run.Error, StringComparison.Ordinal);
        Close.To([.. Enumerable.Repeat(book.Rows.Average(row => row.Value), 40)], book.Column("premium"));
    }

    [Theory]
    [InlineData("")]
    [InlineData(" --optimal")]
    public void RisksThatAreAlikeGetAWarningAndAModestMse(string form)
    {
        int warned = 0;
        for (int seed = 0; seed < 10; seed++)
        {
            var random = new Random(seed);
            using var book = new ClaimBook([.. Enumerable.Range(0, 300)
                .Select(_ => Enumerable.Range(0, 4).Select(_ => Math.Pow(1 - random.NextDouble(), -1 / 2.2)).ToArray())]);
            string warnings = book.Rate(Semilinear + form).Succeeded().Error;
            warned += warnings.Contains("chance", StringComparison.Ordinal)
                || warnings.Contains("no credibility", StringComparison.Ordinal) ? 1 : 0;
            double mean = book.Rows.Average(row => row.Value);
            double ofOwnMeans = book.Claims.Sum(own => Math.Pow(own.Average() - mean, 2)) / 299;
            Assert.InRange(book.Column("mse").Max(), 0, ofOwnMeans * (1 + 1e-9));
        }

        Assert.InRange(warned, 9, 10);
    }

    [Theory]
    [InlineData(" --trim 3", "than the trimmed ones do")]
    [InlineData(" --optimal --grid 3", "than these bins do")]
    public void AFunctionThatLosesToWholeClaimsIsWarnedOf(string form, string phrase)
    {
        using var book = new ClaimBook([.. Enumerable.Range(0, 40).Select(risk => new double[] { risk, risk + 1, risk + 2 })]);
        Assert.Contains(phrase, book.Rate(Semilinear + form).Succeeded().Error, StringComparison.Ordinal);
        ToolRun free = book.Rate(Semilinear).Succeeded();
        Assert.DoesNotContain("whole claims", free.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void TheSampleIsTrimmedWhereTheErrorIsLeast()
    {
        using var scratch = new Scratch();
        ToolRun run = Tool.Run("rate", "--job", Tool.Sample("semilinear.toml"), "--out", scratch["out"]).Succeeded();
        double best = (double)Duck.Query($"""
            select arg_max(point, pow(c - s01 / 6, 2) / v)::double from (
                select point, covar_samp(m, f) c, avg(s01) s01, var_samp(f) v from (
                    select point, avg(amount) m, avg(least(amount, point)) f, covar_samp(amount, least(amount, point)) s01
                    from {Duck.Quote(Tool.Sample("semilinear.csv"))}, unnest([1048, 1355, 1722, 2189, 2727]) grid(point)
                    group by point, risk)
                group by point)
            """)[0][0]!;
        Assert.Equal(best, (double)Books.Json(scratch["out"], "parameters.json")["trim"]!);
        Assert.Matches(@"trimmed at 1722 +[\d,]+ +used", run.Out);
        Assert.Empty(run.Error);
        Assert.Matches(
            @"1,696\.67,\sor\s766\.167\swith\slarge\sclaims\strimmed", Tool.Run("explain", scratch["out"], "1").Out);
    }
}
