using System.Text.Json.Nodes;
using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;

namespace Credibility.Tests.Evolutionary;

public sealed class EvolutionaryTests : IDisposable
{
    private static readonly Law s_law = new(Mean: 4.8, Within: 2, Between: 1.1, Drift: 0.3);

    private readonly Scratch _scratch = new();

    private string Out => _scratch["out"];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(1, false, false)]
    [InlineData(1, true, false)]
    [InlineData(0.8, false, false)]
    [InlineData(0.99, true, false)]
    [InlineData(0, false, false)]
    [InlineData(-0.6, false, false)]
    [InlineData(-1, false, false)]
    [InlineData(1.04, false, true)]
    public void Premiums_are_the_dense_oracles_at_every_width(double carry, bool fractions, bool shocks)
    {
        var book = new MovingBook(45, fractions: fractions);
        Law law = s_law with { Carry = carry, Shift = shocks ? -0.1 : null, ScaleVariance = shocks ? 0.01 : 0 };
        Widths.ForEach(() =>
        {
            Rate(book.Write(_scratch), law.Options + " --threads 1").Succeeded();
            AssertOracle(book, law);
        });
    }

    [Theory]
    [InlineData("quarters")]
    [InlineData("months")]
    [InlineData("weeks")]
    public void Dates_and_spellings_count_in_periods(string unit)
    {
        var book = new MovingBook(30);
        var start = new DateOnly(2020, 1, 6);
        Law law = s_law with { Carry = -0.7 };
        string input = book.Write(_scratch, time => unit switch
        {
            "quarters" => $"{2020 + ((int)time / 4)}Q{1 + (time % 4)}",
            "months" => $"{start.AddMonths((int)time):O}",
            _ => $"{start.AddDays(7 * (int)time):O}",
        });

        Rate(input, law.Options).Succeeded();

        AssertOracle(book, law);
    }

    [Fact]
    public void Zero_drift_is_Buhlmann_Straub_with_a_tariff_too()
    {
        const string Given = "--prior tariff --mean 1.2 --within poisson --between 0.2";
        string input = Duck.WriteParquet(_scratch["book.parquet"], Books.Ragged(300));
        Books.Run(input, _scratch["still"], Given, "i").Succeeded();
        Books.Run(input, Out, $"{Given} --model evolutionary --period year --drift 0", "i").Succeeded();

        double[] Figures(string results) =>
        [
            .. Duck.Query("select observations::double, weight, coalesce(mean, -1), z, complement, premium, mse "
                + $"from {Books.Table(results, "premiums")} order by i").SelectMany(row => row.Cast<double>()),
        ];
        Close.To(Figures(_scratch["still"]), Figures(Out));
    }

    [Theory]
    [InlineData(1, false, "")]
    [InlineData(1, true, "--within 1.5")]
    [InlineData(0.7, false, "--persistence estimate")]
    [InlineData(0.7, true, "--persistence estimate")]
    [InlineData(-0.7, false, "--persistence estimate --mean 5")]
    [InlineData(0.9, false, "--scale-mean estimate --shift-mean estimate --scale-variance 0.002")]
    [InlineData(1, false, "--scale-variance estimate --shift-variance 0.05")]
    public void Estimates_are_where_the_dense_likelihood_peaks(double carry, bool fractions, string options)
    {
        var book = new MovingBook(61, carry, fractions: fractions);
        bool Has(string words) => options.Contains(words, StringComparison.Ordinal);
        string warnings = Rate(book.Write(_scratch), options).Succeeded().Error;
        Assert.Matches(Has("shift-mean") ? @"\Awarning: \d+ of \d+ risks enter after .*\s*\z" : @"\A\z", warnings);
        var fit = Law.Fitted(Out);
        (bool IsOpen, Func<double, Law> Times)[] directions =
        [
            (!Has("--mean"), by => fit with { Mean = fit.Mean * by }),
            (!Has("--within"), by => fit with { Within = fit.Within * by }),
            (true, by => fit with { Between = fit.Between * by }),
            (!Has("--shift-variance"), by => fit with { Drift = fit.Drift * by }),
            (Has("persistence") || Has("scale-mean"), by => fit with { Carry = fit.Carry * by }),
            (Has("shift-mean"), by => fit with { Shift = fit.Shift * by }),
            (Has("variance estimate"), by => fit with { ScaleVariance = fit.ScaleVariance * by }),
        ];

        const double Step = 1e-4;
        double peak = book.Deviance(fit);
        foreach ((_, Func<double, Law> times) in directions.Where(direction => direction.IsOpen))
        {
            double up = book.Deviance(times(1 + Step)) - peak, down = book.Deviance(times(1 - Step)) - peak;
            Assert.True(up > 0 && down > 0);
            Assert.InRange(Step * (down - up) / (2 * (up + down)), -1e-6, 1e-6);
        }

        Widths.ForEach(() =>
        {
            Rate(_scratch["book.csv"], options + " --threads 1").Succeeded();
            Close.To(fit.Between, Law.Fitted(Out).Between, 1e-6);
        });
    }

    [Fact]
    public void A_drift_of_zero_is_reached_exactly()
    {
        // Rows that swing about a fixed level speak against any lasting change.
        const string Rows = """
            select i risk, t "time", 1 weight, (i % 5 + t % 2)::double ratio from range(20) a(i), range(8) b(t)
            """;

        Assert.Contains("drift is estimated at 0", Rate(Books.WriteCsv(_scratch["book.csv"], Rows), "").Succeeded().Error);

        // The balanced one-way layout: σ² is the mean square within, and λ + σ²/8 the variance of the risks' means.
        var fit = Law.Fitted(Out);
        Close.To([2.5, 2.0 / 7, 2 - (2.0 / 7 / 8), 0], [fit.Mean, fit.Within, fit.Between, fit.Drift], 1e-7);
    }

    [Fact]
    public void A_single_risk_is_fitted_on_its_changes_alone()
    {
        double[] ratios = [3, 5, 4, 8, 7, 11, 9];
        string rows = string.Concat(ratios.Select((ratio, time) => $"a,{time},1,{ratio}\n"));

        Assert.Contains("diffuse", Rate(_scratch.Write("one.csv", "risk,time,weight,ratio\n" + rows), "--within 0").Out);

        Close.To(ratios.Zip(ratios[1..], (from, to) => (to - from) * (to - from)).Average(), Law.Fitted(Out).Drift, 1e-7);
        Close.To(9, Premiums()[0][0]);
    }

    [Fact]
    public void Frozen_parameters_keep_their_period()
    {
        Rate(new MovingBook(30).Write(_scratch, time => $"{2020 + ((int)time / 4)}Q{1 + (time % 4)}"), "").Succeeded();
        var fit = Law.Fitted(Out);
        string frozen = "--parameters " + _scratch.Write("frozen.json", Books.Json(Out, "parameters.json").ToJsonString());
        string Later(string time) => _scratch.Write("later.csv", $"risk,time,weight,ratio\na,2030Q1,1,5\na,{time},1,6\n");

        Assert.Equal("", Rate(Later("2031Q1"), frozen).Succeeded().Error);

        double Observed(double error) => 1 / ((1 / error) + (1 / fit.Within));
        Close.To(Observed(Observed(fit.Between) + (4 * fit.Drift)) + fit.Drift, Premiums()[0][1]);
        Rate(Later("2030-02"), frozen).Failed(2, "periods of 3 months", "1 month");
    }

    [Fact]
    public void A_generated_book_gives_back_its_parameters_and_no_groups()
    {
        ToolRun made = Tool.Run("generate", "--model", "evolutionary", "--risks", "60000", "--out", _scratch["book.parquet"]);

        Books.Run(_scratch["book.parquet"], Out, "--model evolutionary --period year").Succeeded();

        JsonNode truth = JsonNode.Parse(made.Succeeded().Out)!, fitted = Books.Json(Out, "parameters.json");
        Assert.InRange(SamplingError.OfRandomWalk(60_000, truth, fitted), 0, SamplingError.Limit);
        Assert.InRange((int)fitted["iterations"]!, 1, 6);
        Assert.Empty(Directory.EnumerateFileSystemEntries(Out, "groups*"));
    }

    [Theory]
    [InlineData("a,1,1,5;a,2,1,6", "--persistence 1.1", 2, "between -1 and 1")]
    [InlineData("a,1,1,5;a,2,1,6", "--drift 1 --scale-mean 1.1", 2, "--shift-variance takes the place")]
    [InlineData("a,1,1,5;a,2,1,6", "--between 1,2", 2, "one between variance")]
    [InlineData("a,1,1,5;a,2.5,1,6", "--persistence -0.5", 4, "fraction of a period")]
    [InlineData("a,1,1,5;b,2,1,6", "--within 1", 4, "Give --drift")]
    [InlineData("a,1,1,5;b,2,1,6", "--drift 1", 4, "Give --within")]
    [InlineData("a,1,1,5;a,2,1,5", "", 4, "ever changes")]
    [InlineData("a,1,1,5;a,1,1,5;a,2,1,7;a,2,1,7;b,1,1,3;b,1,1,3;b,2,1,2;b,2,1,2", "", 4, "loaded twice")]
    public void What_cannot_be_rated_is_refused(string rows, string options, int exitCode, string phrase) =>
        Rate(_scratch.Write("bad.csv", $"risk,time,weight,ratio\n{rows.Replace(';', '\n')}\n"), options).Failed(exitCode, phrase);

    private ToolRun Rate(string input, string options) =>
        Books.Run(input, Out, $"--model evolutionary --period time {options}", "risk");

    private double[][] Premiums() =>
    [
        .. Duck.Query("select premium, mse, z, z * coalesce(mean, 0) + (1 - z) * complement "
            + $"from {Books.Table(Out, "premiums")} order by try_cast(risk as int)").Select(row => row.Cast<double>().ToArray()),
    ];

    private void AssertOracle(MovingBook book, Law law)
    {
        double[][] results = Premiums();
        Assert.Equal(book.Risks, results.Length);
        for (int risk = 0; risk < book.Risks; risk++)
        {
            (double premium, double mse, double z) = book.Predict(risk, law);
            Close.To([premium, mse, z, premium], results[risk], floor: 1, what: $"risk {risk}");
        }
    }
}
