using System.Globalization;
using Credibility.Batch;
using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;

namespace Credibility.Tests.Library;

/// <summary>Requests and tables for the public API, and the comparison of its results with the tool's.</summary>
internal static class Requests
{
    /// <summary>Adds options that are spelt as on a command line, each with a value.</summary>
    public static RatingRequest With(this RatingRequest request, string options)
    {
        foreach (string[] pair in options.Split(' ', StringSplitOptions.RemoveEmptyEntries).Chunk(2))
        {
            request.Options[pair[0][2..]] = pair[1];
        }

        return request;
    }

    public static RatingResult Rate(this InputTable table, string options) =>
        RatingEngine.Run(new RatingRequest { Table = table }.With(options));

    /// <summary>The rows of a Parquet file, as DuckDB reads them.</summary>
    public static InputTable TableOf(string file)
    {
        List<object?[]> rows = Duck.Query($"from {Duck.Quote(file)}");
        var table = new InputTable();
        foreach ((int place, object?[] column) in Duck.Query($"describe from {Duck.Quote(file)}").Index())
        {
            string name = (string)column[0]!;
            IEnumerable<object?> values = rows.Select(row => row[place]);
            _ = column[1] switch
            {
                "INTEGER" => table.Add(name, values.Cast<int>().ToArray()),
                "BIGINT" => table.Add(name, values.Cast<long>().ToArray()),
                "DATE" => table.Add(name, values.Cast<DateOnly>().ToArray()),
                "VARCHAR" => table.Add(name, values.Cast<string?>().ToArray()),
                _ => table.Add(name, values.Select(value => (double?)value ?? double.NaN).ToArray()),
            };
        }

        return table;
    }

    /// <summary>Asserts the names, the order of the rows and every bit of every number, against the tool's CSV file.</summary>
    public static void SameAsFile(this OutputTable table, string results, string name)
    {
        if (!File.Exists(Path.Combine(results, name + ".csv")))
        {
            Assert.Equal((0, 0), (table.RowCount, table.ColumnNames.Count));
            return;
        }

        List<object?[]> rows = Duck.Query($"from {Books.Table(results, name)}");
        Assert.Equal(Books.Schema(results, name).Select(column => column.Split('|')[0]), table.ColumnNames);
        Assert.Equal(rows.Count, table.RowCount);
        foreach ((int place, string column) in table.ColumnNames.Index())
        {
            IEnumerable<string?> texts = rows.Select(row => (string?)row[place]);
            if (table.GetColumnType(column) == typeof(double))
            {
                Assert.Equal(
                    texts.Select(text => double.Parse(text ?? "NaN", CultureInfo.InvariantCulture)), table.GetNumbers(column));
            }
            else
            {
                Assert.Equal(texts, table.GetTexts(column));
            }
        }
    }
}
