using System.Globalization;
using Credibility.Core.Contracts;
using Credibility.Models.Excess;
using Credibility.Tests.Multivariate;
using Credibility.Tests.Support;
using MathNet.Numerics.Distributions;

namespace Credibility.Tests.Excess;

public sealed class ExcessJobTests : IDisposable
{
    private const string Claims = "treaty,amount\n1,3\n1,9\n1,2\n1,-4\n2,2.1\n";
    private const string Exposures = "treaty,years,n,at,amount\n1,2,3,2.5,x\n1,1,2,2.5,x\n2,4,9,30,x\n3,5,0,2.5,x\n";
    private const string Treaties = "--model excess --levels treaty --loss amount --years years --capture 2 --retention at "
        + "--limit 4 --frequency-shape 6 --frequency-rate 2";

    private static readonly ClaimLaw s_law = ClaimLaw.Named("exponential");

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Treaties_are_rated_from_both_inputs_and_the_parameters_freeze_them()
    {
        Rated rated = Rate(Claims, Exposures, $"{s_law.Options} --claims n --forecast-years 3");
        rated.Run.Succeeded();
        Assert.Equal([2, 1, 0], rated.Column("observations"));
        Assert.Equal([3, 4, 5], rated.Column("weight"));
        double[] yearly =
        [
            s_law.PosteriorCost(3, [3, 9], 5, new(2.5, 4)), s_law.PosteriorCost(4, [2.1], 9, new(30, 4)),
            s_law.PosteriorCost(5, [], 0, new(2.5, 4)),
        ];
        Close.To(yearly, rated.Column("premium"), 1e-7);
        Close.To([.. yearly.Select(cost => 3 * cost)], rated.Column("loss_exact"), 1e-7);

        Rated again = Rated.Of(
            _scratch, Claims, [.. "--model excess --levels treaty --loss amount".Split(' '),
            "--exposures", _scratch["exposures/e.csv"], "--parameters", rated.ParametersPath]);
        Assert.Equal(rated.Premiums, again.Premiums);
    }

    [Fact]
    public void Rules_that_ignore_the_count_of_all_claims_can_follow_parameters_that_name_it()
    {
        Rated rated = Rate(Claims, Exposures, $"{s_law.Options} --claims n");
        double[] expected = [.. rated.Column("loss_counts")];
        string file = _scratch.Write("frozen.json", File.ReadAllText(rated.ParametersPath));
        Close.To(expected, Rate(Claims, Exposures, $"--parameters {file} --rules counts").Column("premium"));
    }

    [Theory]
    [InlineData("exponential --severity-shape 3 --severity-rate 2", 40, null)]
    [InlineData("exponential --severity-shape 3 --severity-rate 2000", 30, null)]
    [InlineData("exponential --severity-shape 3 --severity-rate 2000", 40, "1001")] // Lomax: (2000 + 2) / (3 − 1)
    [InlineData("exponential --severity-shape 3 --severity-rate 8", 40, "5")]
    [InlineData("exponential --severity-shape 1.5 --severity-rate 98", 40, "200")]
    [InlineData("lognormal --location-mean 10 --location-sd 0.6 --sigma 0.8", 40, "36313.5")] // exp(10.5) − 2
    [InlineData("pareto --severity-shape 2 --severity-rate 2", 40, null)]
    public void Amounts_far_from_their_prior_are_warned_of(string severity, int claims, string? expected)
    {
        string rows = "treaty,amount\n" + string.Concat(Enumerable.Repeat("2,4\n", claims));
        string error = Rate(rows, Exposures, $"--severity {severity} --rules counts").Run.Succeeded().Error;
        Assert.Equal(expected is not null, error.Contains("average excess", StringComparison.Ordinal));
        Assert.Equal(expected is not null, error.Contains($"is 2, and the priors expect {expected}.", StringComparison.Ordinal));
    }

