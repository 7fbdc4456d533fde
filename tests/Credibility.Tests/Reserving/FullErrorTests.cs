using System.Text;
using System.Text.Json.Nodes;
using Credibility.Models.Reserving;
using Credibility.Tests.Support;
using MathNet.Numerics.Distributions;

namespace Credibility.Tests.Reserving;

public sealed class FullErrorTests : IDisposable
{
    private const string Keys = "--levels company,year --loss paid --premium premium", Book = Keys + " --period calendar";
    private const string Full = "reserve_full_mse", Header = "company,year,calendar,lag,paid,premium\n";

    private static readonly string s_sample = Tool.Sample("reserve.csv");

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    /// <summary>More triangles than the variances are estimated from. A share of 95% has a standard error of 0.6%.</summary>
    [Fact]
    public void TheBandHoldsSimulatedOutcomes()
    {
        (string input, double[] outcomes) = Simulate(seed: 1, companies: 1200);
        Reserved run = Reserved.Of(_scratch, input, Book);
        Reserved given = Reserved.Of(_scratch, input, Book + " --origin-variance 0.01 --calendar-variance 0.0025");

        Assert.InRange(Held(given, Full, outcomes), 0.93, 0.97);
        Assert.InRange(Held(run, Full, outcomes), 0.92, 0.98);
        Assert.InRange((double)run.Parameters["origin_variance"]!, 0.8 * 0.01, 1.2 * 0.01);

        // The chain ladder's residuals take a part of the walk for noise, so its variance comes out low.
        Assert.InRange((double)run.Parameters["calendar_variance"]!, 0.6 * 0.0025, 0.0025);
    }

