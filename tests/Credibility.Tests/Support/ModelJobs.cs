using System.Text.Json.Nodes;
using Credibility.Tests.Pipeline;

namespace Credibility.Tests.Support;

/// <summary>A job for each model on one book, for what every model must do: spill, keep a state, run on a cluster.</summary>
internal static class ModelJobs
{
    private const string OneMeasure = "--levels region,class,risk --ratio ratio --weight weight";

    // With the tolerance that is promised: wider where the estimator iterates.
    private static readonly Dictionary<string, (string Options, double Tolerance)> s_jobs = new()
    {
        ["hierarchical"] = (OneMeasure, 1e-10),
        ["full mse"] = ("--levels class,risk --ratio ratio --weight weight --between 0.01,estimate --full-mse", 1e-8),
        ["summed periods"] = ($"{OneMeasure} --period year --sum-periods --prior tariff", 1e-10),
        ["variance floor"] = ($"{OneMeasure} --variance-floor estimate", 1e-6),
        ["window"] = ($"{OneMeasure} --period year --window-z 0.5", 1e-10),
        ["transform"] = ($"{OneMeasure} --transform log", 1e-10),
        ["variance per group"] = ($"{OneMeasure} --between-per-group", 1e-10),
        ["two complements"] = ($"{OneMeasure} --second-complement earlier --estimator heckman", 1e-6),
        ["glm"] = ($"--model glm {OneMeasure} --period year --factors year --covariates tariff --cross reported", 1e-6),
        ["regression"] = ($"--model regression {OneMeasure} --period year", 1e-6),
        ["evolutionary"] = ($"--model evolutionary {OneMeasure} --period year --within 3", 1e-6),
        ["pooled"] = ($"--model evolutionary --pool {OneMeasure} --period year --within 3", 1e-6),
        ["multivariate"] = ("--model multivariate --levels risk --ratio ratio,second --weight weight", 1e-10),
        ["measure tariffs"] =
            ("--model multivariate --levels risk --ratio ratio,second --weight weight --prior tariff,year", 1e-10),
        ["level and slope"] = ($"--model evolutionary --slope {OneMeasure} --period year", 1e-6),
        ["limited fluctuation"] = ($"--model limited-fluctuation {OneMeasure} --claims reported --standard severity", 1e-10),
        ["compound"] = ($"--model compound {OneMeasure} --claims reported", 1e-10),
        ["semilinear"] = ("--model semilinear --levels risk --ratio ratio", 1e-10),
        ["distribution"] = ("--model distribution --levels region,class,risk --ratio ratio --points 3", 1e-10),
        ["crossed"] = ("--model crossed --levels region,risk --interaction --ratio ratio --weight weight", 1e-10),
        ["conjugate"] = ($"--model conjugate --family gamma {OneMeasure} --interval 0.9", 1e-10),
        ["reserve"] =
            ("--model reserve --levels region,class,risk --loss ratio --premium weight --lag year --incremental", 1e-10),
    };

    public static TheoryData<string> Names => [.. s_jobs.Keys];

    /// <summary>Reserves take neither limits nor summed periods.</summary>
    public static TheoryData<string> NamesOfRatios => [.. s_jobs.Keys.Where(name => name != "reserve")];

    /// <summary>Those with one premium, whose column of weight holds all the rows, as the totals of limits do.</summary>
    public static TheoryData<string> NamesOnAllRows =>
        [.. s_jobs.Keys.Where(name => name is not ("reserve" or "window" or "measure tariffs"))];

    /// <summary>The crossed solve holds the whole book, so it has a test of its own for budgets.</summary>
    public static TheoryData<string> NamesInLeastMemory => [.. s_jobs.Keys.Where(name => name != "crossed")];

    /// <summary>The options of <c>rate</c>, short of the input and the output.</summary>
    public static string[] Options(string name) => s_jobs[name].Options.Split(' ');

    public static double Tolerance(string name) => s_jobs[name].Tolerance;

    /// <summary>
    /// As SQL, a ragged book of up to eight years that suits every job. The key's expression may use the risk's number <c>i</c>.
    /// </summary>
    public static string Book(int risks = 3000, string risk = "i") => $"""
        select region, "class", risk, i, "year", weight, tariff,
               (ratio + ("year" - 2018) * (
                   hash(i, 6) % 100 / 500 + hash(region, "class", 7) % 100 / 900 + region / 60))::double ratio,
               ceil(weight * (1 + hash(i, 10) % 5 + hash(i, "year", 11) % 4) / 20)::double reported,
               (ratio / 2 + hash(i, 8) % 100 / 100 + hash(i, "year", 9) % 1000 / 700)::double "second",
               case when i % 7 > 0 then (1 + hash(i, 6) % 100 / 100)::double end earlier
        from ({Books.Ragged(risks, risk: risk)})
        """;

