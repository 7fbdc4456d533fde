using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;
using static Credibility.Tests.Compound.ClaimBook;

namespace Credibility.Tests.LimitedFluctuation;

public sealed class FluctuationTests : IDisposable
{
    private const string Job = $"--model limited-fluctuation --levels {Books.Levels} --loss loss --weight weight";

    // The normal quantiles at 0.95 and 0.975, from tables.
    private const string Base = "(1.6448536269514722 / 0.05) ^ 2", Loose = "(1.959963984540054 / 0.3) ^ 2";
    private const string Loosely = "--probability 0.95 --tolerance 0.3";

    private const string SquaredCv = """
        (select sum(ss) / sum(k - 1) / (sum(l) / sum(c)) ^ 2 from (
            select count(*) k, sum(claims) c, sum(loss) l, sum(loss * loss / claims) - l * l / c ss
            from book where claims > 0 group by region, class, risk))
        """;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void TheSampleJobHasTheClassicalStandard()
    {
        string results = _scratch["out"];
        ToolRun run = Tool.Run("rate", "--job", Tool.Sample("limited-fluctuation.toml"), "--out", results).Succeeded();
        Assert.Matches("1,?082\\.2", run.Out);
        Assert.Equal(1082.2, (double)Books.Json(results, "parameters.json")["full_standard"]!, 1);
        AssertSame(
            $"select least(1, sqrt(sum(claims) / {Base})) from {Duck.Quote(Tool.Sample("limited-fluctuation.csv"))} "
                + "group by territory order by territory",
            $"select z from {Books.Table(results, "premiums")} order by territory");
    }

    [Theory]
    [InlineData("--claims claims", "c", Base, null, null)]
    [InlineData($"--claims claims --standard severity --severity-cv 2 {Loosely}", "c", $"4 * {Loose}", null, null)]
    [InlineData("--claims claims --standard severity", "c", $"{Base} * {SquaredCv}", null, "7")]
    [InlineData($"--claims claims --standard pure-premium {Loosely}", "c", $"{Loose} * (1 + {SquaredCv})", null, "tariff")]
    [InlineData("--claims claims --volume weight", "w", $"{Base} * (select sum(weight) / sum(claims) from book)", null, null)]
    [InlineData("--standard pure-premium --severity-cv 1.5 --claim-frequency 4", "w", $"{Base} * 3.25 / 4", null, null)]
    [InlineData("--standard 200", "w", "200", null, "tariff")]
    [InlineData("--standard 30 --claims claims", "c", "30", 12, null)]
    [InlineData("--standard none", "w", "1e300", 150, null)]
    [InlineData($"--standard mowbray {Loosely}", "w", $"if(n > 1 and m != 0, {Loose} * ss / (n - 1) / m / m, null)", null, null)]
    public void EveryLevelAgreesWithSqlAndCanBeFrozen(string options, string volume, string standard, int? k, string? complement)
    {
        string input = Duck.WriteParquet(_scratch["book.parquet"], Rows(150)), first = _scratch["a"], again = _scratch["b"];
        Run(input, first, $"{Job} {options} {(k is null ? "" : $"--whitney {k}")} --complement {complement ?? "parent"}")
            .Succeeded();

        string partial = k is null ? $"sqrt({volume} / full_volume)" : $"{volume} / ({volume} + {k})";
        string Level(string keys, string above) => $"""
            select {keys}, own.manual, {(complement is null ? "above.premium" : "coalesce(own.manual, above.manual)")} complement,
                   coalesce(case when {volume} = 0 then 0 when {volume} >= full_volume then 1 else {partial} end, 0) z,
                   own.z_mean mean
            from (select *, {standard} full_volume, coalesce(m, 0) z_mean from (
                      select {keys}, count(*) filter (weight > 0) n, sum(weight) w, sum(claims) c, sum(loss) / nullif(w, 0) m,
                             greatest(0, sum(loss * loss / nullif(weight, 0)) - w * m * m) ss,
                             sum(weight * {complement ?? "0"}) / nullif(w, 0) manual
                      from book group by {keys})) own {above}
            """;
        string Rated(string level) =>
            $"select * exclude (manual), complement manual, z * mean + (1 - z) * complement premium from ({level})";
        string expected = $"""
            with book as (from {Duck.Quote(input)}),
                 root as (select sum(loss) / sum(weight) premium, 0 manual from book),
                 regions as ({Rated(Level("region", ", root above"))}),
                 classes as ({Rated(Level("region, class", "join regions above using (region)"))}),
                 risks as ({Rated(Level("region, class, risk", "join classes above using (region, class)"))})
            from regions union all by name from classes union all by name from risks
            """;
        static string Figures(string table) => $"select z, complement, premium from {table} order by region, class, risk";
        AssertSame(Figures($"({expected})"), Figures(Nodes(first)));

        string claims = options.Contains("--claims", StringComparison.Ordinal) ? "--claims claims" : "";
        ToolRun frozen = Run(input, again, $"{Job} {claims} --parameters {first}/parameters.json").Succeeded();
        Assert.DoesNotContain("--parameters", frozen.Error, StringComparison.Ordinal);
        Assert.Equal(Books.Fingerprint(first, "part-*"), Books.Fingerprint(again, "part-*"));
    }

