using System.Text.Json.Nodes;
using Credibility.Core.Statistics;
using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;
using static Credibility.Tests.Compound.ClaimBook;

namespace Credibility.Tests.Compound;

public sealed class CompoundTests : IDisposable
{
    private const string Job = "--model compound --loss loss --claims claims --weight weight --levels";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void MomentSetsObeyTheMergeLaw()
    {
        MergeLaw.Check(new MomentSet(Quantity.Frequency, Quantity.Severity), random => Draw(random)[..3]);
        MergeLaw.Check(new MomentSet(Quantity.Ratio, Quantity.Severity, Quantity.LastColumn), Draw);

        static double[] Draw(Random random) => random.Next(3) == 0
            ? [1 + random.NextDouble(), 0, 0, random.NextDouble()]
            : [1 + random.NextDouble(), 50 * random.NextDouble(), random.Next(1, 1000), random.NextDouble()];
    }

    [Fact]
    public void EveryNodeIsTheProductOfTwoBestLinearPredictors()
    {
        string input = Book(60), results = _scratch["out"];
        Run(input, results, $"{Job} {Books.Levels} --frequency-within 0.2 --frequency-between 0.003,0.002,0.001 "
            + "--severity-mean 300 --severity-within 9000 --severity-between 400,300,200").Succeeded();
        string from = $"from {Duck.Quote(input)}";
        Func<double[], (double, double)> frequency =
            Predictor($"select region, class, risk, weight, claims / weight {from} where weight > 0", null, 0.2, 1e-3, 0);
        Func<double[], (double, double)> severity =
            Predictor($"select region, class, risk, claims, loss / claims {from} where claims > 0", 300, 9000, 100, 1);

        double[][] nodes = Numbers(
            $"select region, class, risk, frequency, severity, premium, mse, claims, weight from {Nodes(results)}");
        Assert.Contains(nodes, node => node[7] == 0 && node[8] > 0);
        Assert.Contains(nodes, node => double.IsNaN(node[1]));
        foreach (double[] node in nodes)
        {
            ((double f, double fMse), (double s, double sMse)) = (frequency(node), severity(node));
            Close.To([f, s, f * s, (((f * f) + fMse) * ((s * s) + sMse)) - (f * f * s * s)], node[3..7], 1e-8);
        }
    }

    [Fact]
    public void TheSampleJobAgreesWithBuhlmannStraubInSql()
    {
        string results = _scratch["out"];
        Tool.Run("rate", "--job", Tool.Sample("compound.toml"), "--levels", "fleet", "--out", results).Succeeded();
        AssertBuhlmannStraub(Tool.Sample("compound.csv"), "fleet", "vehicles", results);
    }

    [SkippableFact]
    public void WisconsinIsRatedAtOneLevelAndAtTwo()
    {
        string? folder = Environment.GetEnvironmentVariable("CREDIBILITY_PUBLIC_DATA");
        Skip.If(folder is null, "CREDIBILITY_PUBLIC_DATA names no folder.");
        const string Options = "--model compound --loss loss --claims claims --weight coverage --levels";
        string input = Path.Combine(folder, "wisconsin_policies.csv"), one = _scratch["one"], two = _scratch["two"];
        Run(input, one, $"{Options} policy").Succeeded();
        AssertBuhlmannStraub(input, "policy", "coverage", one);

        Run(input, two, $"{Options} type,policy").Succeeded();
        Run(input, _scratch["f"], "--levels type,policy --loss claims --weight coverage").Succeeded();
        Run(input, _scratch["s"], "--levels type,policy --loss loss --weight claims").Succeeded();
        AssertSame(
            $"select f.premium * s.premium from {Books.Table(_scratch["f"], "premiums")} f "
                + $"join {Books.Table(_scratch["s"], "premiums")} s using (type, policy) order by type, policy",
            $"select premium from {Books.Table(two, "premiums")} order by type, policy");
    }

    [Theory]
    [InlineData("--frequency-within poisson --severity-mean 300 --severity-mean-variance 50")]
    [InlineData("--estimator iterative --prior tariff")]
    public void ParametersFreezeTheModel(string options)
    {
        string input = Book(300), first = _scratch["first"], again = _scratch["again"];
        Run(input, first, $"{Job} {Books.Levels} {options}").Succeeded();
        string tariff = options.Contains("--prior", StringComparison.Ordinal) ? "--prior tariff" : "";
        ToolRun run = Run(input, again, $"{Job} {Books.Levels} {tariff} --parameters {first}/parameters.json").Succeeded();
        Assert.DoesNotContain("not used", run.Error, StringComparison.Ordinal);
        AssertSame($"select premium from {Nodes(first)} order by 1", $"select premium from {Nodes(again)} order by 1");
    }

