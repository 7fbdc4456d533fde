using System.Globalization;
using Credibility.Tests.Support;

namespace Credibility.Tests.Solving;

/// <summary>The recipe of docs/models/solve.md, against the risk of a linear rule by the model's definition.</summary>
public sealed class MinimaxTests
{
    private const double Centre = 0.7, HalfWidth = 0.1, MaxWithin = 4, MaxBetween = 0.02;

    private static readonly (int Risk, double Weight)[] s_rows = [(1, 30), (1, 70), (2, 200), (2, 50), (3, 20)];

    [Fact]
    public void The_mse_is_the_worst_risk_over_the_box_and_nearby_rules_do_worse()
    {
        // The premium is linear in the ratios, so a book of zeros and books with a single 1 reveal the rule.
        (double constant, double mse) = Rate(rowOfOne: -1);
        double[] rule = [.. s_rows.Select((_, row) => Rate(row).Premium - constant), constant];

        Close.To(mse, WorstRisk(rule));
        var random = new Random(7);
        for (int trial = 0; trial < 600; trial++)
        {
            double step = Math.Pow(10, -1 - (trial % 3));
            double[] other = [.. rule.Select(each => each + (step * (random.NextDouble() - 0.5)))];

            // A bias at the centre is the easy way to do worse, so every other rival has none.
            other[^1] = trial % 2 == 0 ? Centre * (1 - other[..^1].Sum()) : other[^1];
            Assert.True(WorstRisk(other) > mse, $"trial {trial}");
        }
    }

    private static double WorstRisk(double[] rule)
    {
        double[] grid = [0, 0.25, 0.5, 0.75, 1];
        return (from mean in grid
                from within in grid
                from between in grid
                select Risk(rule, Centre + (HalfWidth * ((2 * mean) - 1)), within * MaxWithin, between * MaxBetween)).Max();
    }

    /// <summary>The mean squared error, for risk 1, of a weight for each row and then a constant.</summary>
    private static double Risk(double[] rule, double mean, double within, double between)
    {
        double bias = rule[^1] + (mean * (rule[..^1].Sum() - 1));
        double effects = s_rows.Zip(rule).GroupBy(row => row.First.Risk)
            .Sum(risk => Math.Pow(risk.Sum(row => row.Second) - (risk.Key == 1 ? 1 : 0), 2));
        return (bias * bias) + (between * effects) + (within * s_rows.Zip(rule, (row, a) => a * a / row.Weight).Sum());
    }

    private static (double Premium, double Mse) Rate(int rowOfOne)
    {
        using var scratch = new Scratch();
        string book = scratch.Write("book.csv", "risk,weight,ratio\n"
            + string.Concat(s_rows.Select((row, i) => $"{row.Risk},{row.Weight},{(i == rowOfOne ? 1 : 0)}\n")));
        Tool.Run(
            "rate", book, "--levels", "risk", "--ratio", "ratio", "--weight", "weight", "--mean", $"{Centre}",
            "--mean-variance", $"{HalfWidth * HalfWidth}", "--within", $"{MaxWithin}", "--between", $"{MaxBetween}",
            "--format", "csv", "--out", scratch["out"]).Succeeded();
        string[][] lines = CsvRun.Cells(scratch["out"]);
        return (Column("premium"), Column("mse"));

        double Column(string name) =>
            double.Parse(lines.Single(line => line[0] == "1")[Array.IndexOf(lines[0], name)], CultureInfo.InvariantCulture);
    }
}
