using Credibility.Batch.Generating;

namespace Credibility.Benchmarks.Peers;

/// <summary>Who wrote a book's Parquet file, which decides its encodings and pages.</summary>
internal enum Author
{
    DuckDB,
    Credibility,
}

/// <summary>A generated book. Its files are made only if the folder of books does not hold them yet.</summary>
internal record Book(BookPlan Plan, Author Author = Author.Credibility)
{
    public virtual string Name => $"{Plan.Layout}-{(Plan.TextKeys ? "text" : "int")}-by-{Author}".ToLowerInvariant();

    /// <summary>Whether it is a folder with a Parquet file for each period.</summary>
    public bool IsMonthly { get; init; }

    public virtual string Parquet(PeerSettings settings) =>
        IsMonthly ? CachedMonths(settings) : Cached(settings, "parquet");

    /// <summary>Whether the tool and DuckDB are given it as CSV.</summary>
    public bool IsText { get; init; }

    public string Input(PeerSettings settings) => IsText ? Csv(settings) : Parquet(settings);

    public virtual string Csv(PeerSettings settings) => Cached(settings, "csv");

    private string CachedMonths(PeerSettings settings)
    {
        string folder = Path.Combine(settings.Data, $"{Plan.Model}-{Plan.Risks}x{Plan.Periods}-{Name}-monthly");
        for (int month = 0; month < Plan.Periods; month++)
        {
            string path = Path.Combine(folder, $"month-{month + 1:D3}.parquet");
            if (!File.Exists(path))
            {
                Console.Error.WriteLine($"Generating {path}");
                BookGenerator.Write(Plan with { OnlyPeriod = month }, path, settings.Threads);
            }
        }

        return folder;
    }

    private string Cached(PeerSettings settings, string format)
    {
        string path = Path.Combine(settings.Data, $"{Plan.Model}-{Plan.Risks}x{Plan.Periods}-{Name}.{format}");
        if (File.Exists(path))
        {
            return path;
        }

        Console.Error.WriteLine($"Generating {path}");
        if (Author == Author.Credibility)
        {
            BookGenerator.Write(Plan, path, settings.Threads);
            return path;
        }

        string ours = new Book(Plan).Parquet(settings);
        DuckDb.Execute($"copy (from {DuckDb.Quote(ours)}) to {DuckDb.Quote(path + ".part")} (format {format})");
        File.Move(path + ".part", path);
        return path;
    }
}