    [Theory]
    [InlineData("--standard mowbray", "one observation or a mean of 0: 2.")]
    [InlineData("--standard mowbray", "never varies: 1.")]
    [InlineData("--standard 5 --complement manual", "Risks without weight: 1.")]
    [InlineData("--standard severity --claims claims", "only 2 degrees of freedom")]
    [InlineData("--standard 5 --complement 1", "averages 1, but the experience 8.66667")]
    [InlineData("--standard 5 --mean 300", "averages 300, but the experience 8.66667")]
    [InlineData("--standard 5 --complement -9", "not a total or a factor")]
    [InlineData("--standard 5 --complement 9 --prior manual", "must be a factor on the tariff")]
    public void DoubtfulPremiumsAreWarnedOf(string options, string phrase) =>
        Assert.Contains(phrase, Small(options).Succeeded().Error, StringComparison.Ordinal);

    [Theory]
    [InlineData("total", "The complement averages 1000, but the experience 9")]
    [InlineData("rate", "")]
    public void AComplementColumnOfTotalsIsWarnedOf(string column, string warning)
    {
        string input = _scratch.Write("a.csv", "risk,weight,loss,rate,total\n1,100,700,10,1000\n2,100,1100,10,1000\n");
        string job = $"--model limited-fluctuation --levels risk --loss loss --weight weight --standard 4 --complement {column}";
        Assert.Matches(warning.Length > 0 ? warning : "^$", Run(input, _scratch["out"], job).Succeeded().Error);
    }

    [Fact]
    public void ABookWithoutLossesIsWarnedOf()
    {
        string input = _scratch.Write("a.csv", "risk,claims,loss\n1,0,0\n2,0,0\n");
        ToolRun run = Run(input, _scratch["out"], "--model limited-fluctuation --levels risk --loss loss --claims claims");
        Assert.Contains("experience is 0, and so is the complement", run.Succeeded().Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("", "is a number of claims")]
    [InlineData("--claims claims --probability 90", "--probability must lie between 0 and 1")]
    [InlineData("--claims claims --tolerance 0", "--tolerance must lie between 0 and 1")]
    [InlineData("--claims claims --severity-cv 2", "--severity-cv is not used with --standard frequency")]
    [InlineData("--standard 0", "--standard must be above 0")]
    [InlineData("--standard 9 --tolerance 0.1", "--tolerance is not used")]
    [InlineData("--standard 9 --volume claims", "name their column")]
    [InlineData("--standard 9 --whitney -2", "--whitney must be above 0")]
    [InlineData("--standard 9 --complement 1 --mean 2", "--mean is not used")]
    [InlineData("--standard 9 --complement manual --prior manual", "factors on the tariff")]
    [InlineData("--standard none", "add --whitney")]
    [InlineData("--standard severity --claim-frequency 1", "needs --severity-cv")]
    [InlineData("--standard mowbray --claims claims", "--claims is not used")]
    public void OptionsThatMakeNoJobAreRefused(string options, string phrase) => Small(options).Failed(2, phrase);

    private ToolRun Small(string options) => Run(
        _scratch.Write("a.csv", "risk,weight,claims,loss,manual\n"
            + "1,2,1,10,4\n1,3,2,70,4\n2,1,1,9,5\n3,1,0,0,6\n3,2,0,0,6\n4,1,1,5,3\n4,2,2,10,3\n5,0,0,0,8\n"),
        _scratch["out"],
        $"--model limited-fluctuation --levels risk --loss loss --weight weight {options}");
}
