using Credibility.Batch.Benchmarking;
using Credibility.Cli.Display;
using Credibility.Cli.Parsing;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Memory;

namespace Credibility.Cli.Commands;

/// <summary>Part of the tool, and not of the benchmarks, so that it starts exactly as a job does.</summary>
internal sealed class FloorCommand : ICommand
{
    private static readonly OptionSpec s_like = new("like", "DIR", "The Parquet results of the hierarchical job on this input.");
    private static readonly OptionSpec s_out = new("out", "DIR", "A new folder, for a table as large as those premiums.");

    public string Name => "floor";

    public string Purpose => "For the benchmarks, and not a stable interface: read and write as a job does, but rate nothing.";

    public IReadOnlyList<string> Usages => ["FILE --levels A,B,C --ratio COL --weight COL --like results --out scratch"];

    public IReadOnlyList<OptionGroup> Options =>
        [new("Options", [JobOptions.Levels, JobOptions.Ratio, JobOptions.Weight, s_like, s_out, JobOptions.Threads])];

    public void Run(CommandLine line, Terminal terminal, CancellationToken cancellation)
    {
        OptionValues options = line.Options;
        if (line.Operands is not [string input] || !options.Has(JobOptions.Levels)
            || options.Text(s_like) is not { } like || options.Text(s_out) is not { Length: > 0 } destination)
        {
            throw CredibilityException.Usage($"Use it so: credibility floor {Usages[0]}");
        }

        var floor = new IoBaseline(options.List(JobOptions.Levels), new Workers(JobBuilder.Threads(options), cancellation));
        long read = floor.Decode(input, [.. options.List(JobOptions.Ratio), .. options.List(JobOptions.Weight)]);
        long written = floor.WriteLike(like, destination);
        terminal.Out.WriteLine($"Decoded {TextTable.Number(read)} rows, and wrote {TextTable.Number(written)}.");
    }
}
