using System.Text.Json.Nodes;
using Credibility.Tests.Hierarchical;
using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;
using MathNet.Numerics.Distributions;

namespace Credibility.Tests.Variations;

/// <summary>A run's results. Each level maps a node's number to its columns, with NaN for null.</summary>
internal sealed record VariedRun(ToolRun Tool, JsonNode Parameters, Dictionary<int, Dictionary<string, double>>[] Levels)
{
    public Dictionary<int, Dictionary<string, double>> Risks => Levels[^1];

    public double[] Between => [.. Parameters["between"]!.AsArray().Select(between => (double)between!)];

    public double this[string parameter] => (double)Parameters[parameter]!;

    public double[] Column(string name) => [.. Risks.OrderBy(risk => risk.Key).Select(risk => risk.Value[name])];
}

/// <summary>Rates small books through the tool.</summary>
internal static class VariedBook
{
    /// <summary>Each risk's rows get the periods 0, 1, 2…, or so many rows a period, and are written in a random order.</summary>
    public static ToolRun Try(this Scratch scratch, TreeBook book, string options, int rowsPerPeriod = 1)
    {
        string levels = string.Join(',', Enumerable.Range(0, book.Depth).Select(level => $"l{level}"));
        string[] lines =
        [
            .. book.Rows.GroupBy(row => row.Path[^1]).SelectMany(risk => risk.Select((row, i) =>
                FormattableString.Invariant($"{string.Join(',', row.Path)},{i / rowsPerPeriod},{row.Weight:R},{row.Ratio:R},2"))),
            .. book.Parents[^1].Select((_, risk) => $"{string.Join(',', book.PathOf(book.Depth - 1, risk))},99,0,0,2"),
        ];
        new Random(1).Shuffle(lines);
        string input = scratch.Write("book.csv", $"{levels},year,weight,ratio,tariff\n{string.Join('\n', lines)}\n");
        return Books.Run(input, scratch["out"], options + " --format csv", levels);
    }

    public static VariedRun Rate(this Scratch scratch, TreeBook book, string options, int rowsPerPeriod = 1) =>
        scratch.Read(book, scratch.Try(book, options, rowsPerPeriod).Succeeded());

    public static VariedRun Read(this Scratch scratch, TreeBook book, ToolRun run)
    {
        return new(run, Books.Json(scratch["out"], "parameters.json"), [.. Enumerable.Range(0, book.Depth).Select(level =>
        {
            bool risks = level == book.Depth - 1;
            string[][] table = CsvRun.Cells(scratch["out"], risks ? "premiums" : "groups");
            return table.Skip(1).Where(row => risks || row[0] == $"l{level}")
                .Select(
                    row => table[0].Zip(row).Skip(risks ? 0 : 1).ToDictionary(cell => cell.First, cell => Number(cell.Second)))
                .ToDictionary(row => (int)row[$"l{level}"]);
        })]);
    }

    /// <summary>Normal data about 50, with weights from 1 to 55 unless they are equal.</summary>
    public static TreeBook Draw(
        int seed, double[] between, int risksPerGroup, int rows, double floor, double within, bool equalWeights = false)
    {
        var random = new Random(seed);
        int[] groups = [.. Enumerable.Range(0, between.Length * risksPerGroup).Select(risk => risk / risksPerGroup)];
        return new(between.Length == 1 ? [groups] : [new int[between.Length], groups], [.. groups.SelectMany((group, risk) =>
        {
            double mean = Normal.Sample(random, 50 + group, Math.Sqrt(between[group])), size = 3 * random.NextDouble();
            return Enumerable.Range(0, rows).Select(_ => equalWeights ? 1 : Math.Exp(size + random.NextDouble())).Select(weight =>
                new TreeRow(
                    between.Length == 1 ? [risk] : [group, risk],
                    weight,
                    Normal.Sample(random, mean, Math.Sqrt(floor + (within / weight)))));
        })]);
    }

    /// <summary>
    /// Holds every node against the dense oracle. <paramref name="between"/> gives the variance of a node's path.
    /// </summary>
    public static void AssertOracle(this VariedRun run, TreeBook book, Func<int[], double> between, Func<TreeRow, double> error)
    {
        double Covariance(int[] left, int[] right) => Enumerable.Range(1, Math.Min(left.Length, right.Length))
            .Where(depth => left[depth - 1] == right[depth - 1]).Sum(depth => between(left[..depth]));
        TreeRow[] rows = book.Rows;
        var oracle = new DenseOracle(
            [.. rows.Select(row => row.Ratio)],
            (i, j) => Covariance(rows[i].Path, rows[j].Path) + (i == j ? error(rows[i]) : 0),
            _ => 0,
            _ => [1]);
        for (int level = 0; level < book.Depth; level++)
        {
            Assert.Equal(book.Parents[level].Length, run.Levels[level].Count);
            foreach ((int node, Dictionary<string, double> result) in run.Levels[level])
            {
                int[] path = book.PathOf(level, node);
                TreeRow[] own = [.. rows.Where(row => row.Path[level] == node)];
                (double premium, double mse) =
                    oracle.Predict(0, Covariance(path, path), i => Covariance(path, rows[i].Path), [1]);
                Close.To(
                    [own.Length, own.Sum(row => row.Weight), premium, mse],
                    [result["observations"], result["weight"], result["premium"], result["mse"]],
                    1e-9);
            }
        }
    }

    public static double Mean(this IEnumerable<TreeRow> rows) =>
        rows.Sum(row => row.Weight * row.Ratio) / rows.Sum(row => row.Weight);

    private static double Number(string text) =>
        text == "" ? double.NaN : double.Parse(text, System.Globalization.CultureInfo.InvariantCulture);
}
