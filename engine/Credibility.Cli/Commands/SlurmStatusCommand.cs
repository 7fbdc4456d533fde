using Credibility.Batch.Slurm;
using Credibility.Cli.Display;
using Credibility.Cli.Parsing;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Pipeline.Cluster;

namespace Credibility.Cli.Commands;

internal sealed class SlurmStatusCommand : ICommand
{
    private const int MaxFailuresShown = 5;

    public string Name => "slurm status";

    public string Purpose => "Show how far each stage of a run on Slurm has come, and why any task failed.";

    public string Operands => "DIR";

    public IReadOnlyList<string> Examples => ["DIR", "--work DIR"];

    public IReadOnlyList<OptionSpec> Options(ModelCatalog models) => [ClusterOptions.Work];

    /// <summary>A run is named by its work folder or, where that is the default one, by its results.</summary>
    public static WorkFolder NamedRun(CommandLine line)
    {
        string folder = (line.Operands, line.Options.Has(ClusterOptions.Work)) switch
        {
            ([], _) => ClusterOptions.RequiredWork(line),
            ([{ Length: > 0 } operand], false) => operand,
            _ => throw CredibilityException.Usage("Name one working folder, as DIR or as --work DIR."),
        };
        folder = Path.TrimEndingDirectorySeparator(folder);
        return WorkFolder.TryOpen(folder) ?? WorkFolder.TryOpen(SlurmRun.DefaultWork(folder)) ?? WorkFolder.Open(folder);
    }

    public void Run(CommandLine line, Terminal terminal, CancellationToken cancellation)
    {
        WorkFolder work = NamedRun(line);
        var status = RunStatus.Of(work);
        TaskStanding[] failed = Array.FindAll(status.Tasks, task => task.Phase == TaskPhase.Failed);
        terminal.Out.WriteLine(Headline(work, status, failed));
        TaskPhase[] phases = [TaskPhase.Done, TaskPhase.Running, TaskPhase.Waiting, TaskPhase.Failed];
        TextTable.Write(terminal.Out, new SummaryTable(
            ["stage", "tasks", "done", "running", "waiting", "failed", "job", ""],
            [
                .. status.Tasks.GroupBy(task => task.Stage, (stage, tasks) => (SummaryCell[])
                [
                    ClusterTask.Name(stage),
                    tasks.Count(),
                    .. phases.Select(phase => (SummaryCell)tasks.Count(task => task.Phase == phase)),
                    status.JobNumber(stage) ?? "",
                    tasks.FirstOrDefault(task => task is { Phase: TaskPhase.Waiting, Reason: not null })?.Reason ?? "",
                ]),
            ]));
        foreach (TaskStanding task in failed.Where(task => task.Failure != Failure.Check).Take(MaxFailuresShown))
        {
            string[] lines = [.. task.Reason!.Split('\n'), .. task.Log is null ? (string[])[] : [$"log: {task.Log}"]];
            terminal.Out.WriteLine($"\n{task.Name}: {string.Join("\n  ", lines.Select(Terminal.Printable))}");
        }

        if (failed.Length > MaxFailuresShown)
        {
            terminal.Out.WriteLine($"\nAnd {failed.Length - MaxFailuresShown} more.");
        }

        terminal.Out.Flush();
        foreach (Finding obstacle in status.Obstacles)
        {
            terminal.Warn(obstacle);
        }

        if (failed.Any(task => task.Failure == Failure.Check))
        {
            throw status.Fault();
        }
    }

    private static string Headline(WorkFolder work, RunStatus status, TaskStanding[] failed)
    {
        if (work.IsPublished)
        {
            return $"Done: the results are in {Terminal.Printable(work.Plan.Out)}";
        }

        bool isStuck = status.Obstacles.Any() && !status.Tasks.Any(task => task.Phase == TaskPhase.Running);
        return status.IsAlive switch
        {
            true when failed.Length > 0 => "Failing: a task has failed, and the run ends with the others of its stage.",
            true when isStuck => "Waiting: Slurm cannot start the jobs.",
            true => "Running",
            _ when failed.Any(task => task.Failure == Failure.Check) => "Failed: --fail-on stopped the run.",
            _ when failed.Length > 0 => "Failed: submit the job again to resume it.",
            _ => "Stopped: the run has no job in the queue. Submit the job again to resume it.",
        };
    }
}
