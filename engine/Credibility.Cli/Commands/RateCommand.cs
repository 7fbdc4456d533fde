using Credibility.Batch.Runs;
using Credibility.Cli.Display;
using Credibility.Cli.Parsing;
using Credibility.Core.Contracts;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Runs;

namespace Credibility.Cli.Commands;

internal sealed class RateCommand : ICommand
{
    public string Name => "rate";

    public string Purpose => "Fit a credibility model to Parquet, CSV, Excel, Arrow, Delta or Iceberg, and rate every risk.";

    public string Operands => "INPUT...";

    public IReadOnlyList<string> Examples =>
    [
        "INPUT... --levels region,class,policy --loss incurred --weight premium --out results",
        "--job nightly.toml",
    ];

    public bool TakesJob => true;

    public IReadOnlyList<OptionSpec> Options(ModelCatalog models) => [];

    public void Run(CommandLine line, Terminal terminal, CancellationToken cancellation)
    {
        RatingJob job = JobArguments.Build(line);
        using var pipes = PipedInputs.Take(job, cancellation);
        RatingSummary.WriteWithWarnings(
            terminal, terminal.WithProgress(progress => LocalRun.Execute(Hosts.BuiltIn, job, progress, cancellation)));
    }
}
