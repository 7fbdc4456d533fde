using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;

namespace Credibility.Tests.Limits;

/// <summary>The findings about a given mean, its cap, and the moves since an earlier run.</summary>
public sealed class PremiumCheckTests : IDisposable
{
    private const string Plain = "--levels risk --period year --loss loss --weight weight";
    private const string OffBalance = "off-balance", CapGivenMean = "cap-given-mean", Moved = "previous-moved";

    private readonly Scratch _scratch = new();

    public static TheoryData<string> Jobs =>
    [
        Plain, $"{Plain} --window-z 0.6", $"{Plain} --transform log", $"{Plain} --variance-floor 0.01",
        "--levels region,risk --loss loss --weight weight", $"{Plain} --model regression", $"{Plain} --model evolutionary",
        $"{Plain} --model evolutionary --slope", $"{Plain} --model conjugate --family gamma",
        $"{Plain} --model compound --claims claims", "--levels region,risk --loss loss --weight weight --model crossed",
        "--levels risk --ratio loss --model semilinear", "--levels risk --ratio loss --model distribution --points 2",
        "--levels risk --ratio loss --model distribution --second-moments",
        "--levels risk --loss loss,claims --weight weight --model multivariate --combine 1,0",
    ];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [MemberData(nameof(Jobs))]
    public void Every_model_tells_losses_in_cents_from_its_own_book(string job)
    {
        Row[] rows = Dense(60);
        Rate(rows, job, "fit");
        string again = $"{job} --parameters {_scratch["fit/parameters.json"]} --previous {_scratch["fit"]}";
        Assert.DoesNotContain(Rate(rows, again).Keys, code => code is OffBalance or Moved or CapGivenMean or "unused-parameter");

        Assert.All([100, 0.01], times =>
        {
            Dictionary<string, string> found = Rate(rows.Select(row => row with { Loss = row.Loss * times }), again);
            Assert.Contains(OffBalance, found);
            Assert.Contains(Moved, found);
        });
    }

    [Theory]
    [InlineData("--mean 200", true)]
    [InlineData("--mean 0.02", true)]
    [InlineData("--prior claims --mean 100", true)]
    [InlineData("--mean 2.5", false)]
    [InlineData("--mean 200 --mean-variance 1e9", false)]
    [InlineData("--model limited-fluctuation --claims claims --mean 200", true)]
    public void A_given_mean_is_set_beside_even_three_risks(string options, bool isFar) =>
        Assert.Equal(isFar, Rate(Dense(3), $"{Plain} {options}").ContainsKey(OffBalance));

    [Theory]
    [InlineData("", "--cap 12", "without a cap")]
    [InlineData("--cap 12", "", "this job has no cap")]
    [InlineData("--cap 12", "--cap 14", "with --cap 12, but this job has --cap 14")]
    [InlineData("--cap 12", "--cap weight", "--cap weight")]
    [InlineData("--cap 12", "--cap 1.2e1", null)]
    [InlineData("", "--cap 1000", null)]
    public void Frozen_parameters_remember_their_cap(string fitted, string used, string? phrase)
    {
        Rate(Dense(60), $"{Plain} {fitted}", "fit");
        Dictionary<string, string> found = Rate(Dense(60), $"{Plain} {used} --parameters {_scratch["fit/parameters.json"]}");

        Assert.Equal(phrase is not null, found.ContainsKey(CapGivenMean));
        Assert.Contains(phrase ?? "", found.GetValueOrDefault(CapGivenMean, ""), StringComparison.Ordinal);
        Assert.Equal($"{Parameters("fit")["cap"]}", $"{Parameters("out")["cap"]}");
    }

