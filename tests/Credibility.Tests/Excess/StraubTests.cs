using Credibility.Tests.Multivariate;
using Credibility.Tests.Support;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;

namespace Credibility.Tests.Excess;

public sealed class StraubTests : IDisposable
{
    private const string Claims = "treaty,amount\n1,3\n1,9\n1,2\n2,2.1\n", Exposures = "treaty,years\n1,3\n2,4\n3,5\n";
    private const string Columns = "--model excess --levels treaty --loss amount";
    private const string Terms = "--years years --capture 2 --retention 2.5 --frequency-shape 6 --frequency-rate 2";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("exponential", "", 0.4)]
    [InlineData("pareto", "--pareto-scale 1.7", 0.8)]
    [InlineData("lognormal", "--sigma 0.6", -0.2)]
    public void The_rule_is_the_posterior_mean_under_a_gamma_frequency(string severity, string options, double known)
    {
        Rated rated = Rate(FormattableString.Invariant(
            $"{Terms} --limit 4 --forecast-years 3 --severity {severity} {options} --known-severity {known}"));
        rated.Run.Succeeded();
        IContinuousDistribution law = ClaimLaw.Named(severity).Claims(known);
        double cost = GaussLegendreRule.Integrate(Above, 2.5, 6.5, 64);
        double[] frequencies = [Posterior(2, 3), Posterior(1, 4), Posterior(0, 5)];
        Close.To([.. frequencies.Select(each => 3 * each * Above(2.5))], rated.Column("count_straub"), 1e-8);
        Close.To([.. frequencies.Select(each => 3 * each * cost)], rated.Column("loss_straub"), 1e-8);
        Close.To([.. frequencies.Select(each => each * cost)], rated.Column("premium"), 1e-8);
        Close.To(9 * cost, rated.Column("loss_prior").First(), 1e-8);
        Close.To(3 / (3 + (2 / Above(2))), rated.Column("z_straub").First(), 1e-8);

        string file = _scratch.Write("frozen.json", File.ReadAllText(rated.ParametersPath));
        Assert.Equal(rated.Premiums, Rate($"--parameters {file}").Premiums);

        double Above(double amount) => 1 - law.CumulativeDistribution(amount);

        double Posterior(int claims, double years)
        {
            double Joint(double frequency) => Gamma.PDF(6, 2, frequency) * Poisson.PMF(frequency * years * Above(2), claims);
            return GaussLegendreRule.Integrate(x => x * Joint(x), 0, 30, 128) / GaussLegendreRule.Integrate(Joint, 0, 30, 128);
        }
    }

    [Theory]
    [InlineData("exponential --severity-shape 4e5 --severity-rate 1e6 --known-severity 0.4")]
    [InlineData("pareto --pareto-scale 1.7 --severity-shape 3e6 --severity-rate 1e6 --severity-cutoff 2.1 --known-severity 3")]
    [InlineData("lognormal --location-mean 0.5 --location-sd 0.0005 --sigma 0.6 --known-severity 0.5")]
    public void The_other_rules_come_to_it_as_the_severity_becomes_certain(string severity)
    {
        Rated rated = Rate($"{Terms} --severity {severity} --rules straub,counts,amounts,exact");
        rated.Run.Succeeded();
        Assert.Equal(rated.Column("loss_exact"), rated.Column("premium"));
        Close.To([.. rated.Column("count_exact")], rated.Column("count_straub"), 1e-4);
        foreach (string rule in (string[])["loss_counts", "loss_amounts", "loss_exact"])
        {
            Close.To([.. rated.Column(rule)], rated.Column("loss_straub"), 1e-4);
        }
    }

    [Fact]
    public void A_job_without_a_known_severity_has_no_column_of_the_rule()
    {
        Rated rated = Rate($"{Terms} {ClaimLaw.Named("exponential").Options}");
        Assert.DoesNotContain(rated.Premiums[0].Keys, column => column.Contains("straub", StringComparison.Ordinal));
    }

    [Fact]
    public void A_known_severity_in_other_units_is_warned_of()
    {
        string claims = "treaty,amount\n" + string.Concat(Enumerable.Range(0, 40).Select(i => $"{1 + (i % 3)},{3 + (i % 4)}\n"));
        Rated rated = Rate($"{Terms} --severity exponential --known-severity 0.001", claims);
        Assert.Contains("priors expect 1000", rated.Run.Succeeded().Error.ReplaceLineEndings(" "), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("exponential --rules straub", "needs --known-severity")]
    [InlineData("exponential --known-severity 1 --rules exact", "Only the rule straub")]
    [InlineData("exponential --known-severity 1 --rules straub --severity-shape 3", "does not use --severity-shape")]
    [InlineData("exponential --known-severity 1 --severity-shape 3 --severity-rate 3", "both a prior")]
    [InlineData("exponential --known-severity 0", "above 0")]
    [InlineData("pareto --known-severity 1", "mean is infinite")]
    public void Settings_that_do_not_fit_the_rule_are_refused(string severity, string phrase) =>
        Rate($"{Terms} --severity {severity}").Run.Failed(2, phrase);

    private Rated Rate(string options, string claims = Claims) => Rated.Try(_scratch, claims, [
        "--exposures", _scratch.Write("exposures/e.csv", Exposures),
        .. $"{Columns} {options}".Split(' ', StringSplitOptions.RemoveEmptyEntries)]);
}
