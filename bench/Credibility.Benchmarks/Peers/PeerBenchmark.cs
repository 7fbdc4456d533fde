using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Pipeline.Jobs;

namespace Credibility.Benchmarks.Peers;

/// <summary>Times whole processes, the tool's and the rival's in turn, and prints a Markdown table.</summary>
internal static class PeerBenchmark
{
    private static readonly OptionSpec s_only = new("only", "NAME,...", "") { IsList = true };

    public static int Run(string[] arguments)
    {
        OptionValues options = RunSettings.Parse("bench peers", arguments, s_only, JobOptions.Threads);
        Comparison[] chosen = Choose([.. Comparisons.All(RunSettings.Risks(options))], options.List(s_only));
        var settings = RunSettings.From(options, JobBuilder.Threads(options));

        // Before the table, so that few messages come between its rows. A failure comes again in its row.
        foreach (Comparison comparison in chosen)
        {
            Verdict.Attempt(() =>
            {
                Require(comparison.Rival, settings);
                return new Verdict(Status.Right, comparison.Book.Input(settings));
            });
        }

        Table<Outcome> table = Outcome.Table(withFloor: chosen.Any(comparison => comparison.HasFloor));
        Console.WriteLine($"{settings.Threads} threads. {Method(settings.Runs)}\n\n{table.Head}");
        List<Verdict> verdicts = [];
        foreach (Outcome outcome in chosen.Select(comparison => Compare(comparison, settings)))
        {
            Console.WriteLine(table.Row(outcome));
            verdicts.Add(outcome.Verdict);
        }

        return Verdict.ExitCode(verdicts);
    }

    public static string Method(int runs) =>
        $"Median time and greatest peak memory of {runs} run{(runs == 1 ? "" : "s")}. Our time is the whole process. "
        + "DuckDB's is from opening its database to closing it. R runs once, and only its fit is timed. "
        + "Against DuckDB ours runs with --no-sync, because DuckDB does not force its output to the disk; "
        + "\"synced\" is the same job as it runs by default.";

    /// <summary>Those whose name contains any of the parts; with no part, all.</summary>
    public static Comparison[] Choose(Comparison[] all, IReadOnlyList<string> parts)
    {
        static bool Matches(Comparison one, string part) =>
            part != "" && one.Name.Contains(part, StringComparison.OrdinalIgnoreCase);
        return parts.FirstOrDefault(part => !all.Any(one => Matches(one, part))) is { } stray
            ? throw CredibilityException.Usage(
                $"--only '{stray}' matches none of: {string.Join(", ", all.Select(one => one.Name))}.")
            : Array.FindAll(all, one => parts.Count == 0 || parts.Any(part => Matches(one, part)));
    }

    public static Outcome Compare(Comparison comparison, RunSettings settings)
    {
        Book book = comparison.Book;
        var outcome = new Outcome(comparison.Name, book.Risks, book.Plan.Rows, settings.Threads, comparison.Target.Text);
        Verdict verdict = Verdict.Attempt(() =>
        {
            Require(comparison.Ours, settings);
            outcome = outcome with { RivalName = Require(comparison.Rival, settings) };
            using var heat = new Heat(book, settings);
            List<Contender> sides = [comparison.Ours, comparison.Rival];
            if (comparison.HasFloor)
            {
                sides.Add(new IoBaselineJob());
            }

            // DuckDB does not force its output to the disk. Like is set against like, and our default is timed too.
            OurJob? durable = comparison.Rival is SqlScript ? comparison.Ours as OurJob : null;
            if (durable is not null)
            {
                sides[0] = durable.WithoutSync();
                sides.Add(durable);
            }

            Timing[] times = heat.Time([.. sides]);
            outcome = outcome with
            {
                Ours = times[0],
                Rival = times[1],
                Floor = comparison.HasFloor ? times[2] : null,
                Synced = durable is null ? null : times[^1],
                TargetMet = comparison.Target.IsMet(times[0], times[1]),
            };
            return heat.Validate(comparison.Check);
        });
        return outcome with { Verdict = verdict };
    }

    /// <summary>The side's name.</summary>
    /// <exception cref="SkippedException">This machine lacks it.</exception>
    public static string Require(Contender side, RunSettings settings)
    {
        (string text, bool present) = side.Identify(settings);
        return present ? text : throw new SkippedException(text);
    }
}
