using System.Text;
using System.Text.Json.Nodes;
using Credibility.Batch.Generating;
using Credibility.Tests.Support;
using MathNet.Numerics.Distributions;
using static System.FormattableString;

namespace Credibility.Tests.Generating;

/// <summary>The pooled evolutionary model, on books whose truth is known.</summary>
public sealed class PooledRecoveryTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(20_000, 10)]
    [InlineData(1_000, 60)]
    public void The_hinted_command_recovers_the_true_parameters(int risks, int periods)
    {
        ToolRun made = Generate(risks, periods);

        // In sixty years, some true means walk below 0.
        JsonNode fitted = Rate(made, "--fail-on", "any", "--allow", "negative-premiums");

        Assert.True((bool)fitted["converged"]!);
        Assert.All(
            PooledError.Of(new BookPlan(risks, periods), JsonNode.Parse(made.Out)!, fitted),
            error => Assert.InRange(error.Value, 0, SamplingError.Limit));
    }

    // Sixty periods are one path, so the book's own variances are known only to about a half.
    [Theory]
    [InlineData("book_drift", 3)]
    [InlineData("book_shock", 3.5)]
    [InlineData("within", 1.1)]
    public void A_variance_that_is_too_large_would_be_noticed(string name, double times)
    {
        JsonNode truth = JsonNode.Parse(Generate(1, 1).Out)!, wrong = truth.DeepClone();
        wrong[name] = times * (double)truth[name]!;

        Assert.InRange(PooledError.Of(new BookPlan(1_000, 60), truth, wrong)[name], SamplingError.Limit, 10);
    }

    [Fact]
    public void The_printed_parameters_can_be_rated_on()
    {
        ToolRun made = Generate(100, 5);

        JsonNode used = Rate(made, "--parameters", _scratch.Write("true.json", made.Out), "--fail-on", "any");

        Assert.All(
            JsonNode.Parse(made.Out)!.AsObject(),
            entry => Assert.True(JsonNode.DeepEquals(entry.Value, used[entry.Key]), entry.Key));
    }

    [Fact]
    public void Another_model_has_no_pooled_book() =>
        Tool.Run("generate", "--pool", "--out", _scratch["book.csv"]).Failed(2, "Give --model evolutionary");

    // The risks of a book share its next shock, so the share that is held varies by about 0.6 points over these books.
    [Theory]
    [InlineData("--within 1 --between 0.01,0.02 --drift 0.002,0.003 --book-drift 0.002 --book-shock 0.003", 0.93)]
    [InlineData("", 0.92)]
    public void A_band_of_two_errors_holds_most_next_means(string given, double least)
    {
        var random = new Random(13);
        List<bool> held = [];
        for (int book = 0; book < 50; book++)
        {
            (string rows, double[] next) = Simulate(random);
            Tool.Run(
            [
                "rate", _scratch.Write("book.csv", rows), "--model", "evolutionary", "--pool", "--levels", "class,risk",
                "--period", "year", "--ratio", "ratio", "--weight", "weight", "--format", "csv", "--no-sync",
                "--out", _scratch["out"], .. given.Split(' ', StringSplitOptions.RemoveEmptyEntries),
            ]).Succeeded();
            held.AddRange(Duck.Query($"select risk, premium, mse from {Duck.Quote(_scratch["out/premiums.csv"])}")
                .Select(row => Math.Abs((double)row[1]! - next[(long)row[0]!]) <= 1.96 * Math.Sqrt((double)row[2]!)));
        }

        Assert.InRange(held.Average(isHeld => isHeld ? 1.0 : 0), least, 0.97);
    }

    /// <summary>Ten classes of six risks over twelve years, with gaps and late entry; and the risks' next means.</summary>
    private static (string Rows, double[] Next) Simulate(Random random)
    {
        const int Years = 12, Classes = 10, RisksInClass = 6;
        double Draw(double variance) => Normal.Sample(random, 0, Math.Sqrt(variance));
        double[] Walk(double between, double drift)
        {
            double level = Draw(between);
            return [level, .. Enumerable.Range(0, Years).Select(_ => level += Draw(drift))];
        }

        double[] book = [.. Walk(0, 0.002).Select(level => 2 + level + Draw(0.003))];
        double[][] classes = [.. Enumerable.Range(0, Classes).Select(_ => Walk(0.01, 0.002))];
        double[] next = new double[Classes * RisksInClass];
        var rows = new StringBuilder("class,risk,year,weight,ratio\n");
        for (int risk = 0; risk < next.Length; risk++)
        {
            double[] means = [.. Walk(0.02, 0.003).Select((own, year) => book[year] + classes[risk / RisksInClass][year] + own)];
            next[risk] = means[Years];
            for (int year = risk % 3 == 0 ? random.Next(Years) : 0; year < Years; year += random.Next(5) == 0 ? 2 : 1)
            {
                int weight = random.Next(5, 100);
                double ratio = means[year] + Draw(1.0 / weight);
                rows.Append(Invariant($"{risk / RisksInClass},{risk},{2000 + year},{weight},{ratio}\n"));
            }
        }

        return (rows.ToString(), next);
    }

    private ToolRun Generate(int risks, int periods) => Tool.Run(
        "generate", "--model", "evolutionary", "--pool", "--risks", $"{risks}", "--periods", $"{periods}",
        "--out", _scratch["book.parquet"]).Succeeded();

    private JsonNode Rate(ToolRun made, params string[] options)
    {
        string[] hinted = made.Error.TrimEnd().Split("book.parquet")[1].Split(' ')[1..];
        Tool.Run(["rate", _scratch["book.parquet"], .. hinted, .. options, "--out", _scratch["out"]]).Succeeded();
        return JsonNode.Parse(File.ReadAllText(_scratch["out/parameters.json"]))!;
    }
}
