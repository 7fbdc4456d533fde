using System.Globalization;
using Credibility.Tests.Support;

namespace Credibility.Tests.Reserving;

/// <summary>A run of the reserve model, and its results as CSV.</summary>
internal sealed record Reserved(ToolRun Run, string Folder) : CsvRun(Run, Folder)
{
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

    /// <summary>A null is NaN.</summary>
    public double[] Numbers(string column, string table = "premiums") =>
        [.. Texts(column, table).Select(text => text is "" ? double.NaN : double.Parse(text, CultureInfo.InvariantCulture))];
}