    [Fact]
    public void Negative_forecasts_are_floored_and_counted()
    {
        Rated rated = Rate("treaty,amount\n" + string.Concat(Enumerable.Repeat("2,2.1\n", 6)), Exposures, s_law.Options);
        Assert.Contains("raised to 0: 1.", rated.Run.Succeeded().Error, StringComparison.Ordinal);
        Assert.Equal([0, 1, 0], rated.Column("floored"));
        Assert.Equal(0, rated.Column("loss_amounts")[1]);
    }

    [Theory]
    [InlineData("7,1\n", "", "claims but no valid row", "treaty '7'")]
    [InlineData("3,8\n", "", "more claims above --capture", "treaty '3'")]
    [InlineData("", "2,-1,0,30,x\n", "a negative value", "treaty '2'")]
    [InlineData("", "2,1,0,31,x\n", "terms that differ", "treaty '2'")]
    [InlineData("", "4,1,0,1,x\n", "--retention below --capture", "treaty '4'")]
    [InlineData("", "4,0,1,3,x\n", "claims in 0 years", "treaty '4'")]
    [InlineData("", "4,,1,3,x\n", "e.csv, row 5", "'years'")]
    public void Contradictory_rows_are_named(string claim, string exposure, string problem, string place) =>
        Rate(Claims + claim, Exposures + exposure, $"{s_law.Options} --claims n").Run.Failed(3, problem, place);

    [Theory]
    [InlineData("--severity exponential --severity-shape 2 --severity-rate 1", "variance is infinite")]
    [InlineData(
        "--severity pareto --severity-shape 9 --severity-rate 1 --severity-cutoff 2", "--severity-cutoff a value above 2")]
    [InlineData("--severity pareto --severity-shape 9 --severity-rate 1 --claims n", "nothing to add")]
    [InlineData("--severity exponential --severity-shape 3 --severity-rate 1 --sigma 1", "does not use --sigma")]
    [InlineData("--severity lognormal --location-mean 1 --sigma 1", "needs --location-sd")]
    [InlineData("--rules all-claims", "needs --claims")]
    [InlineData("--prior years", "does not use --prior")]
    public void Options_that_cannot_be_rated_are_refused(string options, string reason) =>
        Rate(Claims, Exposures, options).Run.Failed(2, reason);

    [Fact]
    public void A_limit_makes_up_for_an_infinite_mean()
    {
        Rated rated = Rate(Claims, Exposures, "--severity pareto --severity-shape 2 --severity-rate 2 --rules counts,exact");
        rated.Run.Succeeded();
        ClaimLaw law = s_law with
        {
            Least = 1e-9,
            LogPrior = index => Gamma.PDFLn(2, 2, index),
            Claims = index => new Pareto(2, index),
        };
        Close.To(law.PosteriorCost(3, [3, 9], null, new(2.5, 4)), rated.Column("premium")[0], 1e-7);
    }

    [Fact]
    public void The_sums_merge()
    {
        var options = $"{Treaties} {s_law.Options} --exposures x".Split(' ').Chunk(2)
            .ToDictionary(pair => pair[0][2..], pair => (IReadOnlyList<string>)[pair[1]]);
        var sums = new TreatySums(ExcessReader.Read(
            new() { Levels = ["treaty"], Measures = ["amount"], Options = new OptionValues(options) }));
        MergeLaw.Check(sums, random => random.Next(2) == 0
            ? [1, 9 * random.NextDouble(), 0, 0, 0]
            : [1, 0, 1, random.NextDouble(), 2 + random.NextDouble()]);
    }