    [Fact]
    public void BuhlmannsAlternativeIsTheMultivariateModelOnCountsAndLosses()
    {
        string input = Tool.Sample("compound.csv"), results = _scratch["out"];
        Run(input, results, "--model multivariate --levels fleet --loss claims,loss --weight vehicles").Succeeded();
        JsonNode fit = Books.Json(results, "parameters.json");
        double[][] rows = Numbers($"""
            select fleet[2:], year, vehicles, j, if(j = 0, claims, loss) / vehicles from {Duck.Quote(input)}, range(2) measures(j)
            """);
        double Entry(JsonNode? matrix, double j, double k) => (double)matrix![(int)j]![(int)k]!;
        double Between(double fleet, double j, double[] row) => fleet == row[0] ? Entry(fit["between"]![0], j, row[3]) : 0;
        bool SameRow(int a, int b) => rows[a][0] == rows[b][0] && rows[a][1] == rows[b][1];
        var oracle = new DenseOracle(
            [.. rows.Select(row => row[4])],
            (a, b) => Between(rows[a][0], rows[a][3], rows[b])
                + (SameRow(a, b) ? Entry(fit["within"], rows[a][3], rows[b][3]) / rows[a][2] : 0),
            a => (double)fit["mean"]![(int)rows[a][3]]!);
        double mean = (double)fit["mean"]![1]!;
        Assert.All(
            Numbers($"select fleet[2:], premium_loss from {Nodes(results)}"),
            risk => Close.To(oracle.Predict(mean, 0, a => Between(risk[0], 1, rows[a])).Premium, risk[1], 1e-7));
    }

    [Fact]
    public void TransactionsAddUpToTheSameBook()
    {
        // Exposure, a claim's notice and its payment each have a row of their own.
        string input = Book(100), keys = "region, class, risk, year", from = $"from {Duck.Quote(input)}";
        string controls = Duck.WriteParquet(_scratch["ledger.parquet"], $"""
            select {keys}, weight, 0::double claims, 0::double loss {from}
            union all select {keys}, 0, claims, 0 {from} union all select {keys}, 0, 0, loss {from}
            """);
        Run(input, _scratch["plain"], $"{Job} {Books.Levels}").Succeeded();
        Run(controls, _scratch["summed"], $"{Job} {Books.Levels} --period year --sum-periods").Succeeded();
        ModelJobs.AssertSameTables(_scratch["plain"], _scratch["summed"]);
    }

    [Fact]
    public void AProductThatMissesTheLossesIsWarnedOfAndExplained()
    {
        // Frequencies of 10 and 0.075 are fully credible, and the severities pool to 400 / 103.
        string input = _scratch.Write("a.csv", "risk,weight,claims,loss\n1,10,100,100\n2,30,3,300\n2,10,,\n");
        const string Given = "--frequency-within 0 --frequency-between 1 --severity-within 1 --severity-between 0";
        Run(input, _scratch["out"], $"{Job} risk {Given} --missing-as-zero").Succeeded();
        AssertSame("values (10 * 400 / 103), (0.075 * 400 / 103)", $"select premium from {Nodes(_scratch["out"])} order by risk");

        // With z = 0 for frequency and 1 for severity, the premiums are 103 / 50 × (10 × 1 + 40 × 100) against losses of 400.
        const string Opposite = "--frequency-within 1 --frequency-between 0 --severity-within 0 --severity-between 1";
        Run(input, _scratch["out"], $"{Job} risk {Opposite} --missing-as-zero").Succeeded();
        Assert.Matches(@"add up to 2065\.[12]% of the losses", Books.Json(_scratch["out"])["warnings"]!.ToJsonString());
        Assert.Matches(@"2\.060*\s×\s100(\.0*)?\s=\s206", Tool.Run("explain", _scratch["out"], "2").Succeeded().Out);
    }

    [Theory]
    [InlineData("2,0,50", "loss without a claim")]
    [InlineData("2,-1,50", "negative number of claims")]
    [InlineData("0,1,50", "claims on no weight")]
    public void RowsWhoseClaimsDoNotFitAreInvalid(string row, string problem)
    {
        string input = _scratch.Write("a.csv", $"risk,year,weight,claims,loss\n1,1,2,1,10\n1,2,2,3,70\n2,1,{row}\n2,2,1,1,90\n");
        Run(input, _scratch["out"], $"{Job} risk").Failed(3, "row 3, column 'claims'", problem);
        Run(input, _scratch["out"], $"{Job} risk --period year --sum-periods").Failed(3, "in the period 1", problem);
        Run(input, _scratch["out"], $"{Job} risk --on-invalid skip").Succeeded();
        AssertSame("select 5", $"select sum(claims) from {Nodes(_scratch["out"])}");
    }

