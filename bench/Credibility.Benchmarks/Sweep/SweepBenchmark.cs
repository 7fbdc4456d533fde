using Credibility.Benchmarks.Peers;
using Credibility.Core.Contracts;
using Credibility.Pipeline.Jobs;

namespace Credibility.Benchmarks.Sweep;

/// <summary>The benchmark that users run on their hardware: the headline, and then the sweep.</summary>
internal static class SweepBenchmark
{
    private const int DefaultSweepRuns = 3;

    private static readonly OptionSpec s_out = new("out", "DIR", "");

    public static int Run(string[] arguments)
    {
        OptionValues options = RunSettings.Parse("bench", arguments, [.. SweepPlan.Options, s_out]);
        int granted = JobBuilder.GrantedThreads(
            Environment.ProcessorCount, Environment.GetEnvironmentVariable("SLURM_CPUS_PER_TASK"));
        var plan = SweepPlan.From(options, granted);
        var settings = RunSettings.From(options, plan.Threads);
        string folder = RunSettings.Folder(options, s_out, "bench");
        var findings = new Findings(
            ChildProcess.Run([settings.Tool, "--version"]).Trim(), string.Join(' ', ["./run.sh bench", .. arguments]),
            DateTimeOffset.UtcNow, Hardware.Here(), settings.Runs, settings.SideRuns,
            RunSettings.GivenRuns(options) ?? DefaultSweepRuns);

        // At once, so that a folder that cannot be written is known before any work.
        findings.Save(folder);
        Console.WriteLine(findings.Setting());
        try
        {
            if (plan.Headline.Count > 0)
            {
                Table<Outcome> table = Outcome.Table(forHeadline: true);
                Console.WriteLine($"\n{Findings.HeadlineNote}\n\n{table.Head}");

                // The forms of one book are made from one another, so all are kept until the last is done.
                foreach (IEnumerable<Comparison> forms in plan.Headline.GroupBy(comparison => comparison.Book.Plan))
                {
                    foreach (Comparison comparison in forms)
                    {
                        Record(findings.Headline, table, PeerBenchmark.Compare(comparison, settings));
                    }

                    FreeDisk();
                }
            }

            var sweeper = new Sweeper(settings with { Runs = findings.SweepRuns }, plan.ActuarLimit);
            Console.Write(plan.Steps.Count > 0 ? $"\n{findings.SweepNote()}\n\n{Point.Table.Head}\n" : "");
            foreach (Step step in plan.Steps)
            {
                foreach (Point point in sweeper.Measure(step))
                {
                    Record(findings.Sweep, Point.Table, point.Beside(findings.Sweep));
                }

                FreeDisk();
            }

            findings.Complete = true;
            findings.Save(folder);
        }
        finally
        {
            FreeDisk();
            Console.WriteLine($"\nbench.md, bench.json and the charts in bench.html are in {folder}");
        }

        return Verdict.ExitCode([.. findings.Headline.Select(row => row.Verdict), .. findings.Sweep.Select(row => row.Verdict)]);

        void Record<T>(List<T> rows, Table<T> table, T row)
        {
            rows.Add(row);
            findings.Save(folder);
            Console.WriteLine(table.Row(row));
        }

        void FreeDisk()
        {
            if (!options.Has(RunSettings.DataOption))
            {
                settings.Data.DeleteLarge();
            }
        }
    }
}
