using System.Text.Json.Nodes;
using Credibility.Tests.Support;

namespace Credibility.Tests.Pipeline;

/// <summary>Books as SQL, and the runs and results of the tool.</summary>
internal static class Books
{
    public const string Levels = "region,class,risk";

    /// <summary>
    /// Three levels with labels that repeat under other parents, gaps in the years, and risks without any weight.
    /// The key expressions may use the risk's number <c>i</c>, and its <c>r</c>, <c>c</c> and <c>k</c> at the three levels.
    /// </summary>
    public static string Ragged(int risks = 3000, string region = "r", string @class = "c", string risk = "k") => $"""
        select {region} region, {@class} "class", {risk} risk, i, (2015 + t)::int "year",
               (case when i % 41 = 0 or hash(i, t, 1) % 29 = 0 then 0 else 1 + hash(i, t, 2) % 500 / 8 end)::double weight,
               (1 + r / 3 + hash(r, c) % 100 / 150 + hash(i, 3) % 100 / 200 + hash(i, t, 4) % 1000 / 500)::double ratio,
               (0.5 + hash(i, t, 5) % 100 / 40)::double tariff
        from (select i, (i % 7)::int r, (hash(i // 7) % (3 + r))::int c, i // 7 - 50 k from range({risks}) risks(i)),
             range(8) years(t)
        where hash(i, t) % 10 < 4 + i % 7
        """;

    public static ToolRun Run(string input, string results, string options = "", string levels = Levels) => Tool.Run(
    [
        "rate", input, "--levels", levels, "--weight", "weight", "--out", results,
        .. options.Contains("--loss", StringComparison.Ordinal) ? [] : (string[])["--ratio", "ratio"],
        .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries),
    ]);

    /// <summary>Rates a query's rows, and returns the folder of the results.</summary>
    public static string Rate(this Scratch scratch, string rows, string options = "", string levels = Levels)
    {
        string input = Duck.WriteParquet(scratch["book.parquet"], rows, "row_group_size 10000");
        Run(input, scratch["out"], options, levels).Succeeded();
        return scratch["out"];
    }

    public static string WriteCsv(string path, string rows)
    {
        Duck.Query($"copy ({rows}) to {Duck.Quote(path)} (format csv, header)");
        return path;
    }

    /// <summary>A table of the results in either format, for a query.</summary>
    public static string Table(string results, string name) => File.Exists(Path.Combine(results, name + ".csv"))
        ? $"read_csv({Duck.Quote(Path.Combine(results, name + ".csv"))}, header = true, all_varchar = true)"
        : $"read_parquet({Duck.Quote(Path.Combine(results, name, "part-*.parquet"))})";

    /// <summary>Each row of a query as its values between bars.</summary>
    public static string[] Lines(string query) =>
        [.. Duck.Query($"select concat_ws('|', *columns(*)) from ({query})").Select(row => (string)row[0]!)];

    public static string[] Schema(string results, string name) =>
        Lines($"select column_name, column_type from (describe from {Table(results, name)})");

    public static JsonNode Json(string results, string name = "run.json") =>
        JsonNode.Parse(File.ReadAllText(Path.Combine(results, name)))!;

    /// <summary>The name and the summary of each file beneath a folder.</summary>
    public static string[] Fingerprint(string folder, string pattern = "*") =>
    [
        .. Directory.EnumerateFiles(folder, pattern, SearchOption.AllDirectories).Order(StringComparer.Ordinal).Select(file =>
            Path.GetRelativePath(folder, file) + " "
            + Convert.ToHexString(System.Security.Cryptography.SHA256.HashData(File.ReadAllBytes(file)))),
    ];
}
