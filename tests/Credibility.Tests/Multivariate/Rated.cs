using System.Text.Json.Nodes;
using Credibility.Tests.Support;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Tests.Multivariate;

/// <summary>The results of a run of the tool on a book whose keys are numbers. A null is NaN.</summary>
internal sealed record Rated(ToolRun Run, string Folder) : CsvRun(Run, Folder)
{
    public Variances Variances => new(ToMatrix(Parameters["within"]), [.. Parameters["between"]!.AsArray().Select(ToMatrix)]);

    public List<Dictionary<string, double>> Premiums => Read("premiums");

    public List<Dictionary<string, double>> Groups => Read("groups");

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

    private List<Dictionary<string, double>> Read(string table)
    {
        string[][] lines = Cells(Folder, table);
        return [.. lines.Skip(1).Select(row => Figures(lines[0], row))];
    }
}