    [Theory]
    [InlineData("", true)]
    [InlineData("--cap 12", false)]
    public void The_book_tells_whether_a_mean_of_unknown_cap_is_gross(string fitted, bool isGross)
    {
        Row[] rows = [.. Dense(200).Select((row, i) => i % 17 == 0 ? row with { Loss = 60 } : row)];
        Rate(rows, $"{Plain} {fitted}", "fit");
        JsonObject old = Parameters("fit");
        Assert.True(old.Remove("cap"));

        Assert.All(
            [$"--parameters {_scratch.Write("old.json", old.ToJsonString())}", $"--mean {(double)old["mean"]!:G3}"],
            given => Assert.Equal(isGross, Rate(rows, $"{Plain} --cap 12 {given}").ContainsKey(CapGivenMean)));
    }

    [Theory]
    [InlineData("csv")]
    [InlineData("parquet")]
    public void What_moved_is_named_with_its_figures(string format)
    {
        Row[] rows = Dense(1000);
        Rate(rows, $"{Plain} --format {format}", "fit");

        Assert.Contains("risks went from 1,000 to 500", Moves(rows.Where(row => row.Risk % 2 == 0)));
        Assert.Contains("500 of its 1,000 risks", Moves(rows.Select(row => row with { Risk = row.Risk + 500 })));
        Assert.Contains("rows used went from 5,000 to 10,000", Moves([.. rows, .. rows]));
        Assert.Contains("rows used went from 5,000 to 2,000", Moves(rows.Where(row => row.Year < 2022)));
        Assert.Contains("the weight went", Moves(rows.Select(row => row with { Weight = row.Weight * 12 })));
        Assert.Contains("losses per unit of weight", Moves(rows.Select(row => row with { Loss = row.Loss * 2 })));
        Assert.Contains("the collective mean went", Moves(rows, "--mean 3.5"));
        Assert.Contains("the mean credibility z went", Moves(rows, "--between 0.0001"));
        Assert.Contains("the within variance went", Moves(rows, "--within 0.01"));

        string Moves(IEnumerable<Row> book, string options = "") =>
            Rate(book, $"{Plain} {options} --previous {_scratch["fit"]}").GetValueOrDefault(Moved, "");
    }

    [Fact]
    public void A_cluster_and_a_state_find_the_same()
    {
        Rate(Dense(60), Plain, "fit");
        string job = $"{Plain} --mean 2 --previous {_scratch["fit"]}";
        Row[] cents = [.. Dense(60).Select(row => row with { Loss = row.Loss * 100 })];
        Dictionary<string, string> expected = Rate(cents, job);
        string[] rate = [_scratch["book.csv"], .. job.Split(' '), "--out", _scratch["out"]], work = ["--work", _scratch["work"]];
        Assert.Contains(OffBalance, expected);

        Tool.Run(["rate", .. rate, "--state", _scratch["state"]]).Succeeded();
        Tool.Run(["rate", .. rate, "--state", _scratch["state"]]).Succeeded();
        Assert.Equal(expected, Findings("out"));

        Tool.Run(["stage", "plan", .. rate, .. work, "--tasks", "1"]).Succeeded();
        foreach (string stage in (string[])["scan", "merge", "estimate", "rate", "publish"])
        {
            Tool.Run(["stage", stage, .. work, "--task", "0"]).Succeeded();
        }

        Assert.Equal(expected, Findings("out"));
    }

