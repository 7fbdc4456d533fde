using System.Globalization;
using System.Text.Json.Nodes;
using Credibility.Models.Crossed;
using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;

namespace Credibility.Tests.Crossed;

internal sealed record CrossedRow(int[] Levels, double Weight, double Ratio);

/// <summary>Random crossed books, rated through the tool. The factors are named a, b and c.</summary>
internal static class CrossedRows
{
    public static CrossedRow[] Draw(int seed, int rows, params int[] levels)
    {
        var random = new Random(seed);
        double[][] effects =
            [.. levels.Select(count => Enumerable.Range(0, count).Select(_ => 3 * random.NextDouble()).ToArray())];
        return [.. Enumerable.Range(0, rows).Select(_ =>
        {
            int[] cell = [.. levels.Select(count => random.Next(count))];
            double weight = 0.5 + (4 * random.NextDouble()), own = Math.Sin((7 * cell[0] * cell[1]) + cell[1]);
            double mean = 2 + own + cell.Select((level, factor) => effects[factor][level]).Sum();
            return new CrossedRow(cell, weight, mean + ((random.NextDouble() - 0.5) / Math.Sqrt(weight)));
        })];
    }

    public static string Names(int factors) => "a,b,c"[..((2 * factors) - 1)];

    public static ToolRun Run(Scratch scratch, IReadOnlyList<CrossedRow> rows, string options = "")
    {
        string names = Names(rows[0].Levels.Length);
        IEnumerable<string> lines = rows.Select(row => $"{string.Join(',', row.Levels)},{row.Weight:R},{row.Ratio:R}\n");
        string input = scratch.Write("book.csv", $"{names},weight,ratio\n{string.Concat(lines)}");
        return Books.Run(input, scratch["out"], "--model crossed " + options, names);
    }

    public static JsonNode Parameters(Scratch scratch) => Books.Json(scratch["out"], "parameters.json");

    public static double[] Between(Scratch scratch) => [.. Parameters(scratch)["between"]!.AsArray().Select(v => (double)v!)];

    /// <summary>The rows of a table in the order of their keys, with −1 for a null key and NaN for a null number.</summary>
    public static (int[] Levels, double[] Values)[] Read(Scratch scratch, string table, int factors, string columns) =>
    [
        .. Duck.Query($"select {Names(factors)}, {columns} from {Books.Table(scratch["out"], table)} order by {Names(factors)}")
            .Select(row => (
                row[..factors].Select(key => Convert.ToInt32(key ?? -1, CultureInfo.InvariantCulture)).ToArray(),
                row[factors..].Select(value => (double?)value ?? double.NaN).ToArray())),
    ];

    public static Cells Cells(int[] levelCounts, int[][] levels, double[] weights, double[] means, int[] counts, double within) =>
        new(
            levelCounts, new CellArrays(levels, weights, means, counts), counts.Sum(), within,
            (pieces, work) => Parallel.For(0, pieces, work));
}
