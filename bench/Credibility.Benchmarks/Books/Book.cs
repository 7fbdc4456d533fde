using Credibility.Batch.Generating;
using Credibility.Models.Catalog;

namespace Credibility.Benchmarks.Books;

/// <summary>Who wrote a book's Parquet file, which decides its encodings and pages.</summary>
internal enum Author
{
    DuckDB,
    Credibility,
    Pyarrow,
    Spark,
}

/// <summary>A generated book. Its files are made only if the folder of books does not hold them yet.</summary>
internal record Book(BookPlan Plan, Author Author = Author.Credibility)
{
    public static BookGenerator Generator { get; } = new(BuiltInModels.Catalog);

    public virtual string Name => $"{Plan.Layout}-{(Plan.TextKeys ? "text" : "int")}-by-{Author}".ToLowerInvariant();

    /// <summary>Whether it is a folder with a Parquet file for each period.</summary>
    public bool IsMonthly { get; init; }

    /// <summary>How many risks a fit must find.</summary>
    public virtual long Risks => Plan.Risks;

    /// <summary>The column that the hierarchical job rates, which is also the name of the option for it.</summary>
    public virtual string Observation => "ratio";

    /// <summary>A little more than one job's results take on disk.</summary>
    public long ResultBytes => Risks * (Plan.Layout == RowLayout.Warehouse ? 60 : 40) * NumberColumns;

    private string Stem => $"{Plan.Model}{Plan.Variant?.Switch}-{Plan.Risks}x{Plan.Periods}-{Name}";

    private int NumberColumns => Generator.BookOf(Plan).Columns.Count;

    /// <summary>A book in one of the usual forms: sorted with integer keys, or otherwise with text keys.</summary>
    public static Book In(RowLayout layout, BookPlan plan, Author author = Author.Credibility) => layout == RowLayout.Warehouse
        ? new WarehouseBook(plan.Risks, author)
        : new Book(plan with { Layout = layout, TextKeys = layout != RowLayout.Sorted }, author);

    public virtual string Parquet(RunSettings settings) =>
        IsMonthly ? CachedMonths(settings) : Generated(settings, "parquet");

    /// <summary>Whether the tool and DuckDB are given it as CSV.</summary>
    public bool IsText { get; init; }

    public string Input(RunSettings settings) => IsText ? Csv(settings) : Parquet(settings);

    /// <summary>The input as DuckDB must be given it.</summary>
    public virtual string Files(RunSettings settings) => Input(settings);

    public virtual long Rows(RunSettings settings) => Plan.Rows;

    public virtual string Csv(RunSettings settings) => Generated(settings, "csv");

    /// <summary>Options that name its other files.</summary>
    public virtual string[] FurtherInputs(RunSettings settings) => [];

    /// <summary>A file of this book in the folder of books, with room to spare for the results.</summary>
    protected string Cached(RunSettings settings, string name, Action<string> write) =>
        settings.Data.Cached(name, (Plan.Rows * RowBytes(name.EndsWith(".csv", StringComparison.Ordinal))) + ResultBytes, write);

    /// <summary>A little more than a row takes on disk.</summary>
    private int RowBytes(bool asText) =>
        asText ? 35 + (20 * NumberColumns) : (Plan.TextKeys ? 22 : 12) + (sizeof(double) * NumberColumns);

    private string CachedMonths(RunSettings settings)
    {
        string folder = Path.Combine(settings.Data.Root, $"{Stem}-monthly");
        for (int month = 0; month < Plan.Periods; month++)
        {
            string path = Path.Combine(folder, $"month-{month + 1:D3}.parquet");
            if (!File.Exists(path))
            {
                settings.Data.RequireRoom(Plan.Risks * (Plan.Periods - month) * RowBytes(asText: false));
                Console.Error.WriteLine($"Generating {path}");
                Generator.Write(Plan with { OnlyPeriod = month }, path, settings.Threads, cancellation: Interruption.Token);
            }
        }

        return folder;
    }

    private string Generated(RunSettings settings, string format) =>
        Cached(settings, $"{Stem}.{format}", part =>
        {
            if (Author == Author.Credibility)
            {
                Generator.Write(Plan, part, settings.Threads, cancellation: Interruption.Token);
            }
            else
            {
                DuckDb.Execute($"copy (from {DuckDb.Quote(new Book(Plan).Parquet(settings))}) to {DuckDb.Quote(part)}");
            }
        });
}
