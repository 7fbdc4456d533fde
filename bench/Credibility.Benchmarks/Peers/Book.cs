using Credibility.Batch.Generating;

namespace Credibility.Benchmarks.Peers;

/// <summary>Who wrote a book's Parquet file, which decides its encodings and pages.</summary>
internal enum Author
{
    DuckDB,
    Credibility,
}

/// <summary>A generated book. Its files are made only if the folder of books does not hold them yet.</summary>
internal sealed record Book(BookPlan Plan, Author Author = Author.Credibility)
{
    public string Name => $"{Plan.Layout}-{(Plan.TextKeys ? "text" : "int")}-by-{Author}".ToLowerInvariant();

    public string Parquet(PeerSettings settings) => Cached(settings, "parquet");

    public string Csv(PeerSettings settings) => Cached(settings, "csv");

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
