using Credibility.Core;
using MathNet.Numerics.Statistics;

namespace Credibility.Benchmarks.Peers;

/// <summary>Times whole processes, the tool's and the rival's in turn, and prints a Markdown table.</summary>
internal static class PeerBenchmark
{
    /// <returns>0 if every answer is right. A missed target is only marked, since times vary.</returns>
    public static int Run(PeerSettings settings)
    {
        Comparison[] all = [.. Comparisons.All(settings.Risks)];
        Comparison[] chosen = Array.FindAll(all, one => one.Name.Contains(settings.Only, StringComparison.OrdinalIgnoreCase));
        if (chosen.Length == 0)
        {
            throw CredibilityException.Usage($"--only matches none of: {string.Join(", ", all.Select(one => one.Name))}.");
        }

        // Before the table, so that no message comes between its rows.
        Comparison[] runnable = Array.FindAll(chosen, comparison => comparison.Rival.Identify().IsPresent);
        Array.ForEach(runnable, comparison => comparison.Book.Input(settings));
        Console.WriteLine($"{settings.Threads} threads. Median time and greatest peak memory of {settings.Runs} runs; "
            + "R runs once, and only its fit is timed.\n");
        Console.WriteLine("| comparison | risks | rival | ours, s | rival, s | speed | target | ours, MB | rival, MB | check |");
        Console.WriteLine("|---|--:|---|--:|--:|--:|---|--:|--:|---|");
        bool[] right = Array.ConvertAll(chosen, comparison => Compare(comparison, settings));
        return right.Contains(false) ? 1 : 0;
    }

    private static bool Compare(Comparison comparison, PeerSettings settings)
    {
        Book book = comparison.Book;
        (string rivalName, bool present) = comparison.Rival.Identify();
        string head = $"| {comparison.Name} | {book.Plan.Risks:N0} |";
        if (!present)
        {
            Console.WriteLine($"{head} skipped: {rivalName} | | | | {comparison.Target.Text} | | | |");
            return true;
        }

        string scratch = Path.Combine(settings.Data, $"results-{Environment.ProcessId}");
        (string ourResults, string rivalResults) = (Path.Combine(scratch, "ours"), Path.Combine(scratch, "rival"));
        WarmCache(book.Input(settings));
        List<Cost> ourRuns = [], rivalRuns = [];
        try
        {
            for (int run = 0; run < settings.Runs; run++)
            {
                Time(comparison.Ours, ourResults, ourRuns);
                Time(comparison.Rival, rivalResults, rivalRuns);
            }

            (bool right, string evidence) = comparison.Check(new Trial(book, ourResults, rivalResults, settings));
            (Cost ours, Cost rival) = (Summarise(ourRuns), Summarise(rivalRuns));
            double speed = rival.Seconds / ours.Seconds;
            Console.WriteLine($"{head} {rivalName} | {ours.Seconds:0.00} | {rival.Seconds:0.00} "
                + $"| {(speed < 1 ? $"{1 / speed:0.0}× the time" : $"{speed:0.0}×")} "
                + $"| {comparison.Target.Text}: {(comparison.Target.IsMet(ours, rival) ? "met" : "MISSED")} "
                + $"| {ours.PeakBytes / 1e6:0} | {rival.PeakBytes / 1e6:0} | {(right ? "" : "WRONG: ")}{evidence} |");
            return right;
        }
        finally
        {
            Remove(scratch);
        }

        void Time(Contender side, string results, List<Cost> costs)
        {
            if (costs.Count == 0 || !side.IsSlow)
            {
                // Neither side pays for deleting its previous results.
                Remove(results);
                costs.Add(side.Run(book, results, settings));
            }
        }
    }

    private static Cost Summarise(List<Cost> runs) =>
        new(runs.Select(run => run.Seconds).Median(), runs.Max(run => run.PeakBytes));

    private static void WarmCache(string path)
    {
        foreach (string name in Directory.Exists(path) ? Directory.GetFiles(path) : [path])
        {
            using FileStream file = File.OpenRead(name);
            file.CopyTo(Stream.Null);
        }
    }

    private static void Remove(string folder)
    {
        if (Directory.Exists(folder))
        {
            Directory.Delete(folder, recursive: true);
        }
    }
}
