using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;

namespace Credibility.Tests.Compound;

/// <summary>A book with claim counts, and runs of the models that read them.</summary>
internal static class ClaimBook
{
    /// <summary>Ragged, with risks that have no weight, and others that have weight but no claim.</summary>
    public static string Rows(int risks) => $"""
        select region, "class", risk, "year", weight, tariff, claims, claims * ratio * 100 loss
        from (select *, (case when i % 13 = 5 then 0
                         else floor(weight * (1 + region + hash(i, 11) % 5) * (hash(i, "year", 12) % 100) / 3000)
                         end)::double claims
              from ({Books.Ragged(risks)}))
        """;

    public static ToolRun Run(string input, string results, string options) =>
        Tool.Run(["rate", input, "--out", results, .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);

    /// <summary>The risks and the groups in one table, for a query. A group's finer keys are null.</summary>
    public static string Nodes(string results) => Directory.Exists(Path.Combine(results, "groups"))
        ? $"(from {Books.Table(results, "premiums")} union all by name from {Books.Table(results, "groups")})"
        : Books.Table(results, "premiums");

    /// <summary>A query's rows, with NaN for null.</summary>
    public static double[][] Numbers(string query) =>
    [
        .. Duck.Query($"select columns(*)::double from ({query})")
            .Select(row => row.Select(value => (double?)value ?? double.NaN).ToArray()),
    ];

    public static void AssertSame(string expected, string actual)
    {
        double[][] wanted = Numbers(expected), found = Numbers(actual);
        Assert.NotEmpty(wanted);
        Close.To([.. wanted.SelectMany(row => row)], [.. found.SelectMany(row => row)], 1e-9);
    }
}