    [Theory]
    [InlineData("--severity-within -1", 2, "--severity-within is a variance")]
    [InlineData("--severity-within poisson", 2, "poisson is for --frequency-within")]
    [InlineData("--frequency-between 1,2", 2, "--frequency-between needs one variance")]
    [InlineData("--frequency-mean -1", 2, "cannot be negative")]
    [InlineData("--prior weight --power 2", 2, "--power 1")]
    [InlineData("", 4, "Give it with --severity-within, or")]
    public void FaultsNameThePartsOwnOption(string options, int exitCode, string phrase)
    {
        string input = _scratch.Write("a.csv", "risk,weight,claims,loss\n1,2,1,10\n1,2,0,0\n2,1,1,90\n");
        Run(input, _scratch["out"], $"{Job} risk {options}").Failed(exitCode, phrase);
    }

    [Fact]
    public void ABookWithoutClaimsIsToldSo() => Run(
        _scratch.Write("a.csv", "risk,weight,claims,loss\n1,2,0,0\n1,2,0,0\n2,1,0,0\n"), _scratch["out"], $"{Job} risk")
        .Failed(4, "No row has a claim", "Check --claims");

    [Theory]
    [InlineData("", true)]
    [InlineData("--severity-within 1e6", false)]
    public void SeverityFromFewRepeatedClaimsIsWarnedOf(string options, bool warns)
    {
        // Of 200 risks, all claim in the first year and only three in the second.
        string input = Duck.WriteParquet(_scratch["rare.parquet"], """
            select risk, 1.0::double weight, (y = 0 or risk < 3)::double claims, claims * (10 * risk + 100 + y) loss
            from range(200) risks(risk), range(2) years(y)
            """);
        string warnings = Run(input, _scratch["out"], $"{Job} risk {options}").Succeeded().Error;
        Assert.Equal(warns, warnings.Contains("rests on only 3 degrees of freedom", StringComparison.Ordinal));
    }

    /// <summary>Rows are three keys, a weight and a value. The between variances are (3, 2, 1) + shift, times the unit.</summary>
    private static Func<double[], (double, double)> Predictor(string query, double? mean, double within, double unit, int shift)
    {
        double[][] rows = Numbers(query);
        double Shared(double[] a, double[] b) =>
            Enumerable.Range(0, 3).TakeWhile(level => a[level] == b[level]).Sum(level => (3 - level + shift) * unit);
        double[]? design = mean is null ? [1] : null;
        var oracle = new DenseOracle(
            [.. rows.Select(row => row[4])],
            (a, b) => Shared(rows[a], rows[b]) + (a == b ? within / rows[a][3] : 0),
            _ => mean ?? 0,
            design is null ? null : _ => design);
        return node => oracle.Predict(mean ?? 0, Shared(node, node), a => Shared(node, rows[a]), design);
    }

    private static void AssertBuhlmannStraub(string input, string key, string weight, string results)
    {
        string Part(string amount, string volume) => $"""
            (with risks as (select {key} id, count(*) n, sum({volume}) w, sum({amount}) / w m,
                                   sum({amount}::double ^ 2 / {volume}) - w * m * m ss
                            from {Duck.Quote(input)} where {volume} > 0 group by 1),
                  book as (select sum(ss) / sum(n - 1) s2, sum(w) total, sum(w * m) / total centre from risks),
                  fit as (select greatest(0, (sum(w * (m - centre) ^ 2) - (count(*) - 1) * s2) / sum(w - w * (w / total))) a, s2
                          from risks, book group by s2),
                  shares as (select id, m, w * a / (w * a + s2) z, w / (w * a + s2) u from risks, fit)
             select id, coalesce(z * m, 0) + (1 - coalesce(z, 0)) * (select sum(u * m) / sum(u) from shares) estimate
             from (select distinct {key} id from {Duck.Quote(input)}) left join shares using (id))
            """;
        AssertSame(
            $"select f.estimate, s.estimate, f.estimate * s.estimate from {Part("claims", weight)} f "
                + $"join {Part("loss", "claims")} s using (id) order by id",
            $"select frequency, severity, premium from {Nodes(results)} order by {key}");
    }

    private string Book(int risks) => Duck.WriteParquet(_scratch["book.parquet"], Rows(risks));
}
