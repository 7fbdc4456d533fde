using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;

namespace Credibility.Tests.Conjugate;

/// <summary>Runs the conjugate model on a small CSV book, and reads its results.</summary>
internal sealed class Posteriors : IDisposable
{
    private readonly Scratch _scratch = new();

    public Posteriors(string header, IEnumerable<FormattableString> rows) => Input = _scratch.Write(
        "book.csv", string.Join('\n', rows.Select(FormattableString.Invariant).Prepend(header)) + "\n");

    public string Input { get; }

    public string Out => _scratch["out"];

    /// <summary>The risks in the order of their keys, with NaN for null.</summary>
    public static Dictionary<string, double>[] Read(string results)
    {
        string[][] lines = CsvRun.Cells(results);
        IEnumerable<string[]> rows = lines.Skip(1).OrderBy(row => string.Join(',', row), StringComparer.Ordinal);
        return [.. rows.Select(row => CsvRun.Figures(lines[0], row))];
    }

    public ToolRun Run(string options, string command = "rate") => Tool.Run(
    [
        command, Input, "--model", "conjugate", .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries),
        .. options.Contains("--levels", StringComparison.Ordinal) ? [] : (string[])["--levels", "risk"],
        .. command == "rate" ? (string[])["--format", "csv", "--out", Out] : [],
    ]);

    public Dictionary<string, double>[] Rate(string options)
    {
        Run(options).Succeeded();
        return Read(Out);
    }

    public double Parameter(string key) => (double)Books.Json(Out, "parameters.json")[key]!;

    /// <summary>Asserts that the last run's parameters give its results again, to the byte.</summary>
    public void AssertFrozen(string columns)
    {
        string before = File.ReadAllText(Path.Combine(Out, "premiums.csv"));
        string file = _scratch.Write("frozen.json", File.ReadAllText(Path.Combine(Out, "parameters.json")));
        Assert.Contains("estimator given", Run($"{columns} --parameters {file}").Succeeded().Out, StringComparison.Ordinal);
        Assert.Equal(before, File.ReadAllText(Path.Combine(Out, "premiums.csv")));
    }

    public void Dispose() => _scratch.Dispose();
}
