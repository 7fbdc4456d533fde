using System.Globalization;
using System.Text.Json.Nodes;
using Credibility.Tests.Support;

namespace Credibility.Tests.Reserving;

/// <summary>A run of the reserve model, and its results as CSV.</summary>
internal sealed record Reserved(ToolRun Run, string Folder)
{
    public string ParametersPath => Path.Combine(Folder, "parameters.json");

    public JsonNode Parameters => JsonNode.Parse(File.ReadAllText(ParametersPath))!;

    public static Reserved Try(Scratch scratch, string input, string options, params string[] more)
    {
        string folder = scratch[$"run{Directory.GetDirectories(scratch.Root).Length}"];
        return new(
            Tool.Run(["rate", input, "--model", "reserve", "--out", folder, "--format", "csv", .. options.Split(' '), .. more]),
            folder);
    }

    public static Reserved Of(Scratch scratch, string input, string options, params string[] more)
    {
        Reserved reserved = Try(scratch, input, options, more);
        reserved.Run.Succeeded();
        return reserved;
    }

    public double Total(string name) => (double)Parameters["totals"]![name]!;

    public string[] Texts(string column, string table = "premiums")
    {
        string[][] lines = [.. File.ReadLines(Path.Combine(Folder, table + ".csv")).Select(line => line.Split(','))];
        int place = Array.IndexOf(lines[0], column);
        return [.. lines.Skip(1).Select(cells => cells[place])];
    }

    /// <summary>A null is NaN.</summary>
    public double[] Numbers(string column, string table = "premiums") =>
        [.. Texts(column, table).Select(text => text is "" ? double.NaN : double.Parse(text, CultureInfo.InvariantCulture))];
}
