using System.Text.Json.Nodes;
using Credibility.Core.Contracts;
using Credibility.IO;
using Credibility.IO.Formats.Csv;
using Credibility.IO.Formats.Parquet;
using Credibility.IO.Publishing;
using Credibility.IO.Tables;
using Credibility.Pipeline;
using Credibility.Pipeline.Jobs;

namespace Credibility.Batch.Generating;

/// <summary>Writes a synthetic book one row group at a time, so that its memory does not grow with the book.</summary>
internal sealed class BookGenerator(ModelCatalog models)
{
    // DuckDB's row group, so that benchmarks on its files and on ours compare like with like.
    private const int GroupRows = 122_880;
    private const int SliceRows = 2048;

    /// <summary>The names of the models that have a synthetic book.</summary>
    public string[] Models => [.. models.All.Where(model => model.SyntheticBook is not null).Select(model => model.Name)];

    /// <summary>Those of them that a warehouse can be drawn from.</summary>
    public string[] WarehouseModels =>
        Array.FindAll(Models, model => BookOf(new BookPlan(1, 1) { Model = model, Layout = RowLayout.Warehouse }).IsOfPolicies);

    /// <summary>The key columns that a book is fitted on.</summary>
    public static IReadOnlyList<string> LevelsOf(ISyntheticBook book) => book.IsCrossed ? CrossedKeys.Factors : BookKeys.Levels;

    public ISyntheticBook BookOf(BookPlan plan)
    {
        if (plan is { Layout: RowLayout.Warehouse, Model: PolicyPortfolio.Model })
        {
            return new PolicyPortfolio(plan);
        }

        return (plan.Variant?.Draw ?? models.Find(plan.Model)?.SyntheticBook)?.Invoke(plan.Seed)
            ?? throw new ArgumentException($"The model '{plan.Model}' has no synthetic book.", nameof(plan));
    }

    /// <summary>The options of <c>rate</c> that fit the book.</summary>
    public string RateOptions(BookPlan plan)
    {
        ISyntheticBook book = BookOf(plan);
        return $"--model {plan.Model} --levels {string.Join(',', LevelsOf(book))} {book.Options}";
    }

    /// <summary>Writes a warehouse's folder, or Parquet or CSV by the path's extension. It appears whole or not at all.</summary>
    /// <returns>The true parameters.</returns>
    public JsonObject Write(
        BookPlan plan, string path, int threads,
        IProgress<RunProgress>? progress = null, OutputFormat parquet = OutputFormat.Parquet,
        CancellationToken cancellation = default)
    {
        var parallel = new ParallelOptions { MaxDegreeOfParallelism = threads, CancellationToken = cancellation };
        if (plan.Layout == RowLayout.Warehouse)
        {
            new WarehouseWriter(plan, BookOf(plan), parquet.Compression(), progress).Write(path, parallel);
            return TrueParameters(plan);
        }

        OutputFormat format = CheckDestination(path, parquet);
        ISyntheticBook book = BookOf(plan);
        StagedFile.Write(path, "generating", temporary => WriteRows(plan, book, temporary, format, parallel, progress));
        return TrueParameters(plan);
    }

    /// <summary>In the form that <c>--parameters</c> reads.</summary>
    public JsonObject TrueParameters(BookPlan plan)
    {
        ISyntheticBook book = BookOf(plan);
        return new(
        [
            new("format", ParametersFile.Format),
            new("model", plan.Model),
            new("levels", new JsonArray([.. LevelsOf(book).Select(level => JsonValue.Create(level))])),
            .. book.Parameters.Select(entry => KeyValuePair.Create(entry.Key, entry.Value?.DeepClone())),
        ]);
    }

    private static OutputFormat CheckDestination(string path, OutputFormat parquet)
    {
        if (Directory.Exists(path))
        {
            throw new DestinationException($"{path} is a folder. Name a file, such as {Path.Combine(path, "book.parquet")}.");
        }

        return Path.GetExtension(path).ToUpperInvariant() switch
        {
            ".PARQUET" => parquet,
            ".CSV" when parquet != OutputFormat.Parquet =>
                throw new DestinationException($"--compression is for Parquet, and '{path}' ends in .csv. Leave it out."),
            ".CSV" => OutputFormat.Csv,
            _ => throw new DestinationException($"'{path}' must end in .parquet or .csv, which chooses the format."),
        };
    }

    private static void WriteRows(
        BookPlan plan, ISyntheticBook book, string path, OutputFormat format, ParallelOptions parallel,
        IProgress<RunProgress>? progress)
    {
        int capacity = (int)Math.Min(GroupRows, plan.Rows);
        using BookKeys keys = book.IsCrossed ? new CrossedKeys(plan, capacity) : new NestedKeys(plan, capacity);
        using var values = new BookValues(book, capacity);
        OutputColumn[] columns = [.. keys.Columns, .. values.Factors, .. values.Numbers];
        using ITableWriter writer = format == OutputFormat.Csv
            ? new CsvTableWriter(path, columns)
            : ParquetWriters.ForLargeTable(path, columns, format.Compression());

        (long begin, long end) = plan.OnlyPeriod is int only ? (only * plan.Risks, (only + 1) * plan.Risks) : (0, plan.Rows);
        for (long first = begin; first < end; first += capacity)
        {
            int rows = (int)Math.Min(capacity, end - first);
            Parallel.For(0, (rows + SliceRows - 1) / SliceRows, parallel, slice =>
            {
                int start = slice * SliceRows;
                Span<RowPlace> places = stackalloc RowPlace[Math.Min(SliceRows, rows - start)];
                keys.Fill(first + start, places, start);
                values.Fill(places, start);
            });
            writer.Write(rows);
            progress?.Report(new RunProgress("generate", (double)(first + rows - begin) / (end - begin)));
        }

        writer.Finish();
    }
}
