using Credibility.Batch.Slurm;
using Credibility.Cli.Display;
using Credibility.Cli.Parsing;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Pipeline;
using Credibility.Pipeline.Cluster;

namespace Credibility.Cli.Commands;

internal sealed class SlurmCancelCommand : ICommand
{
    public string Name => "slurm cancel";

    public string Purpose => "Cancel the jobs of a run on Slurm. Its finished tasks are kept for the next submission.";

    public string Operands => "DIR";

    public IReadOnlyList<string> Examples => ["DIR", "--work DIR"];

    public IReadOnlyList<OptionSpec> Options(ModelCatalog models) => [ClusterOptions.Work];

    public void Run(CommandLine line, Terminal terminal, CancellationToken cancellation)
    {
        WorkFolder work = SlurmStatusCommand.NamedRun(line);
        (string[] jobs, bool linger) = work.IsPublished ? ([], false) : Submission.Of(work)?.Cancel(cancellation) ?? ([], false);
        Leases.Release(work);
        terminal.Out.WriteLine(jobs switch
        {
            _ when work.IsPublished => "The run had already ended, and its results are in place.",
            [] => "The run has no job in the queue.",
            _ => $"Cancelled in Slurm: {string.Join(", ", jobs)}. Submit the job again to resume it.",
        });
        if (linger)
        {
            terminal.Warn(new Finding(
                RunCodes.SlurmWaiting, "Some tasks are still ending. Another run is refused until they have left the queue."));
        }
    }
}