    [Theory]
    [InlineData(10, 10)]
    [InlineData(60, 60)]
    [InlineData(200, 3)]
    public void ASampledTriangleTakesAboutWhatIsPlanned(int origins, int lags)
    {
        double[] developed = [.. Enumerable.Range(1, lags).Select(lag => (double)lag / lags)];
        double[] records = [.. Enumerable.Range(0, origins).SelectMany(Record)];
        var cells = new TriangleCells(records, developed);

        // The first also allocates what is made only once.
        Allocated();
        long planned = EffectEstimation.Bytes(origins, lags);

        Assert.InRange(Allocated() + (records.Length * sizeof(double)), planned * 0.8, planned * 1.05);

        double[] Record(int age) => [0, age, Math.Min(age, lags - 1), 1, 0, 0, .. developed];

        long Allocated()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            GC.KeepAlive(new TriangleEquations(cells, new Increments(cells, bookNoise: 1)));
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }
    }

    [Fact]
    public void ATrianglesUnitOfPremiumDoesNotMoveTheVariances()
    {
        string input = Duck.WriteParquet(
            _scratch["book.parquet"],
            $"select * replace (if(company = 'Alder', premium / 1000, premium) as premium) from {Duck.Quote(s_sample)}");
        Reserved plain = Reserved.Of(_scratch, s_sample, Book), scaled = Reserved.Of(_scratch, input, Book);

        Assert.True((double)plain.Parameters["origin_variance"]! > 0);
        Close.To((double)plain.Parameters["origin_variance"]!, (double)scaled.Parameters["origin_variance"]!);
        Close.To((double)plain.Parameters["calendar_variance"]!, (double)scaled.Parameters["calendar_variance"]!);
    }

    [Fact]
    public void ParametersFreezeTheVariancesAndOlderOnesLeaveThemOpen()
    {
        Reserved fitted = Reserved.Of(_scratch, s_sample, Book);
        JsonObject older = fitted.Parameters.DeepClone().AsObject();
        Assert.True(older.Remove("origin_variance") && older.Remove("calendar_variance"));

        foreach (string file in new[] { fitted.ParametersPath, _scratch.Write("older.json", older.ToJsonString()) })
        {
            Reserved again = Reserved.Of(_scratch, s_sample, Book, "--parameters", file);
            Close.To(fitted.Numbers(Full), again.Numbers(Full));
            Close.To(fitted.Numbers("mack_mse"), again.Numbers("mack_mse"));
        }

        Reserved earlier = Reserved.Of(_scratch, s_sample, Book + " --to 2023", "--parameters", fitted.ParametersPath);
        Assert.Equal((double)fitted.Parameters["origin_variance"]!, (double)earlier.Parameters["origin_variance"]!);
        Assert.All(earlier.Texts("mack_mse"), text => Assert.Equal("", text));
    }

    [Fact]
    public void TheSummaryAndExplainShowTheFullError()
    {
        Reserved run = Reserved.Of(_scratch, s_sample, Book);

        Assert.Contains(Shown(run.Total(Full)), run.Run.Out, StringComparison.Ordinal);
        Assert.DoesNotContain(Shown(run.Total("reserve_mse")), run.Run.Out, StringComparison.Ordinal);
        string text = Explain(run, "Alder", "2024");
        Assert.Contains($"standard error of {Shown(run.Numbers(Full)[5])}", text, StringComparison.Ordinal);
        Assert.Contains($"Mack's standard error of {Shown(run.Numbers("mack_mse")[5])}", text, StringComparison.Ordinal);
        Assert.Null(run.Parameters["totals"]!["mack_mse"]);

        static string Shown(double mse) => FormattableString.Invariant($"{Math.Floor(Math.Sqrt(mse)):N0}.");
    }

    [Theory]
    [InlineData(60, 60, "--period calendar", null)]
    [InlineData(61, 61, "--period calendar", "null: the book has more than 60 lags")]
    [InlineData(250, 3, "--period calendar", "null: there are more than 240 periods")]
    [InlineData(2, 2, "--period calendar --within 1", "null: no triangle has residuals")]
    [InlineData(2, 2, "--period calendar --within 1 --origin-variance 0.01 --calendar-variance 0", null)]
    public void WithoutAFullErrorTheRunSaysWhyAndQualifiesTheOther(int years, int lags, string options, string? why)
    {
        Reserved run = Reserved.Of(_scratch, Trapezoid(years, lags), $"{Keys} {options}");

        Assert.All([.. run.Numbers(Full), .. run.Numbers(Full, "groups")], mse => Assert.Equal(why is null, mse >= 0));
        Assert.Equal(why is not null, run.Run.Out.Contains("standard error, at least", StringComparison.Ordinal));
        Assert.Equal(why is not null, Explain(run, "A", "1").Contains("error of at least", StringComparison.Ordinal));
        Assert.Contains(why ?? "from reserve_full_mse", run.Run.Out, StringComparison.Ordinal);
    }

    [Fact]
    public void LagsAloneGiveATrianglesErrorsButNoCalendarToOlderOrigins()
    {
        string triangle = Trapezoid(6, 6);
        Reserved byLag = Reserved.Of(_scratch, triangle, Keys + " --lag lag");

        Close.To(Reserved.Of(_scratch, triangle, Book).Numbers(Full), byLag.Numbers(Full));
        Assert.DoesNotContain("is rough", byLag.Run.Out, StringComparison.Ordinal);
        Reserved longer = Reserved.Of(_scratch, Trapezoid(8, 6), Keys + " --lag lag");
        Assert.Contains("is rough", longer.Run.Out, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("triangle")]
    [InlineData("pooled")]
    public void EveryReserveOfOddTrianglesHasAFullError(string pattern)
    {
        string input = _scratch.Write("book.csv", File.ReadAllText(s_sample) + """
            Exact,2022,2022,5,10
            Exact,2022,2023,10,10
            Exact,2022,2024,10,10
            Exact,2023,2023,5,10
            Exact,2023,2024,10,10
            Exact,2024,2024,5,10
            Late,2023,2023,0,-1
            Late,2023,2024,8,-1
            Late,2024,2024,0,10
            New,2024,2024,5,10
            Nil,2023,2023,0,10
            Nil,2023,2024,0,10
            Young,2022,2022,0,0
            Young,2023,2023,5,10
            Young,2023,2024,10,20
            Young,2024,2024,4,-3
            """);
        Reserved run = Reserved.Of(_scratch, input, $"{Book} --pattern {pattern}");

        foreach (string table in new[] { "premiums", "groups" })
        {
            Assert.Equal(run.Numbers("reserve", table).Select(double.IsFinite), run.Numbers(Full, table).Select(mse => mse >= 0));
        }

        Assert.True(run.Total(Full) > 0);
        Assert.Equal(pattern == "triangle", run.Run.Out.Contains("first in Late", StringComparison.Ordinal));
    }

    [Fact]
    public void ANegativeVarianceIsRefused() =>
        Reserved.Try(_scratch, s_sample, Book + " --calendar-variance -1").Run.Failed(2, "--calendar-variance");

    private static string Explain(Reserved run, params string[] keys) =>
        Tool.Run(["explain", run.Folder, .. keys]).Succeeded().Out.ReplaceLineEndings(" ");

    private static double Held(Reserved run, string column, double[] outcomes) =>
        outcomes.Zip(run.Numbers("reserve", "groups"), run.Numbers(column, "groups"))
            .Average(each => Math.Abs(each.First - each.Second) <= 1.96 * Math.Sqrt(each.Third) ? 1.0 : 0);

    private string Trapezoid(int years, int lags)
    {
        var random = new Random(2);
        var text = new StringBuilder(Header);
        for (int year = 0; year < years; year++)
        {
            for (int lag = 0, paid = 0; lag < Math.Min(lags, years - year); lag++)
            {
                paid += random.Next(50, 100);
                text.Append($"A,{year},{year + lag},{lag},{paid},5000\n");
            }
        }

        return _scratch.Write($"book{years}.csv", text.ToString());
    }

    /// <summary>Squares of ten by ten, of unlike sizes and loss ratios. The outcomes are their lower halves.</summary>
    private (string Input, double[] Outcomes) Simulate(int seed, int companies)
    {
        var random = new Random(seed);
        double[] shares = [0.25, 0.22, 0.16, 0.12, 0.09, 0.06, 0.04, 0.03, 0.02, 0.01], outcomes = new double[companies];
        var text = new StringBuilder(Header);
        for (int company = 0; company < companies; company++)
        {
            double size = 1e5 * Math.Pow(100, random.NextDouble()), level = 0.4 + (0.6 * random.NextDouble());
            double[] walk = new double[19];
            for (int period = 1; period < walk.Length; period++)
            {
                walk[period] = Normal.Sample(random, walk[period - 1], 0.05);
            }

            for (int year = 0; year < 10; year++)
            {
                double premium = Math.Round(size * (1 + random.NextDouble())), effect = Normal.Sample(random, 0, 0.1), paid = 0;
                for (int lag = 0; lag < 10; lag++)
                {
                    double volume = premium * shares[lag], mean = volume * level * (1 + effect + walk[year + lag] - walk[5]);
                    double payment = Math.Round(Normal.Sample(random, mean, Math.Sqrt(300 * volume)));
                    paid += payment;
                    if (year + lag < 10)
                    {
                        text.Append($"c{company:D4},{year},{year + lag},{lag},{paid},{premium}\n");
                    }
                    else
                    {
                        outcomes[company] += payment;
                    }
                }
            }
        }

        return (_scratch.Write("book.csv", text.ToString()), outcomes);
    }
}
