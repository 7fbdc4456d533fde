using Credibility.Batch.Generating;

namespace Credibility.Benchmarks.Peers;

/// <summary>Who wrote a book's Parquet file, which decides its encodings and pages.</summary>
internal enum Author
{
    DuckDB,
    Credibility,
}

/// <summary>One job that both the tool and a rival do, on one book. A new kind is listed in <see cref="All"/>.</summary>
internal abstract class Comparison(string job, BookPlan plan, Author author)
{
    public string Name => $"{job}/{BookName}";

    /// <summary>The keys on which the two sides' premiums are matched.</summary>
    protected virtual IReadOnlyList<string> Keys => BookKeys.Levels;

    /// <summary>The result columns that must agree.</summary>
    protected abstract IReadOnlyList<string> Figures { get; }

    /// <summary>The greatest relative difference that counts as agreement.</summary>
    public virtual double Tolerance => 1e-8;

    private string BookName => $"{plan.Layout}-{(plan.TextKeys ? "text" : "int")}-by-{author}".ToLowerInvariant();

    public static IEnumerable<Comparison> All(long risks) => [.. HierarchicalComparison.OnEveryLayout(risks)];

    /// <summary>The tool's arguments, short of <c>--out</c> and <c>--threads</c>.</summary>
    public abstract string[] OurArguments(string input);

    /// <summary>The rival's whole command, which writes its premiums to one Parquet file.</summary>
    public abstract string[] RivalCommand(string input, string output, int threads);

    /// <summary>The book's path. It is generated only if the folder does not hold it yet.</summary>
    public string Book(PeerSettings settings)
    {
        string path = Path.Combine(settings.Data, $"{plan.Model}-{plan.Risks}x{plan.Periods}-{BookName}.parquet");
        if (File.Exists(path))
        {
            return path;
        }

        Console.Error.WriteLine($"Generating {path}");
        string ours = path[..path.LastIndexOf("-by-", StringComparison.Ordinal)] + "-by-credibility.parquet";
        if (!File.Exists(ours))
        {
            BookGenerator.Write(plan, ours, settings.Threads);
        }

        if (author == Author.DuckDB)
        {
            DuckDb.Execute($"copy (from {DuckDb.Quote(ours)}) to {DuckDb.Quote(path + ".part")} (format parquet)");
            File.Move(path + ".part", path);
        }

        return path;
    }

    /// <summary>The greatest relative difference of any figure; infinite if either side lacks a risk or a figure.</summary>
    public double Difference(string ourResults, string rivalPremiums)
    {
        (string ours, string rival) =
            (DuckDb.Quote(Path.Combine(ourResults, "premiums", "*.parquet")), DuckDb.Quote(rivalPremiums));
        string gaps = string.Join(", ", Figures.Select(name => $"coalesce(abs(a.{name} - b.{name}) "
            + $"/ greatest(abs(b.{name}), (select avg(abs({name})) from {rival}), 1e-300), 'inf')"));
        return DuckDb.Value<double>(
            $"select if(count(*) = {plan.Risks}, max(greatest({gaps})), 'inf')::double "
            + $"from {ours} a full join {rival} b using ({string.Join(", ", Keys)})");
    }
}
