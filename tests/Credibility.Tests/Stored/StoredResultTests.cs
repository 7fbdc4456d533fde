using System.Text.Json.Nodes;
using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;

namespace Credibility.Tests.Stored;

/// <summary>Folders of results, and problems for <c>solve</c>, as version 0.1 had them.</summary>
public sealed class StoredResultTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("parquet")]
    [InlineData("csv")]
    public void Stored_results_are_explained(string format)
    {
        string told = Tool.Run("explain", StoredFiles.At("models-1", "results", format), "south", "P00").Succeeded().Out;

        Assert.Matches(@"region south +15 +678.500 +2.61451 +0.960887 +2.60577 +0.169633", told);
        Assert.Matches(@"risk P00 +4 +178.750 +2.85606 +0.879608 +2.82592 +0.113052", told);
        Assert.Matches(@"final \(ceiling\) +2.50000", told);
    }

    [Theory]
    [InlineData("parquet")]
    [InlineData("csv")]
    public void Stored_results_give_the_previous_premiums_and_are_replaced(string format)
    {
        string stored = StoredFiles.At("models-1", "results", format), results = _scratch["out"];
        Folders.Copy(stored, results);

        string book = StoredFiles.At("models-1", "books", "rows-*.csv");
        Books.Run(book, results, $"--prior tariff --previous {results}", "region,risk").Succeeded();

        string[] Premiums(string folder, string column) => Books.Lines(
            $"select region, risk, {column}::double from {Books.Table(folder, "premiums")} "
            + $"where {column} is not null order by all");
        Assert.Equal(11, Premiums(stored, "premium").Length);
        Assert.Equal(Premiums(stored, "premium"), Premiums(results, "previous"));
    }

    [Theory]
    [InlineData("design")]
    [InlineData("moments")]
    public void A_stored_problem_gives_the_stored_result(string form)
    {
        string problems = StoredFiles.At("models-1", "problems");

        Tool.Run("solve", Path.Combine(problems, $"{form}.json"), "--out", _scratch["result.json"]).Succeeded();

        AssertContains(Books.Json(problems, $"{form}.result.json"), Books.Json(_scratch.Root, "result.json"));
    }

    /// <summary>Later versions may add keys.</summary>
    private static void AssertContains(JsonNode? stored, JsonNode? actual)
    {
        switch (stored)
        {
            case JsonObject entries:
                Assert.All(entries, entry => AssertContains(entry.Value, actual![entry.Key]));
                break;
            case JsonArray items:
                Assert.Equal(items.Count, actual!.AsArray().Count);
                Assert.All(items.Zip(actual.AsArray()), pair => AssertContains(pair.First, pair.Second));
                break;
            case JsonValue value when value.TryGetValue(out double number):
                Close.To(number, (double)actual!, floor: 1e-3, what: value.GetPath());
                break;
            default:
                Assert.Equal(stored?.ToJsonString(), actual?.ToJsonString());
                break;
        }
    }
}