    [Fact]
    public void A_state_and_a_cluster_give_what_one_run_gives()
    {
        void Write(string name, string select) => Duck.WriteParquet(_scratch[name], select);
        string[] job =
            [_scratch["claims"], "--exposures", _scratch["years"], .. $"{Treaties} {s_law.Options}".Split(' ')];
        foreach (int night in (int[])[1, 2])
        {
            Write(
                $"claims/{night}.parquet", $"select hash(i, {night}) % 500 treaty, 1 + i % 61 / 9 amount from range(2000) t(i)");
            Write(
                $"years/{night}.parquet", "select i::ubigint treaty, 1.5 \"years\", 3 + i % 2 * 40 \"at\" from range(600) t(i)");
            Tool.Run(["rate", .. job, "--state", _scratch["state"], "--out", _scratch["nightly"]]).Succeeded();
        }

        ToolRun local = Tool.Run(["rate", .. job, "--out", _scratch["local"]]).Succeeded();
        ModelJobs.AssertSameTables(_scratch["local"], _scratch["nightly"], 1e-8);

        string[] work = ["--work", _scratch["work"]];
        Tool.Run(["stage", "plan", .. job, .. work, "--tasks", "1", "--out", _scratch["cluster"]]).Succeeded();
        ToolRun[] stages = [.. "scan merge estimate rate publish".Split(' ').Select(
            stage => Tool.Run(["stage", stage, .. work, "--task", "0"]).Succeeded())];
        ModelJobs.AssertSameTables(_scratch["local"], _scratch["cluster"], 1e-8);
        Assert.Equal(local.Error, stages[^1].Error);
    }

    [Fact]
    public void The_samples_last_treaty_has_the_premium_of_direct_integration()
    {
        Tool.Run("rate", "--job", Tool.Sample("excess.toml"), "--format", "csv", "--out", _scratch["out"]).Succeeded();

        // T8 has 3 claims in a year, none above 250; its layer is in the last row of the exposures.
        double[] layer = [.. File.ReadLines(Tool.Sample("excess-exposures.csv")).Last().Split(',')[3..]
            .Select(text => double.Parse(text, CultureInfo.InvariantCulture))];
        double Mean(Func<double, double> of) => MathNet.Numerics.Integrate.GaussKronrod(
            index => of(index) * Gamma.PDF(25, 10, index) * Math.Pow(1 - Math.Pow(0.4, index), 3), 2.1, 12, 1e-11);
        double cost = Mean(index =>
            Math.Pow(100, index) * (Math.Pow(layer[0], 1 - index) - Math.Pow(layer.Sum(), 1 - index)) / (index - 1));
        Close.To(7 / 1.4 * cost / Mean(_ => 1), new Rated(null!, _scratch["out"]).Column("premium")[^1], 1e-8);
    }

    [SkippableFact]
    public void Wisconsins_policies_serve_as_exposures()
    {
        string? folder = Environment.GetEnvironmentVariable("CREDIBILITY_PUBLIC_DATA");
        Skip.If(folder is null, "CREDIBILITY_PUBLIC_DATA names no folder.");
        string claims = Path.Combine(folder, "wisconsin_claims.csv");
        Rated rated = Rated.Of(_scratch, File.ReadAllText(claims), [
            "--exposures", Path.Combine(folder, "wisconsin_policies.csv"),
            .. ("--model excess --levels type,policy --loss amount --capture 10000 --retention 50000 "
                + "--limit 200000 --frequency-shape 0.4 --frequency-rate 2 --severity pareto --severity-shape 20 "
                + "--severity-rate 20 --rules counts,exact").Split(' ')]);

        Assert.Equal(1227, rated.Premiums.Count);
        object?[] book = Duck.Query(
            "select count() filter (amount > 10000)::double, sum(least(greatest(amount - 50000, 0), 200000))::double "
            + $"from {Duck.Quote(claims)}")[0];
        Assert.Equal((double)book[0]!, rated.Column("observations").Sum());
        Close.To((double)book[1]!, rated.Premiums.Sum(row => row["weight"] * row["premium"]), 0.1);
    }

    private Rated Rate(string claims, string exposures, string options) => Rated.Try(
        _scratch, claims, ["--exposures", _scratch.Write("exposures/e.csv", exposures), .. $"{Treaties} {options}".Split(' ')]);
}