    /// <summary>Asserts that two folders have the same tables and parameters.</summary>
    public static void AssertSameTables(string expected, string actual, double tolerance = 1e-10)
    {
        foreach (string table in (string[])["premiums", "groups", "rejected"])
        {
            bool present = Directory.EnumerateFileSystemEntries(expected, table + "*").Any();
            Assert.Equal(present, Directory.EnumerateFileSystemEntries(actual, table + "*").Any());
            if (present)
            {
                AssertSameTable(Typed(expected, table), Typed(actual, table), tolerance);
            }
        }

        AssertSameJson(Books.Json(expected, "parameters.json"), Books.Json(actual, "parameters.json"), tolerance);
    }

    /// <summary>The same, and the control totals and warnings too.</summary>
    public static void AssertSameResults(string expected, string actual, double tolerance = 1e-10)
    {
        AssertSameTables(expected, actual, tolerance);
        foreach (string entry in (string[])["rows", "weight", "risks", "converged"])
        {
            AssertSameJson(Books.Json(expected)[entry], Books.Json(actual)[entry], 1e-10);
        }

        Assert.Equal(Warnings(expected), Warnings(actual));
    }

    private static string Typed(string results, string table) =>
        Books.Table(results, table).Replace("all_varchar = true", "sample_size = -1", StringComparison.Ordinal);

    /// <summary>A figure near 0 is measured against its column's mean size, since it may be a difference.</summary>
    public static void AssertSameTable(string expected, string actual, double tolerance)
    {
        string[] schema = Books.Lines($"select column_name, column_type from (describe from {expected})");
        Assert.Equal(schema, Books.Lines($"select column_name, column_type from (describe from {actual})"));
        ILookup<bool, string> columns = schema.ToLookup(
            column => column.EndsWith("|DOUBLE", StringComparison.Ordinal),
            column => $"\"{column[..column.LastIndexOf('|')].Replace("\"", "\"\"", StringComparison.Ordinal)}\"");
        IEnumerable<string> alike = columns[false].Select(name => $"e.{name} is not distinct from a.{name}").Concat(
            columns[true].Select(name => $"coalesce(abs(e.{name} - a.{name}) <= {tolerance:R} * greatest(abs(e.{name}), "
                + $"(select avg(abs({name})) from {expected})), e.{name} is null and a.{name} is null)"));
        string keys = string.Join(", ", columns[false]);
        string[] differing = Books.Lines($"""
            select e::text, a::text from (from {expected} order by {keys}) e positional join (from {actual} order by {keys}) a
            where not ({string.Join(" and ", alike)}) limit 2
            """);
        Assert.True(differing.Length == 0, string.Join('\n', differing));
    }

    private static void AssertSameJson(JsonNode? expected, JsonNode? actual, double tolerance, double floor = 0)
    {
        switch (expected)
        {
            case JsonObject entries:
                Assert.Equal(entries.Select(entry => entry.Key), actual!.AsObject().Select(entry => entry.Key));
                foreach ((string name, JsonNode? value) in entries.Where(entry => entry.Key is not ("iterations" or "cap")))
                {
                    AssertSameJson(value, actual[name], tolerance, Largest(value));
                }

                break;
            case JsonArray items:
                Assert.Equal(items.Count, actual!.AsArray().Count);
                Assert.All(items.Zip(actual.AsArray()), pair => AssertSameJson(pair.First, pair.Second, tolerance, floor));
                break;
            case JsonValue value when value.TryGetValue(out double number):
                Close.To(number, (double)actual!, tolerance, floor, value.GetPath());
                break;
            default:
                Assert.Equal(expected?.ToJsonString(), actual?.ToJsonString());
                break;
        }
    }

    private static double Largest(JsonNode? node) => node switch
    {
        JsonArray items => items.Select(Largest).DefaultIfEmpty().Max(),
        JsonValue value when value.TryGetValue(out double number) => Math.Abs(number),
        _ => 0,
    };

    private static IEnumerable<string> Warnings(string results) => Books.Json(results)["warnings"]!.AsArray()
        .Select(warning => (string)warning!).Where(
            warning => !warning.StartsWith("The state was rebuilt", StringComparison.Ordinal));
}
