using Credibility.Core;
using MathNet.Numerics.Statistics;

namespace Credibility.Benchmarks.Peers;

/// <summary>Times whole processes, the tool's and the rival's in turn, and prints a Markdown table.</summary>
internal static class PeerBenchmark
{
    /// <returns>0 if every comparison's results agree.</returns>
    public static int Run(PeerSettings settings)
    {
        Comparison[] all = [.. Comparison.All(settings.Risks)];
        Comparison[] chosen = Array.FindAll(all, one => one.Name.Contains(settings.Only, StringComparison.OrdinalIgnoreCase));
        if (chosen.Length == 0)
        {
            throw CredibilityException.Usage($"--only matches none of: {string.Join(", ", all.Select(one => one.Name))}.");
        }

        string[] books = Array.ConvertAll(chosen, comparison => comparison.Book(settings));
        string version = DuckDb.Value<string>("select version()");
        Console.WriteLine($"{settings.Risks:N0} risks, {settings.Threads} threads, DuckDB {version}. "
            + $"Median time and greatest peak memory of {settings.Runs} runs.\n");
        Console.WriteLine("| comparison | ours, s | rival, s | speed | ours, MB | rival, MB | difference |");
        Console.WriteLine("|---|--:|--:|--:|--:|--:|--:|");
        bool[] agreements = [.. chosen.Zip(books, (comparison, book) => Compare(comparison, book, settings))];
        return agreements.Contains(false) ? 1 : 0;
    }

    private static bool Compare(Comparison comparison, string book, PeerSettings settings)
    {
        string scratch = Path.Combine(settings.Data, $"results-{Environment.ProcessId}");
        (string ourResults, string rivalResults) = (Path.Combine(scratch, "ours"), Path.Combine(scratch, "rival.parquet"));
        WarmCache(book);
        List<Cost> ours = [], rival = [];
        try
        {
            for (int run = 0; run < settings.Runs; run++)
            {
                // Neither side pays for deleting its previous results.
                Remove(scratch);
                Directory.CreateDirectory(scratch);
                ours.Add(ChildProcess.Measure(
                    [settings.Tool, .. comparison.OurArguments(book), "--out", ourResults, "--threads", $"{settings.Threads}"]));
                rival.Add(ChildProcess.Measure(comparison.RivalCommand(book, rivalResults, settings.Threads)));
            }

            double difference = comparison.Difference(ourResults, rivalResults);
            bool agree = difference <= comparison.Tolerance;
            Console.WriteLine($"| {comparison.Name} | {Seconds(ours):0.00} | {Seconds(rival):0.00} "
                + $"| {Seconds(rival) / Seconds(ours):0.0}× | {Megabytes(ours):0} | {Megabytes(rival):0} "
                + $"| {difference:0e+0}{(agree ? "" : " DISAGREE")} |");
            return agree;
        }
        finally
        {
            Remove(scratch);
        }
    }

    private static double Seconds(List<Cost> runs) => runs.Select(run => run.Seconds).Median();

    private static double Megabytes(List<Cost> runs) => runs.Max(run => run.PeakBytes) / 1e6;

    private static void WarmCache(string path)
    {
        using FileStream file = File.OpenRead(path);
        file.CopyTo(Stream.Null);
    }

    private static void Remove(string folder)
    {
        if (Directory.Exists(folder))
        {
            Directory.Delete(folder, recursive: true);
        }
    }
}
