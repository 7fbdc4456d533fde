using System.Text;
using System.Text.Json;
using Credibility.IO.Formats.Csv;
using Credibility.IO.Tables;
using Credibility.Pipeline.Results;

namespace Credibility.Batch.Backtesting;

/// <summary>Writes a back-test's folder.</summary>
internal static class BacktestFiles
{
    private const int Format = 1;
    private const string ManifestName = "backtest.json";

    private static readonly string[] s_labels = ["origin", "contender", "size"];

    public static string? FindForeign(string folder) => FolderManifest.FindUnlisted(folder, ManifestName);

    public static void Write(string folder, BacktestReport report)
    {
        var tests = (
            from part in report.Origins.Select(each => (each.Origin.Name, each.Card)).Prepend((Name: "all", Card: report.Pooled))
            from i in Enumerable.Range(0, report.Names.Count)
            from size in Enumerable.Range(0, Scorecard.Sizes.Count)
            let test = part.Card.Tests[i][size]
            where test.Total.Risks > 0
            select (
                Labels: new[] { part.Name, report.Names[i], Scorecard.Sizes[size] },
                Test: test,
                Relative: BacktestReport.Relative(part.Card, i, size),
                IsRanked: i < report.Ranked)).ToList();
        WriteTable(
            Path.Join(folder, "scores.csv"),
            ["risks", "weight", "actual", "expected", "actual_over_expected", "squared_error", "relative_error", "quintile_test"],
            from each in tests
            let sum = each.Test.Total
            select (each.Labels, new[]
            {
                sum.Risks, sum.Weight, sum.Actual, sum.Expected, sum.After, sum.SquaredError, each.Relative, each.Test.Statistic,
            }));
        WriteTable(
            Path.Join(folder, "quintiles.csv"),
            ["quintile", "risks", "weight", "actual", "expected", "modification", "ratio_before", "ratio_after"],
            from each in tests
            from quintile in each.Test.Quintiles.Index()
            let sum = quintile.Item
            where each.IsRanked && sum.Risks > 0
            select (each.Labels, new[]
            {
                quintile.Index + 1, sum.Risks, sum.Weight, sum.Actual, sum.Expected, sum.Modification, sum.Before, sum.After,
            }));
        BacktestPage.Write(folder, report);
        FolderManifest.Write(folder, ManifestName, json => WriteManifest(json, report));
    }

    private static void WriteTable(string path, string[] headings, IEnumerable<(string[] Labels, double[] Numbers)> table)
    {
        (string[] Labels, double[] Numbers)[] rows = [.. table];
        using var arena = new TextArena();
        using var writer = new CsvTableWriter(path,
        [
            .. s_labels.Select((name, i) => new KeyOutput(
                name, KeyType.Text, [.. rows.Select(row => Key.FromText(Encoding.UTF8.GetBytes(row.Labels[i]), arena))])),
            .. headings.Select((name, i) => new NumberOutput(name, [.. rows.Select(row => row.Numbers[i])])
            {
                Optional = true,
                Whole = name is "risks" or "quintile",
            }),
        ]);
        writer.Write(rows.Length);
        writer.Finish();
    }

    private static void WriteManifest(Utf8JsonWriter json, BacktestReport report)
    {
        json.WriteNumber("format", Format);
        json.WriteJob(report.Plan.Job);
        json.WriteString("measure", report.Plan.Measure);
        json.WriteNumber("holdout", report.Plan.Holdout);
        json.WriteTexts("contenders", report.Plan.Contenders.Select(each => each.Name));
        json.WriteStartArray("origins");
        foreach (OriginResult result in report.Origins)
        {
            json.WriteStartObject();
            json.WriteString("origin", result.Origin.Name);
            json.WriteString("held_out_from", result.Origin.From);
            json.WriteString("held_out_to", result.Origin.To);
            json.WriteNumber("collective_mean", result.Collective);
            WriteLeftOut(json, "new", result.Card.New);
            WriteLeftOut(json, "unrated", result.Card.Unrated);
            json.WriteStartArray("parameters");
            result.Parameters.ToList().ForEach(parameters => parameters.WriteTo(json));
            json.WriteEndArray();
            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteFindings([.. report.Findings], report.Plan.Job.Policy);
    }

    private static void WriteLeftOut(Utf8JsonWriter json, string name, Score score)
    {
        json.WriteStartObject(name);
        json.WriteNumber("risks", score.Risks);
        json.WriteNumber("weight", score.Weight);
        json.WriteNumber("actual", score.Actual);
        json.WriteNumber("expected", score.Expected);
        json.WriteEndObject();
    }
}