    /// <summary>Each book is rated for two years running, and then on its true mean, with and without a cap.</summary>
    [Fact]
    public void Clean_books_with_rare_skewed_claims_draw_almost_nothing()
    {
        const int Count = 300;
        var random = new Random(11);
        List<string> alarms = [];
        for (int book = 0; book < Count; book++)
        {
            int risks = (int)(20 * Math.Pow(100, Math.Pow(random.NextDouble(), 2))), years = 2 + random.Next(4);
            (double frequency, double sigma) = (0.02 + (0.2 * random.NextDouble()), 1 + random.NextDouble());
            Row[] rows = [.. Sparse(random, risks, years + 1, frequency, sigma)];
            string job = Plain + (book % 6 == 0 ? " --model regression" : "");
            string window = book % 2 == 0 ? "--from 2021" : "";
            if (Run(rows, $"{job} --to {2019 + years}", "fit").ExitCode == 0)
            {
                Note(rows, $"{job} {window} --previous {_scratch["fit"]}");
            }

            // The mean of capped years has no closed form, so it is taken from a large sample.
            double cap = Math.Exp(sigma * 1.5);
            Row[] population = [.. Sparse(random, 10_000, 2, frequency, sigma)];
            double capped = population.Sum(row => Math.Min(row.Loss, cap)) / population.Sum(row => row.Weight);
            Note(rows, FormattableString.Invariant($"{Plain} --mean {frequency * Math.Exp(sigma * sigma / 2)}"));
            Note(rows, FormattableString.Invariant($"{Plain} --mean {capped} --cap {cap}"));
        }

        Assert.True(alarms.Count <= 2, string.Join('\n', alarms));

        void Note(Row[] rows, string options)
        {
            ToolRun run = Run(rows, options, null);
            Assert.True(run.ExitCode is 0 or 4, run.Error);
            alarms.AddRange(run.Error.Split('\n').Where(
                line => line.Contains($"[{OffBalance}]") || line.Contains($"[{CapGivenMean}]") || line.Contains($"[{Moved}]")));
        }
    }

    private static Row[] Dense(int risks)
    {
        var random = new Random(3);
        return
        [
            .. from risk in Enumerable.Range(0, risks)
               let level = 1.5 + random.NextDouble()
               from year in Enumerable.Range(2020, 5)
               let weight = 3 + (4 * random.NextDouble())
               select new Row(risk, year, weight, weight * level * (0.5 + random.NextDouble())),
        ];
    }

    /// <summary>Poisson claims of lognormal size. Each year 12% of the risks leave, and the book grows by 5%.</summary>
    private static IEnumerable<Row> Sparse(Random random, int risks, int years, double frequency, double sigma)
    {
        int last = 2019 + years;
        for (int risk = 0; risk < risks * (1 + (0.17 * (years - 1))); risk++)
        {
            double weight = Math.Exp(0.8 * Normal()), level = Math.Exp((0.5 * Normal()) - 0.125);
            int first = risk < risks ? 2020 : 2021 + random.Next(years - 1);
            for (int year = first; year <= last && (year == first || random.NextDouble() > 0.12); year++)
            {
                double loss = 0;
                for (double time = Wait(); time < weight * level * frequency; time += Wait())
                {
                    loss += Math.Exp(sigma * Normal());
                }

                yield return new(risk, year, weight, loss);
            }
        }

        double Wait() => -Math.Log(1 - random.NextDouble());

        double Normal() => Math.Sqrt(2 * Wait()) * Math.Cos(Math.Tau * random.NextDouble());
    }

    private JsonObject Parameters(string results) => Books.Json(_scratch[results], "parameters.json").AsObject();

    /// <summary>The messages by their codes.</summary>
    private Dictionary<string, string> Findings(string results) => Books.Json(_scratch[results])["findings"]!.AsArray()
        .GroupBy(finding => (string)finding!["code"]!, finding => (string)finding!["message"]!)
        .ToDictionary(same => same.Key, same => same.Key == OffBalance ? same.Single() : same.First());

    private Dictionary<string, string> Rate(IEnumerable<Row> rows, string options, string results = "out")
    {
        Run(rows, options, results).Succeeded();
        return Findings(results);
    }

    private ToolRun Run(IEnumerable<Row> rows, string options, string? results)
    {
        var text = new StringBuilder("region,risk,year,weight,loss,claims\n");
        foreach (Row row in rows)
        {
            double claims = Math.Ceiling(row.Weight) + (row.Risk % 4);
            text.Append(CultureInfo.InvariantCulture, $"{row.Risk % 3},{row.Risk},{row.Year},{row.Weight},{row.Loss},{claims}\n");
        }

        string[] words = options.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        string[] folder = results is null ? [] : ["--out", _scratch[results], "--no-sync"];
        return Tool.Run(["rate", _scratch.Write("book.csv", text.ToString()), .. words, .. folder, "--threads", "1"]);
    }

    private sealed record Row(int Risk, int Year, double Weight, double Loss);
}
