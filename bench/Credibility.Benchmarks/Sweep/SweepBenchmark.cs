using Credibility.Benchmarks.Peers;
using Credibility.Core.Contracts;
using Credibility.Pipeline.Jobs;

namespace Credibility.Benchmarks.Sweep;

/// <summary>The benchmark that users run on their hardware: the headline, and then the sweep.</summary>
internal static class SweepBenchmark
{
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
            DateTimeOffset.UtcNow, Hardware.Here(), settings.Runs);

        // At once, so that a folder that cannot be written is known before any work.
        findings.Save(folder);
        Console.WriteLine(findings.Setting());
        try
        {
            if (plan.HeadlineRisks is { } risks)
            {
                Table<Outcome> table = Outcome.Table(withFloor: true);
                Console.WriteLine($"\n{Findings.HeadlineNote}\n\n{table.Head}");
                foreach (Comparison comparison in Comparisons.Headline(risks))
                {
                    Record(findings.Headline, table, PeerBenchmark.Compare(comparison, settings));
                    FreeDisk();
                }
            }

            var sweeper = new Sweeper(settings, plan.ActuarLimit);
            Console.Write(plan.Steps.Count > 0 ? $"\n{Findings.SweepNote}\n\n{Point.Table.Head}\n" : "");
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
