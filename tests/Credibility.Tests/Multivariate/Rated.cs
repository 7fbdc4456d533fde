using System.Globalization;
using System.Text.Json.Nodes;
using Credibility.Tests.Support;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Tests.Multivariate;

/// <summary>The results of a run of the tool on a book whose keys are numbers. A null is NaN.</summary>
internal sealed record Rated(ToolRun Run, string Folder)
{
    public string ParametersPath => Path.Combine(Folder, "parameters.json");

    public JsonNode Parameters => JsonNode.Parse(File.ReadAllText(ParametersPath))!;

    public Variances Variances => new(ToMatrix(Parameters["within"]), [.. Parameters["between"]!.AsArray().Select(ToMatrix)]);

    public List<Dictionary<string, double>> Premiums => Read("premiums.csv");

    public List<Dictionary<string, double>> Groups => Read("groups.csv");

    public static Rated Try(Scratch scratch, string csv, params string[] options)
    {
        string name = $"run{Directory.GetFiles(scratch.Root).Length}", input = scratch.Write($"{name}.csv", csv);
        return new(Tool.Run(["rate", input, "--out", scratch[name], "--format", "csv", .. options]), scratch[name]);
    }

    public static Rated Of(Scratch scratch, string csv, params string[] options)
    {
        Rated rated = Try(scratch, csv, options);
        rated.Run.Succeeded();
        return rated;
    }

    public static Rated Of(Scratch scratch, MeasureBook book, params string[] options) =>
        Of(scratch, book.ToCsv(), [.. book.Options, .. options]);

    public double[] Column(string name) => [.. Premiums.Select(row => row[name])];

    private static Matrix<double> ToMatrix(JsonNode? rows) =>
        Matrix<double>.Build.DenseOfRows(rows!.AsArray().Select(row => row!.AsArray().Select(entry => (double)entry!)));

    private List<Dictionary<string, double>> Read(string name)
    {
        string[][] lines = [.. File.ReadLines(Path.Combine(Folder, name)).Select(line => line.Split(','))];
        return [.. lines.Skip(1).Select(cells => lines[0].Zip(cells).ToDictionary(
            cell => cell.First,
            cell => double.TryParse(cell.Second, CultureInfo.InvariantCulture, out double number) ? number : double.NaN))];
    }
}
