using System.Globalization;
using System.Text.Json.Nodes;
using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;
using MathNet.Numerics.Distributions;

namespace Credibility.Tests.ClaimFunctions;

/// <summary>Claims of risks numbered from 0, which lie in five regions, and runs of the tool on them.</summary>
internal sealed class ClaimBook(double[][] claims) : IDisposable
{
    public const string Semilinear = "--model semilinear --levels risk", Distribution =
        "--model distribution --levels region,risk";
    public const int Regions = 5;

    private readonly Scratch _scratch = new();

    public double[][] Claims => claims;

    public (int Risk, double Value)[] Rows { get; } = [.. claims.SelectMany((own, risk) => own.Select(value => (risk, value)))];

    public string this[string name] => _scratch[name];

    /// <summary>Each claim is its risk's true mean times a Pareto variable of mean 1, whose third moment is infinite.</summary>
    public static ClaimBook HeavyTailed(int seed, int risks, Func<int, int> length, out double[] means)
    {
        const double Shape = 2.2;
        var random = new Random(seed);
        means = [.. Enumerable.Range(0, risks).Select(risk => (1 + (risk % Regions / 4.0)) * LogNormal.Sample(random, 4, 0.4))];
        return new([.. means.Select((mean, risk) => Enumerable.Range(0, length(risk))
            .Select(_ => mean * (Shape - 1) * (Pareto.Sample(random, 1, Shape) - 1)).ToArray())]);
    }

    public static ClaimBook Ragged(int risks = 100) => HeavyTailed(3, risks, risk => 1 + (risk % 7), out _);

    public static double[] Numbers(JsonNode? list) => [.. list!.AsArray().Select(item => (double)item!)];

    public ToolRun Rate(string options, string results = "out")
    {
        File.WriteAllLines(this["book.csv"], Rows
            .Select(row => string.Create(CultureInfo.InvariantCulture, $"{row.Risk % Regions},{row.Risk},{row.Value:R},2,1"))
            .Prepend("region,risk,x,two,year"));
        return Tool.Run(["rate", this["book.csv"], "--ratio", "x", "--out", this[results], .. options.Split(' ')]);
    }

    public double[] Column(string name, string results = "out", string table = "premiums") => [.. Duck
        .Query($"select {name} from {Books.Table(this[results], table)} order by {(table == "groups" ? "region" : "risk")}::int")
        .Select(row => (double)row[0]!)];

    public JsonNode Parameters(string results = "out") => Books.Json(this[results], "parameters.json");

    public void Dispose() => _scratch.Dispose();
}
