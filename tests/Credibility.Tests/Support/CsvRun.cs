using System.Globalization;
using System.Text.Json.Nodes;

namespace Credibility.Tests.Support;

/// <summary>A run with <c>--format csv</c>, and its results. No key may hold a comma.</summary>
internal record CsvRun(ToolRun Run, string Folder)
{
    public string ParametersPath => Path.Combine(Folder, "parameters.json");

    public JsonNode Parameters => JsonNode.Parse(File.ReadAllText(ParametersPath))!;

    /// <summary>The cells of a table, headings first.</summary>
    public static string[][] Cells(string folder, string table = "premiums") =>
        [.. File.ReadLines(Path.Combine(folder, table + ".csv")).Select(line => line.Split(','))];

    /// <summary>A row's cells by their headings, with NaN for a null or a text.</summary>
    public static Dictionary<string, double> Figures(string[] headings, string[] row) => headings.Zip(row).ToDictionary(
        cell => cell.First,
        cell => double.TryParse(cell.Second, CultureInfo.InvariantCulture, out double number) ? number : double.NaN);

    public string[] Texts(string column, string table = "premiums")
    {
        string[][] lines = Cells(Folder, table);
        Assert.Contains(column, lines[0]);
        return [.. lines.Skip(1).Select(line => line[Array.IndexOf(lines[0], column)])];
    }
}
