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
        IsMonthly ? CachedMonths(settings) : Generated(settings, "parquet");

    /// <summary>Whether the tool and DuckDB are given it as CSV.</summary>
    public bool IsText { get; init; }

    public string Input(PeerSettings settings) => IsText ? Csv(settings) : Parquet(settings);

    public virtual string Csv(PeerSettings settings) => Generated(settings, "csv");

    /// <summary>Options that name its other files.</summary>
    public virtual string[] FurtherInputs(PeerSettings settings) => [];

    /// <summary>A file in the folder of books. It is written under another name, so it is there whole or not at all.</summary>
    protected static string Cached(PeerSettings settings, string name, Action<string> write)
    {
        string path = Path.Combine(Directory.CreateDirectory(settings.Data).FullName, name);
        if (!File.Exists(path))
        {
            Console.Error.WriteLine($"Generating {path}");
            string part = Path.Combine(settings.Data, $"part-{name}");
            write(part);
            File.Move(part, path);
        }

        return path;
    }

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

    private string Generated(PeerSettings settings, string format) =>
        Cached(settings, $"{Plan.Model}-{Plan.Risks}x{Plan.Periods}-{Name}.{format}", part =>
        {
            if (Author == Author.Credibility)
            {
                BookGenerator.Write(Plan, part, settings.Threads);
            }
            else
            {
                DuckDb.Execute($"copy (from {DuckDb.Quote(new Book(Plan).Parquet(settings))}) to {DuckDb.Quote(part)}");
            }
        });
}
